"""An unsharp mask over a raster, with a radius that is fixed on paper."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box, Raster

if TYPE_CHECKING:
    from rip.model.pages import Bytes

RADIUS_INCHES = 1 / 150


def sharpened(raster: Raster, percent: float, printed_inches: float) -> Raster:
    if not percent or raster.edges == "bilevel":
        return raster
    radius = min(max(RADIUS_INCHES * raster.width / printed_inches, 0.6), 20)
    return _Sharpened(raster, round(percent), radius)


class _Sharpened:
    def __init__(self, raster: Raster, percent: int, radius: float) -> None:
        self._raster, self._percent, self._radius = raster, percent, radius
        self.width, self.height, self.space = raster.width, raster.height, raster.space
        self.marked = raster.marked
        self.icc, self.edges, self.concurrent = raster.icc, raster.edges, raster.concurrent

    def read(self, box: Box) -> Bytes:
        from PIL import Image, ImageFilter

        reach = 3 * math.ceil(self._radius + 1)  # Pillow's blur is three box filters
        around = Box(box.left - reach, box.top - reach, box.right + reach, box.bottom + reach)
        around = around.within(Box(0, 0, self.width, self.height))
        mask = ImageFilter.UnsharpMask(self._radius, self._percent, threshold=2)
        inner = box.moved(-around.left, -around.top)
        channels = np.moveaxis(self._raster.read(around), 2, 0)
        return np.dstack(
            [np.asarray(Image.fromarray(c).filter(mask))[inner.slices] for c in channels]
        )

    def has_marks_outside(self, box: Box) -> bool:
        return self._raster.has_marks_outside(box)
