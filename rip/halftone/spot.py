"""Builds a spot screen's threshold array.

Ranked by spot value alone, a large tile's dots come out unequal, which shows as blotches. So the
tile is inked dot by dot, each time where the spot's rank plus the blurred ink so far is lowest.
The blurred ink is smooth, so it is kept for zones of several dots, and within a zone the spot's
order holds. That keeps the cost for each dot the same however large the cells are.
"""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, geometry
from rip.halftone.geometry import Tile
from rip.model import spot_functions
from rip.support import cache
from rip.support.compiled import float32, kernel, uint32, uint64
from rip.support.compiled.vector import FLOAT_LANES, add_scaled
from rip.support.errors import UsageError
from rip.support.log import log

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.resolution import Resolution
    from rip.model.spot_functions import SpotFunction
    from rip.options.halftone import HalftoneOptions

    Floats = NDArray[np.float32]
    Ints = NDArray[np.int32]
    Words = NDArray[np.uint16]

FEEDBACK = 40.0
BLUR_PERIODS = 0.7
_BLUR_REACH = 3.6  # in sigmas
_GRID = 256  # the spot function is sampled this finely, and interpolated
_WORK = 1.5e8  # multiplications for one tile; it sets how fine the zones are


def spot_thresholds(options: HalftoneOptions, ink: str, dpi: Resolution) -> Words:
    tile, lpi = geometry.tiles(options, dpi)[ink], geometry.ruling(options, dpi)
    if tile.miss(dpi, lpi, options.angle[ink]) > 1.1:
        log.warning(
            "%g lpi at %g degrees needs too large a tile; using %.2f lpi at %.2f degrees",
            *(lpi, options.angle[ink], tile.lpi(dpi), tile.angle(dpi)),
        )

    def ranks() -> Floats:
        period = tile.width / math.hypot(tile.across, tile.up)
        if isinstance(options.spot, str) and spot_functions.stretch(options.spot, period) == 1:
            return _plain_rank_table(options.spot)
        return _rank_table(spot_functions.spot_function(options.spot, period))

    # A callable has no name to go by, so its values stand for it.
    shape = options.spot if isinstance(options.spot, str) else ranks().tobytes()
    key = (tile, shape, *map(cache.source_digest, (__file__, spot_functions.__file__)))
    return cache.cached_array("screen", key, lambda: _build(tile, ranks()))


@functools.lru_cache(maxsize=4)
def _plain_rank_table(shape: str) -> Floats:
    """Unstretched, as in an endless cell, a shape ranks alike for every ink and ruling."""
    return _rank_table(spot_functions.spot_function(shape, math.inf))


def _rank_table(function: SpotFunction) -> Floats:
    """For each (y, x) on the grid, the share of the cell that inks before it."""
    places = np.linspace(-1, 1, _GRID + 1).tolist()
    try:
        found = np.array([[float(function(x, y)) for x in places] for y in places])
    except Exception as error:
        raise UsageError(
            f"the spot function failed ({error!r}); it must take x and y and return a number"
        ) from error
    if not np.isfinite(found).all() or found.min() == found.max():
        raise UsageError("the spot function ranks nothing; it must give finite values that vary")
    _, which, counts = np.unique(-found, return_inverse=True, return_counts=True)
    return np.asarray(((counts.cumsum() - counts / 2) / found.size)[which], np.float32)


@kernel
def _sample_ranks(
    table: Floats, across: int, up: int, rise: float, cross_rise: float, out: Words
) -> None:
    height, width = out.shape
    for y in range(height):
        for x in range(width):
            right, above = (x + 0.5) / width, -(y + 0.5) / height
            u, v = across * right + rise * above, cross_rise * above - up * right
            u, v = (u - math.floor(u)) * (_GRID - 1e-9), (v - math.floor(v)) * (_GRID - 1e-9)
            i, j = int(u), int(v)
            low = table[j, i] + (u - i) * (table[j, i + 1] - table[j, i])
            high = table[j + 1, i] + (u - i) * (table[j + 1, i + 1] - table[j + 1, i])
            out[y, x] = int((low + (v - j) * (high - low)) * SOLID)


@kernel
def _grow(
    ranks: Words,
    queue: Ints,
    zones: Ints,
    scores: Floats,
    due: Ints,
    blurred: Floats,
    tops: Ints,
    down: Floats,
    lefts: Ints,
    across: Floats,
    shift: int,
    sweeps: int,
    batch: int,
    out: Words,
) -> None:
    """Raise a level in small steps, inking the zones that lie below it: a heap would cost more.

    A zone is its row, its column, and the start and end of its dots in `queue`. Its score only
    rises, so an old one is a lower bound. Blur that leaves the tile at the right stays in extra
    columns, which count for the first ones.
    """
    width, taps, inked, level = len(lefts), across.shape[1], 0, 0.0
    rows, columns = len(blurred), blurred.shape[1] - taps
    while inked < len(queue):
        level += (FEEDBACK + 1) / sweeps
        count = 0
        for n in range(len(scores)):  # without a branch, which would be mispredicted
            due[uint64(count)] = n
            count += scores[uint64(n)] < level
        for turn in range(count):
            n = uint32(due[uint64(turn)])
            while scores[n] < level:
                row, column, head, end = zones[n, 0], zones[n, 1], zones[n, 2], zones[n, 3]
                if head == end:
                    scores[n] = math.inf
                    break
                wrapped = blurred[uint32(row), uint32(column + columns)] if column < taps else 0.0
                near = blurred[uint32(row), uint32(column)]
                scores[n] = ranks[uint32(head)] / SOLID + near + wrapped
                if scores[n] >= level:
                    break
                dots = min(batch, end - head)
                for dot in range(head, head + dots):
                    out[queue[dot]] = int((inked + 0.5) * SOLID / len(queue))
                    inked += 1
                zones[n, 2] += dots
                y, x = divmod(queue[head + dots // 2], width)
                laps, row = divmod(tops[y], rows)
                x = (x + laps * shift) % width
                left, weights = lefts[x], across[x]
                for share in down[y]:
                    if row == rows:
                        row, x = 0, (x + shift) % width
                        left, weights = lefts[x], across[x]
                    line, factor = blurred[uint32(row)], float32(share * dots)
                    for i in range(0, taps, FLOAT_LANES):
                        add_scaled(line, left + i, weights, i, factor)
                    row += 1


def _blur_axis(dots: int, zones: int, sigma: float) -> tuple[Ints, Floats]:
    """For each dot along an axis, the first zone that its blur reaches, and the weights."""
    zone = dots / zones
    reach = math.ceil(_BLUR_REACH * sigma / zone)
    places = (np.arange(dots) + 0.5) / zone
    firsts = places.astype(int) - reach
    distances = (firsts[:, None] + np.arange(2 * reach + 1) + 0.5 - places[:, None]) * zone
    weights = np.exp(-0.5 * (distances / sigma) ** 2)
    weights /= weights.sum(axis=1, keepdims=True) * zone
    if weights.shape[1] > zones:  # wider than the tile, so it wraps onto itself
        weights = np.pad(weights, ((0, 0), (0, -weights.shape[1] % zones)))
        weights = weights.reshape(dots, -1, zones).sum(axis=1)
    return firsts.astype(np.int32), weights.astype(np.float32)


def _build(tile: Tile, table: Floats) -> Words:
    width, height = tile.width, tile.height
    dots = width * height
    wide, high = math.hypot(tile.across, tile.up), math.hypot(*tile.rises)  # in periods
    ranks = np.empty((height, width), np.uint16)
    _sample_ranks(table, tile.across, tile.up, *tile.rises, ranks)

    batch = max(1, int(dots / (wide * high * 800)))
    per_period = max(2, math.sqrt(_WORK * batch / dots) / (2 * _BLUR_REACH * BLUR_PERIODS))
    if tile.across * tile.up == 0 and width % wide == height % high == 0:
        per_period = 1  # cells of whole dots are all alike, and keep the spot's exact order
    columns, rows = (
        min(size, round(n * min(per_period, 8))) for size, n in ((width, wide), (height, high))
    )
    zone_x, zone_y = (
        ((np.arange(size) + 0.5) * count / size).astype(np.uint64)
        for size, count in ((width, columns), (height, rows))
    )
    # One sort of (zone, rank, place) lines up each zone's dots.
    keys = (zone_y * columns)[:, None] + zone_x
    keys <<= 16
    keys |= ranks
    keys <<= 26
    keys |= np.arange(dots, dtype=np.uint32).reshape(height, width)
    keys = keys.ravel()
    keys.sort()
    bounds = np.searchsorted(keys, np.arange(rows * columns + 1, dtype=np.uint64) << 42)
    queue, ranks = keys.astype(np.int32) & (1 << 26) - 1, (keys >> 26).astype(np.uint16)
    del keys

    # Zones are visited in a scattered order, so that ties lean no way, but by strips for the cache.
    index = np.arange(rows * columns)
    index = np.argsort(index // (64 * columns) + index * 0.6180339887 % 1)
    zones = np.stack([*divmod(index, columns), bounds[index], bounds[index + 1]], axis=1)
    tops, down = _blur_axis(height, rows, BLUR_PERIODS * height / high)
    lefts, across = _blur_axis(width, columns, BLUR_PERIODS * width / wide)
    across = np.pad(across, ((0, 0), (0, -across.shape[1] % FLOAT_LANES)))
    out = np.empty(dots, np.uint16)
    _grow(
        ranks,
        queue,
        zones.astype(np.int32),
        np.zeros(len(zones), np.float32),
        np.empty(len(zones), np.int32),
        np.zeros((rows, columns + across.shape[1]), np.float32),
        tops,
        down * np.float32(FEEDBACK),
        lefts % np.int32(columns),
        across,
        tile.shift,
        int(np.clip(_WORK / len(zones), 1024, 4096)),
        batch,
        out,
    )
    return out.reshape(height, width)
