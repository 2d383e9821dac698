"""A painted page as a raster, kept a strip at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rip.model.pages import Box, ColorSpace, Edges

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.painting.painter import Painted, Painter

STRIP_BYTES = 36 << 20  # each strip walks the whole page, so a gray page at 600 dpi takes just one


class Strips:
    icc: bytes | None = None
    edges: Edges = "hard"
    concurrent = False

    def __init__(self, painter: Painter, areas: Sequence[Box], sharers: int = 1) -> None:
        """No strip reaches into or out of one of the `areas`. Several rasters may share memory."""
        self.painter, self._bytes = painter, STRIP_BYTES * 2 // max(2, sharers)
        self.width, self.height = painter.objects.width, painter.objects.height
        self.space: ColorSpace = "gray" if painter.gray else "rgb"
        self.marked, self._areas = Box(0, 0, self.width, self.height), areas
        self._ends = sorted({0, self.height, *(row for area in areas for row in area[1::2])})
        self._kept: dict[Box, Painted] = {}

    def _strip(self, box: Box, row: int) -> Box:
        """Strips lie on a fixed grid, so that pixels do not depend on the rows asked for."""
        rows = max(64, self._bytes // (box.width * self.painter.bytes_per_dot))
        start = max(end for end in self._ends if end <= row)
        stop = min(end for end in self._ends if end > row)
        top = row - (row - start) % rows
        return Box(box.left, top, box.right, min(top + rows, stop))

    def _painted(self, strip: Box) -> Painted:
        if strip not in self._kept:
            self._kept = dict(list(self._kept.items())[-1:])  # bands may overlap
            self._kept[strip] = self.painter.paint(strip)
        return self._kept[strip]

    def paint_first(self, box: Box) -> None:
        """The first strips that printing `box` will need."""
        visible = [part for area in self._areas if (part := area.within(box)).width * part.height]
        for part in visible[:2]:
            self._painted(self._strip(part, part.top))

    def read(self, box: Box) -> Bytes:
        import numpy as np

        parts, row = [], box.top
        while row < box.bottom:
            strip = self._strip(box, row)
            parts.append(self._painted(strip)()[row - strip.top : box.bottom - strip.top])
            row = strip.bottom
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def has_marks_outside(self, box: Box) -> bool:
        return self.painter.has_marks_outside(box)
