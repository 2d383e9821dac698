"""Gives smoothed black text and rules hard edges again, by their pixels alone.

A screen frays a gray edge, and breaks a thin gray stroke. Only pixels beside white paper change,
and of those only the edges of black shapes and strokes a few pixels wide: photographs have neither.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box, Raster
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.picture_kind import Treatment

REACH = 8  # pixels; nothing further away bears on one
_PAPER, _DARK_STROKE, _BLACK = 4, 128, 215  # as darkness
_RIPPLE = 40  # of a JPEG
_FULL = 236
_CAST = 24  # a pixel with more colour than this is no edge of black
_STROKE_PIXELS = 3
_STROKE_INK = 48  # the least darkness across a stroke, in all; a watermark's are paler


@inline
def _darkness(pixels: Bytes, y: int, x: int) -> int:
    row, column = min(max(y, 0), len(pixels) - 1), min(max(x, 0), pixels.shape[1] - 1)
    return 255 - int(pixels[row, column, min(1, pixels.shape[2] - 1)])


@inline
def _is_near_paper(pixels: Bytes, y: int, x: int, paper: int) -> bool:
    """A photograph's highlight is a few pixels, and seldom quite white."""
    found = 0
    for down in range(-2, 3):
        for across in range(-2, 3):
            found += int(_darkness(pixels, y + 2 * down, x + 2 * across) <= paper - _PAPER + 1)
    return found >= 3


@inline
def _is_amid_stroke(pixels: Bytes, y: int, x: int, paper: int) -> bool:
    """One that is three pixels wide, so that its middle does not touch the paper."""
    level = max(_darkness(pixels, y, x - 2), _darkness(pixels, y, x + 2))
    return min(level, max(_darkness(pixels, y - 2, x), _darkness(pixels, y + 2, x))) <= paper


@inline
def _across_stroke(pixels: Bytes, y: int, x: int, down: int, paper: int, widest: int) -> int:
    """1 where a pixel is to be the ink of a thin stroke, 0 where its paper, -1 if there is none."""
    own = total = _darkness(pixels, y, x)
    width, darker = 1, 0
    for sign in (-1, 1):
        for n in range(1, widest + 1):
            other = _darkness(pixels, y + sign * n * down, x + sign * n * (1 - down))
            if other <= paper:
                total += other
                break
            width, total = width + 1, total + other
            darker += int(other > own or (other == own and sign < 0))
    if width > widest or (width == 1 and own <= paper):
        return -1
    if total < _STROKE_INK + 2 * (paper - _PAPER):
        return -1
    # As many pixels as the ink would fill, so that equal rules match wherever they fall.
    return int(darker < max(1, (total + 127) // 255))


@inline
def _on_edge(pixels: Bytes, y: int, x: int) -> int:
    """Whether it is ink. A straight bar's two edges are rounded together, to keep its width."""
    own = _darkness(pixels, y, x)
    for down in range(2 if own < _FULL else 0):
        across = 1 - down
        before, after = (
            _darkness(pixels, y - across, x - down),
            _darkness(pixels, y + across, x + down),
        )
        if max(abs(before - own), abs(after - own)) > _RIPPLE // 2:
            continue
        ahead = _darkness(pixels, y + down, x + across)
        sign = 1 if ahead > _darkness(pixels, y - down, x - across) else -1
        for n in range(1, REACH + 1):
            other = _darkness(pixels, y + sign * n * down, x + sign * n * across)
            if other < _FULL:
                # Halves go one way, whatever noise a JPEG has left.
                is_darker = own + sign * (_RIPPLE // 2) + int(sign > 0) > other
                return int(own + other >= (128 if is_darker else 383))
    return int(own >= 128)


@kernel
def _harden(pixels: Bytes, paper: int, blur: int, out: Bytes) -> None:
    channels, width = pixels.shape[2], pixels.shape[1]
    green = min(1, channels - 1)
    for y in range(len(pixels)):
        row = pixels[y]
        for start in range(0, width, 64):
            stop, tinted = min(start + 64, width), 0
            for at in range(start * channels, stop * channels):
                tinted |= row.flat[at] + 1 & 254
            for x in range(start, stop if tinted else start):
                own = 255 - int(row[x, green])
                cast = max(abs(row[x, 0] + own - 255), abs(row[x, 2 * green] + own - 255))
                if own == 0 or own == 255 or cast > _CAST:
                    continue
                least = most = own
                for down in range(-blur, blur + 1):
                    for across in range(-blur, blur + 1):
                        other = _darkness(pixels, y + down, x + across)
                        least, most = min(least, other), max(most, other)
                if least > paper and not _is_amid_stroke(pixels, y, x, paper):
                    continue
                if not _is_near_paper(pixels, y, x, paper):
                    continue
                widest = _STROKE_PIXELS + 2 * (blur - 1)
                ink = max(
                    _across_stroke(pixels, y, x, 0, paper, widest),
                    _across_stroke(pixels, y, x, 1, paper, widest),
                )
                if blur > 1 and most >= (_BLACK if ink < 0 else _DARK_STROKE):
                    ink = int(2 * own >= most)
                elif ink < 0 and most >= _BLACK:
                    ink = _on_edge(pixels, y, x)
                for channel in range(min(3, channels) if ink >= 0 else 0):
                    out[y, x, channel] = 0 if ink else 255


def crisp_edges(pixels: Bytes, ripples: bool, blur: int = 1) -> Bytes:
    """Of gray or RGB. With `ripples`, as in a JPEG or a scan, paper need not be quite white.

    `blur` is how many pixels an edge reaches to each side.
    """
    out = pixels.copy()
    _harden(pixels, _RIPPLE if ripples else _PAPER, blur, out)
    return out


def hardened(pixels: Bytes, treatment: Treatment) -> Bytes:
    """Of a picture that has been scaled, with `treatment.reach` rows to spare above and below."""
    return crisp_edges(pixels, True, treatment.blur) if treatment.blur else pixels


class Crisp:
    """A gray or RGB page that another program drew."""

    def __init__(self, raster: Raster) -> None:
        self._raster = raster
        self.width, self.height, self.space = raster.width, raster.height, raster.space
        self.marked, self.icc = raster.marked, raster.icc
        self.edges, self.concurrent = raster.edges, raster.concurrent

    def read(self, box: Box) -> Bytes:
        around = Box(0, box.top - REACH, self.width, box.bottom + REACH)
        around = around.within(Box(0, 0, self.width, self.height))
        pixels = crisp_edges(self._raster.read(around), ripples=False)
        return np.ascontiguousarray(pixels[box.moved(0, -around.top).slices])

    def has_marks_outside(self, box: Box) -> bool:
        return self._raster.has_marks_outside(box)
