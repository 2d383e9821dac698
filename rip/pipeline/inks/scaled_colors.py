"""A picture's colours at the size that they print, for plates that cannot be scaled afterwards.

Between a dark pixel and one that is left to a black shirt, scaled amounts would be a gray's, and
the underbase would draw a pale line round every shadow.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box, Edges, Raster
from rip.support.scaling import Scaler, make_filter

if TYPE_CHECKING:
    from rip.model.pages import Bytes


class ScaledColors:
    edges: Edges = "hard"

    def __init__(self, raster: Raster, place: Box) -> None:
        self._raster, self.width, self.height = raster, place.width, place.height
        self.space, self.icc, self.concurrent = raster.space, raster.icc, raster.concurrent
        self.marked = Box(0, 0, place.width, place.height)

    def read(self, box: Box) -> Bytes:
        scaler, source = self._scaling(box)
        planes = np.ascontiguousarray(np.moveaxis(self._raster.read(source), 2, 0))
        planes = planes[:3] if self.space == "rgb" else planes
        wide = np.empty((len(planes), source.height, box.width), np.uint8)
        scaled = np.empty((len(planes), box.height, box.width), np.uint8)
        scaler.scale_across(planes, wide, 0)
        scaler.scale_down(wide, 0, box.height, scaled, 0, 0)
        return np.stack(list(scaled), axis=2)

    def has_marks_outside(self, box: Box) -> bool:
        return self._raster.has_marks_outside(self._scaling(box)[1])

    def _scaling(self, box: Box) -> tuple[Scaler, Box]:
        """For these dots, with the pixels that they need."""
        raster, smooth = self._raster, self._raster.edges == "smooth"
        across = make_filter(raster.width, self.width, box.left, box.right, smooth)
        down = make_filter(raster.height, self.height, box.top, box.bottom, smooth)
        (left, right), (top, bottom) = across.span(0, box.width), down.span(0, box.height)
        return Scaler(across, down), Box(left, top, right, bottom)
