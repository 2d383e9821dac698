"""Finds tiles that hold a whole number of screen periods at a given ruling and angle."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rip.model.inks import INKS, OTHERS
from rip.model.resolution import Resolution
from rip.options.halftone import HalftoneOptions
from rip.support.errors import UsageError
from rip.support.spelling import flag

ANGLE_TOLERANCE = 0.045  # degrees
RULING_TOLERANCE = 0.004
MIN_PERIOD = 2  # dots
MIN_TILE_DOTS = 16384  # enough levels for 256 tones after a tone curve
MAX_TILE_DOTS = 40_000_000
_LARGE_TILE_DOTS = 400_000  # past this, a tile is laid like bricks
_BRICK_PERIODS = 8  # the least height of one, so that ink does not feed back on itself


class Tile(NamedTuple):
    """Each row of tiles lies `shift` dots left of the row above.

    A tile spans `across` periods along the screen's angle, and `up` along the square to it. Down
    its side, it spans `rises` periods of each.
    """

    width: int
    height: int
    across: int
    up: int
    rises: tuple[float, float]
    shift: int = 0

    def frequencies(self, dpi: Resolution) -> tuple[complex, complex]:
        """Both vectors in lines per inch, with y up, and the second turned back onto the first."""
        x, y = dpi.x / self.width, dpi.y / self.height
        return complex(self.across * x, self.rises[0] * y), complex(self.rises[1] * y, self.up * x)

    def lpi(self, dpi: Resolution) -> float:
        return abs(self.frequencies(dpi)[0])

    def angle(self, dpi: Resolution) -> float:
        vector = self.frequencies(dpi)[0]
        return math.degrees(math.atan2(vector.imag, vector.real))

    def miss(self, dpi: Resolution, lpi: float, angle: float) -> float:
        """The worst error, as a multiple of its tolerance."""
        ratios = [vector / (lpi * _direction(angle)) for vector in self.frequencies(dpi)]
        return max(
            *(abs(abs(ratio) - 1) / RULING_TOLERANCE for ratio in ratios),
            *(abs(math.degrees(math.atan2(r.imag, r.real))) / ANGLE_TOLERANCE for r in ratios),
        )


def ruling(options: HalftoneOptions, dpi: Resolution) -> float:
    """The lpi asked for, or one that suits: 54 at 300 dpi, 85 at 600, 135 at 1200."""
    coarsest = min(dpi)
    lpi = options.lpi or min(round(85 * (coarsest / 600) ** (2 / 3)), coarsest / 5, 175)
    if coarsest / lpi < MIN_PERIOD:
        finest = f"{coarsest / 5:g}"
        raise UsageError(
            f"{lpi:g} lpi is too fine for {dpi} dpi; choose {flag('lpi', finest)} or less",
            option="lpi",
        )
    return float(lpi)


def tiles(options: HalftoneOptions, dpi: Resolution) -> dict[str, Tile]:
    """Each ink's tile. Three inks that are 30 degrees apart share a size, and close exactly."""
    angles = tuple(item for item in options.angle.items() if item[0] != OTHERS)
    return _tiles(ruling(options, dpi), angles, dpi)


@functools.cache
def _tiles(lpi: float, angles: tuple[tuple[str, float], ...], dpi: Resolution) -> dict[str, Tile]:
    found: dict[str, Tile] = {}
    by_ink = dict(angles)
    spots = [ink for ink, _ in angles if ink not in [*INKS]]
    for trio in (*map(set, ("cmk", "cmy", "cyk", "myk")), *itertools.combinations(spots, 3)):
        inks = [ink for ink in by_ink if ink in trio and ink not in found]
        family = tuple(by_ink[ink] for ink in inks)
        if sorted(round(angle - family[0], 6) % 90 for angle in family) == [0, 30, 60]:
            closed = _search(lpi, family, dpi)
            # A shared tile cannot be laid like bricks, so many large ones would be slow to build.
            if inks[0] not in spots or closed[0].width * closed[0].height <= _LARGE_TILE_DOTS:
                found.update(zip(inks, closed, strict=True))
    return {ink: found.get(ink) or _single(lpi, angle, dpi) for ink, angle in angles}


def _single(lpi: float, angle: float, dpi: Resolution) -> Tile:
    """Large cells, and angles just off an axis, need a wide tile. A shift lets it be low."""
    (tile,) = _search(lpi, (angle,), dpi)
    if tile.width * tile.height <= _LARGE_TILE_DOTS:
        return tile
    slips = np.outer((-tile.across, tile.up), np.arange(tile.width)) / tile.width
    for height in range(round(_BRICK_PERIODS * dpi.y / lpi), tile.height // 2):
        wanted = np.array(tile.rises)[:, None] * height / tile.height
        rises = np.rint(wanted - slips) + slips
        shift = int(np.hypot(*(rises - wanted)).argmin())
        brick = tile._replace(height=height, rises=tuple(rises[:, shift].tolist()), shift=shift)
        if brick.miss(dpi, lpi, angle) <= 1:
            return brick
    return tile


def _direction(angle: float) -> complex:
    return complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))


def _nearest(vector: complex) -> complex:
    return complex(round(vector.real), round(vector.imag))


def _candidates(angles: tuple[float, ...]) -> Iterator[list[complex]]:
    """Whole numbers of periods at each angle, growing. Of three, one is the others' difference."""
    first = _direction(angles[0])
    for longer_side in range(1, 1200):
        u = _nearest(first * longer_side / max(abs(first.real), abs(first.imag)))
        v = _nearest(u * _direction(60))
        by_offset = {0: u, 60: v, 30: (u - v) * 1j}
        offsets = (divmod(round(angle - angles[0]), 90) for angle in angles)
        yield [by_offset[offset] * 1j ** (turns % 4) for turns, offset in offsets]


def _search(lpi: float, angles: tuple[float, ...], dpi: Resolution) -> list[Tile]:
    """The smallest tiles within tolerance, or else the best that are not too large."""
    best: tuple[float, list[Tile]] | None = None
    for vectors in _candidates(angles):
        inches = sum(map(abs, vectors)) / len(vectors) / lpi
        width, height = round(inches * dpi.x), round(inches * dpi.y)
        if width * height < MIN_TILE_DOTS:
            continue
        if best and width * height > MAX_TILE_DOTS:
            break
        found = [
            Tile(width, height, round(v.real), round(v.imag), (v.imag, v.real)) for v in vectors
        ]
        miss = max(tile.miss(dpi, lpi, a) for tile, a in zip(found, angles, strict=True))
        if best is None or miss < best[0]:
            best = miss, found
        if miss <= 1:
            break
    assert best
    return best[1]
