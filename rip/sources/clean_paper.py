"""Sets the white and black points of a scan, as a copier does: bare paper, and solid ink."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.support.compiled import kernel

if TYPE_CHECKING:
    from rip.model.pages import Box, Bytes, Raster

DRAWN_PAPER = 245  # a level; a scan's paper is darker
_CAST = 40  # between a pixel's channels; with more it is a colour, such as a marker's or a stamp's


class Levels(NamedTuple):
    """Those that are to print as black and as white."""

    ink: int = 0
    paper: int = 255

    @property
    def is_scan(self) -> bool:
        return self.paper < DRAWN_PAPER


@kernel
def _stretch(pixels: Bytes, table: Bytes, cast: int, out: Bytes) -> None:
    """Both are (pixels, channels)."""
    if pixels.shape[1] == 1:
        for n in range(len(pixels)):
            out.flat[n] = table[pixels.flat[n]]
        return
    for n in range(len(pixels)):
        red, green, blue = int(pixels[n, 0]), int(pixels[n, 1]), int(pixels[n, 2])
        if max(red, green, blue) - min(red, green, blue) <= cast:
            red = green = blue = 77 * red + 151 * green + 28 * blue >> 8
        out[n, 0], out[n, 1], out[n, 2] = table[red], table[green], table[blue]


def with_clean_paper(pixels: Bytes, levels: Levels) -> Bytes:
    """Of gray or RGB."""
    if levels == Levels():
        return pixels
    table = np.interp(np.arange(256), levels, (0, 255)).round().astype(np.uint8)
    out, shape = np.full(pixels.shape, 255, np.uint8), (-1, pixels.shape[2])
    cast = min(_CAST, 255 - levels.paper)  # only dark paper can be much yellowed
    _stretch(np.ascontiguousarray(pixels).reshape(shape), table, cast, out.reshape(shape))
    return out


class CleanPaper:
    def __init__(self, raster: Raster, levels: Levels) -> None:
        self._raster, self._levels = raster, levels
        self.width, self.height, self.space = raster.width, raster.height, raster.space
        self.marked, self.icc = raster.marked, raster.icc
        self.edges, self.concurrent = raster.edges, raster.concurrent

    def read(self, box: Box) -> Bytes:
        return with_clean_paper(self._raster.read(box), self._levels)

    def has_marks_outside(self, box: Box) -> bool:
        return self._raster.has_marks_outside(box)
