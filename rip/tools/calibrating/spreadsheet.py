"""Finds readings in CSV, whatever its separator, decimal mark and headings."""

import csv
import itertools
import re
from collections.abc import Iterator

from rip.model.inks import INK_NAMES
from rip.tools.calibrating.cells import MEASURES, Row, number, require_number

_INKS = {word: ink for ink, name in INK_NAMES.items() for word in (ink, name)} | {
    "gray": "k",
    "grey": "k",
}
_HEADINGS = {
    "density": r"dens|dicht|^o?d$|^d ?vis",
    "lightness": r"^(cie ?|lab ?)?l( ?star)?$|lightness|helligkeit",
    "dot-area": r"area|tone ?value|^tv$",
    "ink": r"^(ink|colou?r|channel|farbe)$",
    "percent": r"^$|percent|input|nominal|coverage|tint|request|prozent",
}
# Columns of what was wanted or worked out, rather than of what was read.
_AIM = r"target|\baim|expect|ideal|desired|wanted|\bgoal|\bref|\bsoll|ziel|theor|nominal|standard"
_DERIVED = (
    r"diff|delta|δ|deviat|abweich|error|toleran|\bgain|zuwachs|zunahme|correct|\bstd|\bm(in|ax)\b"
)
_REPEAT = r"\b(\w|\d\w\w|first|second|third|left|right|middle|avg|average|mean)\b|[\W\d_]"
_MEASURED = r"measured|actual|reading|gemessen|\bist\b"


def _rows_of(text: str) -> list[tuple[int, list[str]]]:
    """The numbered rows, split by whichever separator leaves the most rows of numbers."""
    lines = ["" if re.match(r'\s*"?(#|sep=)', line) else line for line in text.split("\n")]

    def split(separator: str) -> list[tuple[int, list[str]]]:
        reader = csv.reader(map(str.rstrip, lines), delimiter=separator, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
        return [row for row in rows if any(row[1])]

    return max(map(split, ";\t,| "), key=lambda rows: sum(_is_data(cells) for _, cells in rows))


def _is_data(cells: list[str]) -> bool:
    return sum(number(cell) is not None for cell in cells) >= 2


def _role(heading: str) -> tuple[str | None, str | None]:
    """What a column holds, and for which ink."""
    words = re.findall(r"[^\W_]+", heading.lower())
    ink = next((_INKS[word] for word in words if word in _INKS), None)
    rest = " ".join(word for word in words if word not in _INKS)
    if not rest and "%" not in heading:
        return ("reading", ink) if ink else (None, None)
    if re.search(_DERIVED, rest):
        return "derived", ink
    bare = " ".join(re.sub(rf"\w*({_AIM}|{_MEASURED})\w*", " ", rest).split())
    role = next((x for x, pattern in _HEADINGS.items() if re.search(pattern, rest)), None)
    if role is None and bare and re.search(_HEADINGS["lightness"], bare):
        role = "lightness"
    if re.search(_AIM, rest):
        return ("percent" if role == "percent" else "aim"), ink
    if re.search(_MEASURED, rest) and role not in MEASURES:
        return ("dot-area" if "%" in heading or role == "percent" else "reading"), ink
    return role, ink


def _require_repeats(headings: list[str]) -> None:
    """Several columns for one ink are averaged, which is right only for repeated readings."""
    by_ink: dict[str | None, dict[str, str]] = {}
    for heading in headings:
        kind = re.sub(_REPEAT, "", heading.lower())
        by_ink.setdefault(_role(heading)[1], {})[kind] = heading
    for kinds in by_ink.values():
        if len(kinds) > 1:
            first, second, *_ = kinds.values()
            raise ValueError(
                f"the columns {first!r} and {second!r} could each be the readings; "
                "put `measured` in the right one's heading, or remove the other"
            )


def read_spreadsheet(text: str) -> tuple[list[Row], str | None]:
    table = _rows_of(text)
    first = next((n for n, (_, cells) in enumerate(table) if _is_data(cells)), len(table))
    if first == len(table):
        return [], None
    sample = table[first][1]
    if first and number(table[first - 1][1][0]) is not None:
        first -= 1  # no heading, but a row with a bad cell, which is reported below
    headings = table[first - 1][1] if first else []
    if first > 1 and sum(map(bool, names := table[first - 2][1])) >= max(2, sum(map(bool, sample))):
        pairs = itertools.zip_longest(names, headings, fillvalue="")  # a row of names, then units
        headings = [f"{name} {unit}".strip() for name, unit in pairs]
    roles = [_role(heading) for heading in headings[: len(sample)]]
    numeric = [n for n, cell in enumerate(sample) if number(cell) is not None]
    readings = {n: role for n, role in enumerate(roles) if role[0] in (*MEASURES, "reading")}
    rows_below = [cells for _, cells in table[first:]]
    readings = {n: x for n, x in readings.items() if any(n < len(c) and c[n] for c in rows_below)}
    measured = {n: x for n, x in readings.items() if re.search(_MEASURED, headings[n].lower())}
    readings = measured or readings
    aims = [n for n in numeric if n < len(roles) and roles[n][0] in ("aim", "derived")]
    if not readings and len(numeric) == 2 and numeric[1] not in aims:
        readings = {numeric[1]: (None, None)}
    others = [n for n in numeric if n not in readings]
    percents = [n for n in others if n < len(roles) and roles[n][0] == "percent"]
    percents = percents or [n for n in others if n not in aims]
    percents = percents or [n for n in others if "%" in headings[n]] or others  # "Target %"
    if not readings or len(percents) != 1:
        raise ValueError(
            "its columns are not clear; head them percent, and density, L* or dot area"
        )
    stated = next(iter(readings.values()))[0]
    readings = {n: role for n, role in readings.items() if role[0] == stated}
    _require_repeats([headings[n] for n in readings if n < len(headings)])
    ink_column = next((n for n, cell in enumerate(sample) if cell.lower() in _INKS), None)

    def rows() -> Iterator[Row]:
        for line, cells in table[first:]:
            if cells == headings or all(number(cell) is None for cell in cells):
                continue  # a repeated heading, or a remark
            if len([cell for cell in cells if cell]) > max(len(sample), len(headings)):
                raise ValueError(
                    f"line {line} has too many values; with decimal commas, separate by ;"
                )
            named = "k" if ink_column is None else "".join(cells[ink_column : ink_column + 1])
            if named.lower() not in _INKS:
                raise ValueError(f"line {line} has the ink {named!r}; give c, m, y or k")
            for column, (_, ink) in readings.items():
                percent, reading = (require_number(cells, n, line) for n in (percents[0], column))
                yield ink or _INKS[named.lower()], percent, reading, line

    return list(rows()), stated if stated in MEASURES else None
