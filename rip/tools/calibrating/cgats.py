"""Finds single-ink patches in a CGATS file."""

import re

import numpy as np

from rip.model.lightness import lightness
from rip.tools.calibrating.cells import Row, require_number

_DENSITY_FIELDS = {"c": "D_RED", "m": "D_GREEN", "y": "D_BLUE", "k": "D_VIS"}


def read_cgats(text: str, measure: str | None) -> tuple[list[Row], str]:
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
            patch = {ink: require_number(cells, n, line) for ink, n in amounts.items()}
            for ink, percent in patch.items():
                alone = percent == sum(patch.values())
                if alone and (ink in densities or not by_density):
                    reading = require_number(
                        cells, densities[ink] if by_density else fields.index(light or ""), line
                    )
                    if light == "XYZ_Y" and not by_density:
                        reading = float(lightness(np.array(reading / 100)))
                    rows.append((ink, percent, reading, line))
    printed = {ink for ink, percent, _, _ in rows if percent}
    return [row for row in rows if row[0] in printed], "density" if by_density else "lightness"
