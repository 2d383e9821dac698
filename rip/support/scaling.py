"""Scales planes of bytes, which are (planes, rows, columns), any rows at a time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.support.compiled import kernel, uint16, uint64
from rip.support.compiled.vector import BLEND_LANES, blend_pairs

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Bytes = NDArray[np.uint8]

WHOLE = 256  # what a dot's weights add up to: sums then fit 16 bits, and white and solid stay exact


class Filter(NamedTuple):
    """For each dot along one axis, its first source pixel and the weights from there on."""

    starts: NDArray[np.uint32]
    weights: NDArray[np.uint16]  # (taps, dots)

    def span(self, first: int, stop: int) -> tuple[int, int]:
        """The source pixels that a run of dots needs."""
        return int(self.starts[first]), int(self.starts[stop - 1]) + len(self.weights)


def make_filter(
    pixels: int, dots: int, first: int, stop: int, smooth: bool, cell: int = 1
) -> Filter:
    """The part from `first` to `stop` of a filter that scales `pixels` to `dots`.

    Smooth pictures take a triangle. Hard edges take the nearest pixel, or a box when reduced.
    A smooth picture's dots are alike in runs of `cell`, if its pixels are at least as large.
    """
    step = pixels / dots
    cell = max(1, min(cell, dots // pixels)) if smooth else 1
    centres = np.minimum((np.arange(first, stop) // cell + 0.5) * cell * step, pixels)
    if pixels == dots or (not smooth and step < 1):
        return Filter(centres.astype(np.uint32), np.full((1, stop - first), WHOLE, np.uint16))
    radius = max(step, 1) if smooth else (step + 1) / 2
    taps = min(math.ceil(2 * radius), pixels)
    starts = np.clip(np.floor(centres - radius + 0.5), 0, pixels - taps)
    weights = radius - np.abs(starts + np.arange(taps)[:, None] + 0.5 - centres)
    running = np.cumsum(weights.clip(0, None if smooth else 1), axis=0)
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


class Scaler:
    """Filters across and then down. Source columns count from the first that is needed."""

    def __init__(self, across: Filter, down: Filter) -> None:
        self.width, self.down = len(across.starts), down
        self.columns = across.span(0, self.width)
        self.blends = len(across.weights) + len(down.weights) > 2
        self._across = across._replace(starts=across.starts - across.starts[0])
        self._picks = _window_picks(self._across)

    def scale_across(self, source: Bytes, out: Bytes, top: int) -> None:
        _scale_across(source, *self._across, self._picks, out, top)

    def scale_down(
        self, wide: Bytes, first: int, stop: int, out: Bytes, top: int, left: int
    ) -> None:
        """Writes the rows from `first` to `stop`. `wide` is their span, scaled across."""
        starts, weights = self.down.starts[first:stop], self.down.weights[:, first:stop]
        sums = np.zeros(self.width, np.uint16)
        _scale_down(wide, starts - starts[0], np.ascontiguousarray(weights), sums, out, top, left)
