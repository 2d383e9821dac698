"""The layers of a drawn page. `corner` is where the page's top left dot lies on the sheet."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.color.separation import limit_ink
from rip.pipeline.rendering.layer import Layer, in_band
from rip.support.compiled import kernel, uint64

if TYPE_CHECKING:
    from rip.color import Separator
    from rip.model.pages import Box, Bytes, Raster


@kernel
def opposites(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
    """The separator for pixels that stand for plates."""
    for y in range(len(pixels)):
        row = pixels[y]
        for plate in range(len(out)):
            amounts = out[plate, top + y, left:]
            if pixels.shape[2] == 1:  # a constant stride lets the compiler use vectors
                for x in range(len(row)):
                    amounts[x] = 255 - row.flat[x]
            else:
                for x in range(len(row)):
                    amounts[x] = 255 - row.flat[uint64(4 * x + plate)]


def amounts_of(colors: Bytes, separate: Separator, plates: int) -> Bytes:
    """(colours, plates), from colours that are like a raster's pixels."""
    if colors.shape[1] == 3:
        colors = np.pad(colors, ((0, 0), (0, 1)))
    amounts = np.zeros((plates, 1, len(colors)), np.uint8)
    separate(np.ascontiguousarray(colors[None]), amounts, 0, 0)
    return np.ascontiguousarray(amounts[:, 0].T)


class OnPlates:
    """A layer that knows only of some plates, or with None of all."""

    def __init__(self, layer: Layer, plates: range | None) -> None:
        self._layer, self.visible, self.concurrent = layer, layer.visible, layer.concurrent
        self._plates = slice(plates.start, plates.stop) if plates else slice(None)

    def fill(self, top: int, out: Bytes) -> None:
        self._layer.fill(top, out[self._plates])


class Area:
    """A part of a raster that has a pixel to a dot."""

    concurrent = False

    def __init__(
        self, raster: Raster, separate: Separator, corner: tuple[int, int], visible: Box
    ) -> None:
        self._raster, self._separate, self._corner, self.visible = raster, separate, corner, visible

    def fill(self, top: int, out: Bytes) -> None:
        if (box := in_band(self.visible, top, out)).height:
            pixels = self._raster.read(box.moved(-self._corner[0], -self._corner[1]))
            self._separate(pixels, out, box.top - top, box.left)


class InkLimit:
    """Each colour is within the limit already, but those that overprint add up."""

    concurrent = True

    def __init__(self, visible: Box, percent: float) -> None:
        self.visible, self._percent = visible, percent

    def fill(self, top: int, out: Bytes) -> None:
        if (box := in_band(self.visible, top, out)).height:
            process = out[:4, *box.moved(0, -top).slices]
            over = process.sum(axis=0, dtype=np.uint16) > self._percent * 2.55
            process[:, over] = limit_ink(process[:, over].T, self._percent).T
