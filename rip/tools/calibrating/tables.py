"""Reads tables of wedge readings: CSV as spreadsheets save it in any locale, and CGATS."""

from __future__ import annotations

import csv
from typing import TYPE_CHECKING

import numpy as np

from rip.model.lightness import lightness
from rip.support.errors import RipError
from rip.support.text_files import read_text
from rip.tools.calibrating.cgats import read_cgats
from rip.tools.calibrating.fit import Readings
from rip.tools.calibrating.spreadsheet import read_spreadsheet

if TYPE_CHECKING:
    from rip.model.lightness import Floats

MAX_ROWS = 5000


def read_readings(path: str, measure: str | None, solid_density: float) -> dict[str, Readings]:
    text = read_text(path, "table")
    try:
        rows, stated = (
            read_cgats(text, measure) if "BEGIN_DATA_FORMAT" in text else read_spreadsheet(text)
        )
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
