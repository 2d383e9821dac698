"""A loaded page's text, paths and pictures, in the order of painting and in the raster's dots."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.model.pages import Box
from rip.sources.pdf.display import edits
from rip.sources.pdf.display.columns import MARK, TEXT, Table, joined, table
from rip.sources.pdf.display.walk import walk
from rip.sources.pdf.fonts import missing_name
from rip.sources.pdf.pdfium.files import PdfiumPage
from rip.sources.pdf.pdfium.geometry import IDENTITY, Matrix, inverse, overlaps, sides, whole_dots
from rip.sources.pdf.pdfium.native import API


class DisplayList:
    """Objects go by their rows. All that changes PDFium's own needs `files.lock`."""

    def __init__(self, page: PdfiumPage, width: int, height: int, is_turned: bool = False) -> None:
        self.page, self.width, self.height, self.quarter_turns = page, width, height, 3 * is_turned
        self.whole = np.array([0, 0, width, height])
        self.spare = 4 + max(width, height) // 200  # dots, for hinting, hairlines and false bounds
        self.objects, self.subpaths, self.points = walk(page, self._to_dots())
        self.is_painted = (self.objects["fill"] | self.objects["stroke"]) != 0
        self.painted = self.is_painted.nonzero()[0]
        # Once they are fitted: the level and upright rules of the objects that are made of those,
        # and the whole dots of the objects that fill just such rectangles.
        self.rules = self.rectangles = np.zeros(0, MARK)

    def _to_dots(self) -> Matrix:
        x, y, corners = ctypes.c_double(), ctypes.c_double(), []
        view = (self.page.handle, 0, 0, self.width, self.height, self.quarter_turns)
        for corner in ((0, 0), (self.width, 0), (0, self.height)):
            pdfium.FPDF_DeviceToPage(*view, *corner, x, y)
            corners.append(complex(x.value, y.value))
        origin, right, bottom = corners
        steps = (right - origin) / self.width, (bottom - origin) / self.height
        parts = [n * (abs(n) > 1e-5 * abs(step)) for step in steps for n in (step.real, step.imag)]
        return matrix if any(matrix := inverse((*parts, origin.real, origin.imag))) else IDENTITY

    def from_points(self) -> Matrix:
        """To dots, from the page as PDFium shows it at 72 dpi."""
        page = self.page.handle
        width, height = pdfium.FPDF_GetPageWidthF(page), pdfium.FPDF_GetPageHeightF(page)
        if self.quarter_turns:
            return 0, -self.height / width, self.width / height, 0, 0, self.height
        return self.width / width, 0, 0, self.height / height, 0, 0

    def mask(self, rows: Any) -> Any:
        chosen = np.zeros(len(self.objects), bool)
        chosen[rows] = True
        return chosen

    def of_kind(self, rows: Any, *kinds: int) -> Any:
        return rows[(self.objects["kind"][rows, None] == kinds).any(axis=1)]

    def shown(self, rows: Any) -> Any:
        """Their bounds within their clips."""
        return overlaps(self.objects["bounds"][rows], self.objects["clip"][rows])

    def boxes(self, rows: Any, spare: float = 0) -> list[Box]:
        return list(map(Box._make, whole_dots(self.shown(rows), spare).tolist()))

    def marks(self, rows: Any) -> Table:
        """Boxes that hold all that these paint."""
        objects, chosen = self.objects, self.mask(rows)
        has_no_ground = (objects["fill"] == 0) | (objects["stroke"] == 0)
        rules = self.rules.compress((chosen & has_no_ground)[self.rules["owner"]])
        chosen[rules["owner"]] = False
        return joined(rules, table(MARK, owner=chosen.nonzero()[0], box=objects["bounds"][chosen]))

    def areas_of(self, rows: Any) -> list[Box]:
        """Boxes that hold these, from the top down, and share no row."""
        boxes = overlaps(whole_dots(self.shown(rows), self.spare), self.whole)
        if not len(boxes := boxes[(sides(boxes) > 0).all(axis=1)]):
            return []
        boxes = boxes[np.argsort(boxes[:, 1])]
        reached = np.maximum.accumulate(boxes[:-1, 3]) + 2 * self.spare
        starts = np.append(0, (boxes[1:, 1] >= reached).nonzero()[0] + 1)
        ends = np.minimum.reduceat(boxes[:, :2], starts), np.maximum.reduceat(boxes[:, 2:], starts)
        return list(map(Box._make, np.hstack(ends).tolist()))

    def missing_fonts(self) -> list[str]:
        """A space needs no font. Glyphs that no font has are flat too, but many stand in a row."""
        text = self.of_kind(self.painted, TEXT)
        fonts = self.objects["font"][text[sides(self.objects["bounds"][text]).max(axis=1) > 0.01]]
        return [name for font in dict.fromkeys(fonts.tolist()) if (name := missing_name(font))]

    def edit(self, changes: Table) -> None:
        if len(changes):
            edits.apply(API, changes, self.objects, self.subpaths, self.points)

    def show_only(self, rows: Any) -> None:
        """From now on PDFium draws only these."""
        edits.show(API, self.objects, self.mask(rows))
