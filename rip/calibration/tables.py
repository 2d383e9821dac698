"""Reads tables of wedge readings: CSV as spreadsheets save it in any locale, and CGATS."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.calibration.fit import Readings
from rip.errors import RipError
from rip.inks import INK_NAMES
from rip.textfile import read_text
from rip.tone.lightness import lightness

if TYPE_CHECKING:
    from rip.tone.lightness import Floats

    # Ink, percent, reading, and the line that they are on.
    Row = tuple[str, float, float, int]

MEASURES = ("density", "lightness", "dot-area")
MAX_ROWS = 5000
_INKS = {word: ink for ink, name in INK_NAMES.items() for word in (ink, name)} | {
    "gray": "k",
    "grey": "k",
}
_HEADINGS = {
    "density": r"dens|dicht|^o?d$|^d ?vis",
    "lightness": r"^(cie ?|lab ?)?l( ?star)?$|lightness|helligkeit",
    "dot-area": r"area|tone ?value|^tv$|measured",
    "ink": r"^(ink|colou?r|channel|farbe)$",
    "percent": r"^$|percent|input|nominal|coverage|tint|request|prozent",
}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.I)
_DENSITY_FIELDS = {"c": "D_RED", "m": "D_GREEN", "y": "D_BLUE", "k": "D_VIS"}


def read_readings(path: str, measure: str | None, solid_density: float) -> dict[str, Readings]:
    text = read_text(path, "table")
    try:
        rows, stated = _cgats(text, measure) if "BEGIN_DATA_FORMAT" in text else _csv(text)
        if not 0 < len(rows) <= MAX_ROWS:
            raise ValueError(
                f"it has {len(rows)} readings; give a row for each patch, as percent,density"
            )
        found = {}
        for ink in dict.fromkeys(row[0] for row in rows):
            percent, reading, lines = np.array([row[1:] for row in rows if row[0] == ink]).T
            percent = percent * 100 if percent.max() == 1 else percent
            _check_range(percent, 0, 100, lines, "a percentage")
            kind = measure or stated or _guess_measure(percent, reading)
            found[ink] = Readings(percent, _as_lightness(kind, reading, lines, solid_density))
    except (ValueError, csv.Error) as error:
        raise RipError(f"table {path}: {error}") from None
    return found


def _check_range(numbers: Floats, low: float, high: float, lines: Floats, what: str) -> None:
    for n in np.flatnonzero((numbers < low) | (numbers > high)):
        raise ValueError(
            f"line {lines[n]:.0f} has {numbers[n]:g}, which is not {what}; "
            "correct it, or set --measure"
        )


def _guess_measure(percent: Floats, reading: Floats) -> str:
    if reading[percent.argmin()] > reading[percent.argmax()]:
        return "lightness"
    if abs(reading.max() - 1) < 0.03:
        raise ValueError("the readings could be densities or dot areas; say which with --measure")
    return "density" if reading.max() < 5 else "dot-area"


def _as_lightness(measure: str, reading: Floats, lines: Floats, solid_density: float) -> Floats:
    if measure == "lightness":
        _check_range(reading, 0, 110, lines, "an L*")
        return reading
    if measure == "density":
        _check_range(reading, -0.3, 5, lines, "a density")
        return lightness(10**-reading)
    area = reading * 100 if reading.max() < 1.1 else reading
    _check_range(area, -5, 105, lines, "a dot area")
    return lightness(1 - area / 100 * (1 - 10**-solid_density))  # Murray and Davies, as meters use


def _number(cell: str) -> float | None:
    text = cell.strip("'= ").removesuffix("%").strip().replace("\u2212", "-")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _require_number(cells: list[str], column: int, line: int) -> float:
    cell = cells[column] if column < len(cells) else ""
    if (number := _number(cell)) is None:
        raise ValueError(
            f"line {line} has {cell!r} where a number belongs; correct or remove the line"
        )
    return number


def _cells(text: str) -> list[tuple[int, list[str]]]:
    """The numbered rows, split by whichever separator leaves the most rows of numbers."""
    lines = ["" if re.match(r'\s*"?(#|sep=)', line) else line for line in text.split("\n")]

    def split(separator: str) -> list[tuple[int, list[str]]]:
        reader = csv.reader(map(str.rstrip, lines), delimiter=separator, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
        return [row for row in rows if any(row[1])]

    return max(map(split, ";\t,| "), key=lambda rows: sum(_is_data(cells) for _, cells in rows))


def _is_data(cells: list[str]) -> bool:
    return sum(_number(cell) is not None for cell in cells) >= 2


def _role(heading: str) -> tuple[str | None, str | None]:
    """What a column holds, and for which ink."""
    words = re.findall(r"[^\W_]+", heading.lower())
    ink = next((_INKS[word] for word in words if word in _INKS), None)
    rest = " ".join(word for word in words if word not in _INKS)
    if not rest and "%" not in heading:
        return ("reading", ink) if ink else (None, None)
    return next(
        (role for role, pattern in _HEADINGS.items() if re.search(pattern, rest)), None
    ), ink


def _csv(text: str) -> tuple[list[Row], str | None]:
    table = _cells(text)
    first = next((n for n, (_, cells) in enumerate(table) if _is_data(cells)), len(table))
    if first == len(table):
        return [], None
    sample = table[first][1]
    if first and _number(table[first - 1][1][0]) is not None:
        first -= 1  # no heading, but a row with a bad cell, which is reported below
    headings = table[first - 1][1] if first else []
    roles = [_role(heading) for heading in headings[: len(sample)]]
    numeric = [n for n, cell in enumerate(sample) if _number(cell) is not None]
    readings = {n: role for n, role in enumerate(roles) if role[0] in (*MEASURES, "reading")}
    if not readings and len(numeric) == 2:
        readings = {numeric[1]: (None, None)}
    others = [n for n in numeric if n not in readings]
    percents = [n for n in others if n < len(roles) and roles[n][0] == "percent"] or others
    if not readings or len(percents) != 1:
        raise ValueError(
            "its columns are not clear; head them percent, and density, L* or dot area"
        )
    stated = next(iter(readings.values()))[0]
    readings = {n: role for n, role in readings.items() if role[0] == stated}
    ink_column = next((n for n, cell in enumerate(sample) if cell.lower() in _INKS), None)

    def rows() -> Iterator[Row]:
        for line, cells in table[first:]:
            if cells == headings or all(_number(cell) is None for cell in cells):
                continue  # a repeated heading, or a remark
            if len([cell for cell in cells if cell]) > max(len(sample), len(headings)):
                raise ValueError(
                    f"line {line} has too many values; with decimal commas, separate by ;"
                )
            named = "k" if ink_column is None else "".join(cells[ink_column : ink_column + 1])
            if named.lower() not in _INKS:
                raise ValueError(f"line {line} has the ink {named!r}; give c, m, y or k")
            for column, (_, ink) in readings.items():
                percent, reading = (_require_number(cells, n, line) for n in (percents[0], column))
                yield ink or _INKS[named.lower()], percent, reading, line

    return list(rows()), stated if stated in MEASURES else None


def _cgats(text: str, measure: str | None) -> tuple[list[Row], str]:
    layout = re.search(r"BEGIN_DATA_FORMAT(.*?)END_DATA_FORMAT", text, re.S)
    data = re.search(r"^\s*BEGIN_DATA\s*?\n(.*?)^\s*END_DATA\b", text, re.S | re.M)
    if not layout or not data:
        raise ValueError("its data section is missing or cut off; export it again")
    fields = layout[1].upper().split()
    amounts = {
        ink: n
        for ink in "cmyk"
        for n, field in enumerate(fields)
        if field in (f"CMYK_{ink.upper()}", *(("GRAY_K", "K_K", "PC1_1") if ink == "k" else ()))
    }
    densities = {ink: fields.index(f) for ink, f in _DENSITY_FIELDS.items() if f in fields}
    by_density = densities.keys() >= amounts.keys() and measure != "lightness"
    light = next((field for field in ("LAB_L", "XYZ_Y") if field in fields), None)
    by_density = by_density or not light
    if not amounts or (by_density and not densities):
        raise ValueError("it lacks the fields; export CMYK_K with LAB_L, XYZ_Y or D_VIS")
    rows, start = [], text.count("\n", 0, data.start(1)) + 1
    for line, content in enumerate(data[1].split("\n"), start):
        if cells := [c.strip('"') for c in re.findall(r'"[^"]*"|\S+', content.partition("#")[0])]:
            patch = {ink: _require_number(cells, n, line) for ink, n in amounts.items()}
            for ink, percent in patch.items():
                if percent == sum(patch.values()) and (
                    ink in densities or not by_density
                ):  # no overprint
                    reading = _require_number(
                        cells, densities[ink] if by_density else fields.index(light or ""), line
                    )
                    if light == "XYZ_Y" and not by_density:
                        reading = float(lightness(np.array(reading / 100)))
                    rows.append((ink, percent, reading, line))
    printed = {ink for ink, percent, _, _ in rows if percent}
    return [row for row in rows if row[0] in printed], "density" if by_density else "lightness"
