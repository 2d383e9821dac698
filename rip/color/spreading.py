"""Choke and trap: ink amounts are shrunk or spread by a disc.

Arrays come with `reach.down` more rows above and below than are given back.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

_HIDING = 230  # from this amount up, a darker ink hides what spreads under it


class Reach(NamedTuple):
    """A disc's radius, in dots."""

    across: int
    down: int

    @classmethod
    def of(cls, inches: float, dpi: Resolution) -> Reach:
        return cls(*(max(round(inches * dots), inches > 0) for dots in dpi))


def _over_disc(pick: np.ufunc, amounts: Bytes, reach: Reach) -> Bytes:
    """The least or greatest amount within reach; beyond the sides there is no ink.

    The disc is built from its outer columns inwards, each taller than the last, and all so far
    move out by a dot between them. So time follows the radius, not the area.
    """
    rows = len(amounts) - 2 * reach.down
    padded = np.pad(amounts, ((0, 0), (1, 1)))
    column, height = padded[reach.down : reach.down + rows].copy(), 0
    found = column.copy()
    for offset in range(reach.across, -1, -1):
        share = math.sqrt(1 - (offset / (reach.across + 0.25)) ** 2)
        while height < int((reach.down + 0.25) * share):
            height += 1
            for top in (reach.down - height, reach.down + height):
                pick(column, padded[top : top + rows], out=column)
        pick(found, column, out=found)
        if offset:
            pairs = pick(found[:, :-1], found[:, 1:])
            pick(pairs[:, :-1], pairs[:, 1:], out=found[:, 1:-1])
    return found[:, 1:-1]


def choked(cover: Bytes, reach: Reach) -> np.typing.NDArray[np.bool_]:
    """Where an underbase may lie: not within reach of bare substrate, or of a far thinner tint."""
    inner = cover[reach.down : len(cover) - reach.down]
    return _over_disc(np.minimum, cover, reach) > inner >> 2


def trap(amounts: Bytes, darkest_first: Sequence[int], reach: Reach, out: Bytes) -> None:
    """Add to `out` each plate's spread under those before it. Nothing spreads into the open."""
    darker, inner = np.zeros(amounts.shape[1:], bool), slice(reach.down, -reach.down)
    for plate in darkest_first:
        if darker[inner].any() and (showing := amounts[plate] * ~darker).any():
            spread = _over_disc(np.maximum, showing, reach) * darker[inner]
            np.maximum(out[plate], spread, out=out[plate])
        darker |= amounts[plate] >= _HIDING
