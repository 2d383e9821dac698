"""Makes the edges of flat art hard again.

Smoothing and JPEG leave pixels between two inks' colours along each edge. Separated as they are,
those would become a fringe of halftone dots on both plates.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.color import srgb_reader
from rip.model.pages import Box, ColorSpace, Edges, Inset, Raster
from rip.support.compiled import inline, int64, kernel

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from rip.model.inks import Color
    from rip.model.pages import Bytes

    Flags = NDArray[np.uint16]  # a bit for each flat colour
    Ints = NDArray[np.int64]

_REACH = 2  # pixels to the flat colours on either side of an edge
# In levels of sRGB: what counts as a flat colour, as noise beside one, and as a blend of two.
_SAME, _NOISE, _BLEND = 4, 28, 48


class CleanEdges:
    """An sRGB raster, `zoom` times as fine, so that a coarse picture's curves have no steps."""

    space: ColorSpace = "rgb"
    icc: bytes | None = None
    insets: Sequence[Inset] = ()

    def __init__(self, raster: Raster, flats: Sequence[Color], zoom: int, edges: Edges) -> None:
        """The first flat colour is the substrate's."""
        self._raster, self._zoom, self._flats = raster, zoom, np.array(flats, np.int64)
        self._to_srgb = srgb_reader(raster, flats[0])
        self.width, self.height = raster.width * zoom, raster.height * zoom
        self.marked = Box(*(edge * zoom for edge in raster.marked))
        self.edges, self.concurrent = edges, raster.concurrent
        near = np.abs(np.arange(256) - self._flats[..., None]) <= _SAME
        self._by_level = np.tensordot(1 << np.arange(len(flats)), near, 1).astype(np.uint16)

    def _in_pixels(self, box: Box, spare: int) -> Box:
        firsts = (edge // self._zoom - spare for edge in box[:2])
        lasts = (-(-edge // self._zoom) + spare for edge in box[2:])
        return Box(*firsts, *lasts).within(Box(0, 0, self._raster.width, self._raster.height))

    def read(self, box: Box) -> Bytes:
        around, zoom = self._in_pixels(box, _REACH), self._zoom
        pixels = self._to_srgb(self._raster.read(around))
        flags = np.zeros((around.height + 2 * _REACH, around.width + 2 * _REACH), np.uint16)
        _flag_flats(pixels, self._by_level, flags)
        first, last = self._in_pixels(box, 0).moved(0, -around.top)[1::2]
        out = np.empty(((last - first) * zoom, around.width * zoom, 3), np.uint8)
        smooth = self._raster.edges == "smooth"
        _clean(pixels, flags, self._flats, np.empty_like(flags[0]), first, zoom, smooth, out)
        part = box.moved(-around.left * zoom, -(around.top + first) * zoom)
        return np.ascontiguousarray(out[part.slices])

    def has_marks_outside(self, box: Box) -> bool:
        return self._raster.has_marks_outside(self._in_pixels(box, 0))


@kernel
def _flag_flats(pixels: Bytes, by_level: Flags, flags: Flags) -> None:
    red, green, blue, channels = by_level[0], by_level[1], by_level[2], pixels.shape[2]
    for y in range(len(pixels)):
        row, found = pixels[y], flags[y + _REACH, _REACH:]
        for x in range(len(row)):
            at = x * channels
            found[x] = red[row.flat[at]] & green[row.flat[at + 1]] & blue[row.flat[at + 2]]


@inline
def _pair(pixels: Bytes, y: int, x: int, flats: Ints, seen: int, limit: int) -> tuple[int, int]:
    """The two of the `seen` colours that the pixel is a blend of, or one twice, or -1 twice."""
    first = second = -1
    least = 1e9
    for a in range(len(flats)):
        if not seen >> a & 1:
            continue
        for b in range(a, len(flats)):
            if not seen >> b & 1:
                continue
            length = along = distance = 0
            for channel in range(3):
                line = flats[b, channel] - flats[a, channel]
                offset = int64(pixels[y, x, channel]) - flats[a, channel]
                length += line * line
                along += line * offset
                distance += offset * offset
            place = min(max(along / max(length, 1), 0.0), 1.0)
            aside = distance - place * (2 * along - place * length)
            if aside < min(least, (limit if a == b else _BLEND) ** 2):
                first, second, least = a, b, aside
    return first, second


@inline
def _between(pixels: Bytes, y: int, x: int, down: float, across: float, channel: int) -> float:
    """Bilinear, at an offset of less than half a pixel."""
    row = min(max(y + (1 if down > 0 else -1), 0), len(pixels) - 1)
    column = min(max(x + (1 if across > 0 else -1), 0), pixels.shape[1] - 1)
    down, across = abs(down), abs(across)
    near = pixels[y, x, channel] * (1 - across) + pixels[y, column, channel] * across
    far = pixels[row, x, channel] * (1 - across) + pixels[row, column, channel] * across
    level: float = near * (1 - down) + far * down
    return level


@kernel
def _clean(
    pixels: Bytes,
    flags: Flags,
    flats: Ints,
    columns: Flags,
    first: int,
    zoom: int,
    smooth: bool,
    out: Bytes,
) -> None:
    for y in range(first, first + len(out) // zoom):
        for x in range(len(columns)):
            column = 0
            for n in range(2 * _REACH + 1):
                column |= flags[y + n, x]
            columns[x] = column
        known = a = b = -1
        for x in range(pixels.shape[1]):
            own, seen = int64(flags[y + _REACH, x + _REACH]), 0
            if own & own - 1:  # it is close to several, so it stays as it is
                known = a = b = -1
            elif own and own != known:
                known, a = own, 0
                while own >> a != 1:
                    a += 1
                b = a
            elif not own:
                for n in range(2 * _REACH + 1):
                    seen |= columns[x + n]
                known = a = b = -1
                if seen:
                    a, b = _pair(pixels, y, x, flats, seen, _NOISE)
            if zoom == 1 and a == b:  # nearly every pixel of a large picture
                for channel in range(3):
                    out[y - first, x, channel] = (
                        pixels[y, x, channel] if a < 0 else flats[a, channel]
                    )
                continue
            for j in range(zoom):
                for i in range(zoom):
                    row, column, side = (y - first) * zoom + j, x * zoom + i, 0.0
                    down, across = (j + 0.5) / zoom - 0.5, (i + 0.5) / zoom - 0.5
                    for channel in range(3):
                        level = float(pixels[y, x, channel])
                        if a != b or (a < 0 and smooth):
                            level = _between(pixels, y, x, down, across, channel)
                        out[row, column, channel] = int(level + 0.5)
                        if a != b:
                            start, end = flats[a, channel], flats[b, channel]
                            side += (2 * level - start - end) * (end - start)
                    if a >= 0:
                        for channel in range(3):
                            out[row, column, channel] = flats[b if side > 0 else a, channel]
