"""Scales a page's ink amounts to the device's grid, a band at a time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.pages import Box, Edges, Raster
from rip.support.compiled import kernel, uint16, uint64
from rip.support.compiled.vector import BLEND_LANES, blend_pairs

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.color import Separator
    from rip.model.pages import Bytes

WHOLE = 256  # what a dot's weights add up to: sums then fit 16 bits, and white and solid stay exact
_STRIP_PIXELS = 1 << 20


class Filter(NamedTuple):
    """For each dot along one axis, its first source pixel and the weights from there on."""

    starts: NDArray[np.uint32]
    weights: NDArray[np.uint16]  # (taps, dots)

    def span(self, first: int, stop: int) -> tuple[int, int]:
        """The source pixels that a run of dots needs."""
        return int(self.starts[first]), int(self.starts[stop - 1]) + len(self.weights)


def make_filter(pixels: int, dots: int, first: int, stop: int, edges: Edges) -> Filter:
    """The part from `first` to `stop` of a filter that scales `pixels` to `dots`.

    Smooth pictures take a triangle. Hard edges take the nearest pixel, or a box when reduced.
    """
    step = pixels / dots
    centres = (np.arange(first, stop) + 0.5) * step
    if pixels == dots or (edges != "smooth" and step < 1):
        return Filter(centres.astype(np.uint32), np.full((1, stop - first), WHOLE, np.uint16))
    radius = max(step, 1) if edges == "smooth" else (step + 1) / 2
    taps = min(math.ceil(2 * radius), pixels)
    starts = np.clip(np.floor(centres - radius + 0.5), 0, pixels - taps)
    weights = radius - np.abs(starts + np.arange(taps)[:, None] + 0.5 - centres)
    running = np.cumsum(weights.clip(0, None if edges == "smooth" else 1), axis=0)
    running = np.rint(running * (WHOLE / running[-1]))
    return Filter(starts.astype(np.uint32), np.diff(running, axis=0, prepend=0).astype(np.uint16))


def _window_picks(across: Filter) -> Bytes:
    """For an enlargement: each dot's pixel, counted from that of its vector's first dot."""
    starts = across.starts[: len(across.starts) // BLEND_LANES * BLEND_LANES].reshape(
        -1, BLEND_LANES
    )
    picks = (starts - starts[:, :1]).ravel()
    fits = len(across.weights) <= 2 and picks.max(initial=0) < BLEND_LANES - 1
    return (picks if fits else picks[:0]).astype(np.uint8)


@kernel
def _scale_across(
    source: Bytes,
    starts: NDArray[np.uint32],
    weights: NDArray[np.uint16],
    picks: Bytes,
    out: Bytes,
    top: int,
) -> None:
    by_vectors = len(picks)
    while by_vectors and starts[by_vectors - BLEND_LANES] + BLEND_LANES > source.shape[2]:
        by_vectors -= BLEND_LANES
    for ink in range(len(source)):
        for y in range(source.shape[1]):
            row, target = source[ink, y], out[ink, top + y]
            for x in range(0, by_vectors, BLEND_LANES):
                blend_pairs(target, x, row, starts[uint64(x)], picks, x, weights[0], x)
            for x in range(uint64(by_vectors), uint64(len(starts))):
                total = WHOLE // 2
                for tap in range(len(weights)):
                    total += row[uint64(starts[x] + tap)] * weights[tap, x]
                target[x] = total >> 8


@kernel
def _scale_down(
    source: Bytes,
    starts: NDArray[np.uint32],
    weights: NDArray[np.uint16],
    sums: NDArray[np.uint16],
    out: Bytes,
    top: int,
    left: int,
) -> None:
    last = len(weights) - 1
    for ink in range(len(source)):
        for y in range(len(starts)):
            target, row, share = out[ink, top + y, left:], source[ink, starts[y]], weights[0, y]
            for tap in range(1, last):
                other, weight = source[ink, starts[y] + tap], weights[tap, y]
                for x in range(len(sums)):
                    sums[x] = (sums[x] if tap > 1 else 0) + other[x] * weight
            other, weight = source[ink, starts[y] + last], weights[last, y] * uint16(last > 0)
            for x in range(len(sums)):
                total = sums[x] + row[x] * share + other[x] * weight + WHOLE // 2
                target[x] = uint16(total) >> 8


class Resampler:
    """Gives the ink amounts of any rows of a sheet. Colour is separated before it is scaled."""

    def __init__(
        self, raster: Raster, separate: Separator, content: Box, visible: Box, edges: Edges
    ) -> None:
        self._edges = edges
        self._raster, self._separate, self.visible = raster, separate, visible
        self.concurrent = raster.concurrent
        part = visible.moved(-content.left, -content.top)
        self._same_size = (raster.width, raster.height) == (content.width, content.height)
        across = make_filter(raster.width, content.width, part.left, part.right, edges)
        self._down = make_filter(raster.height, content.height, part.top, part.bottom, edges)
        (left, right), (top, bottom) = across.span(0, part.width), self._down.span(0, part.height)
        self._across = across._replace(starts=across.starts - np.uint32(left))
        self._picks = _window_picks(self._across)
        self.source_box = Box(left, top, right, bottom)  # all that is printed

    def fill(self, top: int, out: Bytes) -> None:
        """Write into `out`, which is (inks, rows, sheet width) from row `top`, and blank."""
        box = self.visible.within(Box(0, top, out.shape[2], top + out.shape[1]))
        if not box.height:
            return
        first, stop = box.top - self.visible.top, box.bottom - self.visible.top
        source_top, source_bottom = self._down.span(first, stop)
        source = self.source_box._replace(top=source_top, bottom=source_bottom)
        if self._same_size:
            self._separate(self._raster.read(source), out, box.top - top, box.left)
            return
        _scale_down(
            self._scaled_across(source, len(out)),
            self._down.starts[first:stop] - np.uint32(source_top),
            np.ascontiguousarray(self._down.weights[:, first:stop]),
            np.zeros(box.width, np.uint16),
            out,
            box.top - top,
            box.left,
        )
        if self._edges == "bilevel" and len(self._down.weights) + len(self._across.weights) > 2:
            part = out[:, *box.moved(0, -top).slices]
            part[...] = (part >= 128) * np.uint8(255)

    def _scaled_across(self, source: Box, inks: int) -> Bytes:
        scaled = np.empty((inks, source.height, self.visible.width), np.uint8)
        rows = max(1, _STRIP_PIXELS // source.width)
        for top in range(source.top, source.bottom, rows):
            strip = source._replace(top=top, bottom=min(top + rows, source.bottom))
            amounts = np.zeros((inks, strip.height, strip.width), np.uint8)
            self._separate(self._raster.read(strip), amounts, 0, 0)
            _scale_across(amounts, *self._across, self._picks, scaled, top - source.top)
        return scaled
