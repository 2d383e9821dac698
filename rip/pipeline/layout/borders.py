"""Lines round a page, as solid pages of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.model.pages import Box, ColorSpace, Edges, RasterRequest
from rip.pipeline.layout.geometry import grown
from rip.pipeline.side import Placed

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

_THIN_POINTS, _THICK_POINTS, _GAP_POINTS = 0.24, 1.0, 2.0


class _Black:
    icc: bytes | None = None
    space: ColorSpace = "gray"
    edges: Edges = "bilevel"
    concurrent = True

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height, self.marked = width, height, Box(0, 0, width, height)

    def read(self, box: Box) -> Bytes:
        import numpy as np

        return np.zeros((box.height, box.width, 1), np.uint8)

    def has_marks_outside(self, box: Box) -> bool:
        return box != self.marked


class _Line:
    label, size, size_stated, origin = "a border", (1.0, 1.0), False, (0.0, 0.0)
    pixels: tuple[int, int] | None = None
    paper: tuple[float, float] | None = None

    def raster(self, request: RasterRequest) -> _Black:
        return _Black(request.width, request.height)


class Border:
    def __init__(self, style: str, dpi: Resolution) -> None:
        points = _THICK_POINTS if style.endswith("thick") else _THIN_POINTS
        self._lines = 0 if style == "none" else 2 if style.startswith("double") else 1
        self._line = [max(1, round(points * dots / 72)) for dots in dpi]
        self._step = [
            line + round(_GAP_POINTS * dots / 72)
            for line, dots in zip(self._line, dpi, strict=True)
        ]
        self._band = self._lines * self._step[0], self._lines * self._step[1]

    def inside(self, room: Box) -> Box:
        """What is left for the page."""
        inner = grown(room, -self._band[0], -self._band[1])
        return inner if inner.width and inner.height else room

    def around(self, page: Box, printable: Box) -> list[Placed]:
        """Outside the page where there is room, and otherwise over its edge."""
        box, (across, down), lines = grown(page, *self._band).within(printable), self._line, []
        for _ in range(self._lines):
            if box.width and box.height:
                lines += [
                    box._replace(bottom=box.top + down),
                    box._replace(top=box.bottom - down),
                    box._replace(right=box.left + across),
                    box._replace(left=box.right - across),
                ]
            box = grown(box, -self._step[0], -self._step[1])
        return [Placed(_Line(), line, printable, cut_on_purpose=True) for line in lines]
