"""A painted page as a raster, kept a strip at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box, ColorSpace, Edges
from rip.support.compiled import kernel, uint16

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.painting.painter import Painter

STRIP_BYTES = 36 << 20  # each strip walks the whole page, so a gray page at 600 dpi takes just one


class Strips:
    icc: bytes | None = None
    edges: Edges = "hard"
    concurrent = False

    def __init__(self, painters: Sequence[Painter], areas: Sequence[Box], sharers: int) -> None:
        """The painters overprint. No strip reaches into or out of one of the `areas`."""
        self.painters, painter = painters, painters[0]
        self._dots = STRIP_BYTES * 2 // max(2, sharers) // (painter.channels * painter.fineness**2)
        self.width, self.height = painter.page.width, painter.page.height
        self.space: ColorSpace = "gray" if painter.gray else "rgb"
        self.marked = Box(0, 0, self.width, self.height)
        self._ends = sorted({0, self.height, *(row for area in areas for row in area[1::2])})
        self._kept: dict[Box, Bytes] = {}

    def _strip(self, box: Box, row: int) -> Box:
        """Strips lie on a fixed grid, so that pixels do not depend on the rows asked for."""
        rows = max(64, self._dots // box.width)
        start = max(end for end in self._ends if end <= row)
        stop = min(end for end in self._ends if end > row)
        top = row - (row - start) % rows
        return Box(box.left, top, box.right, min(top + rows, stop))

    def _painted(self, strip: Box) -> Bytes:
        if strip not in self._kept:
            self._kept = dict(list(self._kept.items())[-1:])  # bands may overlap
            self._kept[strip] = self.painters[0].paint(strip)
            for painter in self.painters[1:]:
                _multiply(self._kept[strip].ravel(), painter.paint(strip).ravel())
        return self._kept[strip]

    def read(self, box: Box) -> Bytes:
        parts, row = [], box.top
        while row < box.bottom:
            strip = self._strip(box, row)
            parts.append(self._painted(strip)[row - strip.top : box.bottom - strip.top])
            row = strip.bottom
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def has_marks_outside(self, box: Box) -> bool:
        return False  # the page answers for it


@kernel
def _multiply(shades: Bytes, others: Bytes) -> None:
    for n in range(len(shades)):
        product = uint16(uint16(shades[n]) * others[n] + 128)
        shades[n] = uint16(product + (product >> 8)) >> 8
