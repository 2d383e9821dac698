"""A blue-noise threshold mask, by Ulichney's void-and-cluster method."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone.bits import ink_seed
from rip.halftone.matrices import by_rank
from rip.support import cache
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.resolution import Resolution

    Ints = NDArray[np.int64]

SIDE = 192
SIGMA = 1.5
_REACH = 10  # wide enough to space out the first few dots
_INKED = 1 << 50  # added to a dot's own energy: voids are then minima, and clusters maxima


@inline
def _change(energy: Ints, extremes: Ints, blur: Ints, place: int, sign: int) -> None:
    """Add or remove a dot. `extremes` has each row's lowest and highest energy."""
    y, x = divmod(place, SIDE)
    energy[y, x] += sign * _INKED
    for j in range(len(blur)):
        at = (y + j - _REACH) % SIDE
        row = energy[at]
        for i in range(len(blur)):
            row[(x + i - _REACH) % SIDE] += sign * blur[j, i]
        lowest = highest = row[0]
        for i in range(SIDE):
            lowest, highest = min(lowest, row[i]), max(highest, row[i])
        extremes[at, 0], extremes[at, 1] = -lowest, highest


@inline
def _find(energy: Ints, extremes: Ints, cluster: int) -> int:
    """The place of the tightest cluster, or with 0 of the largest void."""
    y = x = 0
    for row in range(SIDE):
        if extremes[row, cluster] > extremes[y, cluster]:
            y = row
    while energy[y, x] != (extremes[y, 1] if cluster else -extremes[y, 0]):
        x += 1
    return y * SIDE + x


@kernel
def _rank_places(start: Ints, blur: Ints, energy: Ints, extremes: Ints, ranks: Ints) -> None:
    count = len(start)
    for place in start:
        _change(energy, extremes, blur, place, 1)
    for _ in range(len(ranks)):  # move dots from clusters to voids until one falls back
        cluster = _find(energy, extremes, 1)
        _change(energy, extremes, blur, cluster, -1)
        void = _find(energy, extremes, 0)
        _change(energy, extremes, blur, void, 1)
        if void == cluster:
            break
    for rank in range(count - 1, -1, -1):
        start[rank] = _find(energy, extremes, 1)
        _change(energy, extremes, blur, start[rank], -1)
    for rank in range(len(ranks)):
        place = start[rank] if rank < count else _find(energy, extremes, 0)
        _change(energy, extremes, blur, place, 1)
        ranks[place] = rank


def _build(seed: int, aspect: float) -> NDArray[np.uint16]:
    down, across = np.indices((2 * _REACH + 1,) * 2) - _REACH
    distance = across**2 / aspect + down**2 * aspect  # squared, on paper
    blur = np.rint(2**40 * np.exp(-distance / (2 * SIGMA**2))).astype(np.int64)
    start = np.random.RandomState(seed % 2**32).permutation(SIDE * SIDE)[: SIDE * SIDE // 10]
    energy, ranks = np.zeros((SIDE, SIDE), np.int64), np.empty(SIDE * SIDE, np.int64)
    _rank_places(start.astype(np.int64), blur, energy, np.zeros((SIDE, 2), np.int64), ranks)
    return by_rank(ranks.reshape(SIDE, SIDE))


def blue_noise_thresholds(seed: int, ink: str, dpi: Resolution) -> NDArray[np.uint16]:
    recipe = (ink_seed(seed, ink), min(max(dpi.x / dpi.y, 0.25), 4.0))
    key = (recipe, cache.source_digest(__file__))
    return cache.cached_array("blue-noise", key, lambda: _build(*recipe))
