"""Stamped pages against PDFium drawing them alone, for the PDFs that are given."""

import logging
import os
from pathlib import Path
from unittest import mock

import documents
import numpy as np
from numpy.typing import NDArray
from timing import print_table

import rip

_SQUARE = 32  # dots
_TONE_LIMIT = 0.1  # an edge that moves by a dot changes a square by a 32nd

Plane = NDArray[np.bool_]


def _both_ways(path: Path, halftone: str) -> list[Plane]:
    planes = []
    for switch in ("on", "off"):
        with mock.patch.dict(os.environ, RIP_GLYPH_CACHE=switch):
            (side,) = rip.render(path, pages="1", dpi=600, halftone=halftone, tone="linear")
        planes.append(side["k"])
    return planes


def _moved_dots(first: Plane, second: Plane) -> int:
    """Dots that have none within one dot on the other page."""
    moved = 0
    for own, other in ((first, second), (second, first)):
        rows, columns = np.nonzero((own & ~other)[1:-1, 1:-1])
        around = [other[rows + down, columns + across] for down, across in np.ndindex(3, 3)]
        moved += int((~np.any(around, axis=0)).sum())
    return moved


def _tone_difference(first: Plane, second: Plane) -> float:
    down, across = (side // _SQUARE for side in first.shape)
    change = (first.view(np.int8) - second.view(np.int8))[: down * _SQUARE, : across * _SQUARE]
    sums = change.reshape(down, _SQUARE, across, _SQUARE).sum(axis=(1, 3), dtype=np.int16)
    return float(np.abs(sums).max()) / _SQUARE**2


def beside_pdfium(_rounds: int) -> None:
    logging.getLogger("rip").setLevel(logging.ERROR)
    rows, compared = [], 0
    for path in [Path("report.pdf"), *documents.given_files()]:
        try:
            moved = _moved_dots(*_both_ways(path, "threshold"))
            tone = _tone_difference(*_both_ways(path, "bayer"))
        except rip.RipError:  # such as one that needs a password
            continue
        compared += 1
        if moved or tone > _TONE_LIMIT:
            rows.append([path.name, moved, f"{tone:.2f}"])
    heading = ["File", "Dots moved by more than one", "Greatest change of coverage"]
    print_table(f"First pages that differ when stamped, of {compared}", heading, rows)
