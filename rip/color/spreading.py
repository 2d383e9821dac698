"""Choke and trap: ink amounts are shrunk or spread by a disc.

Arrays come with more rows above and below than are given back.
"""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.support.compiled import inline, int64, kernel, uint32

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from numpy.typing import NDArray

    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

    # Squared distances, in which a choke is _ONE, above eight bits of the amount that lies there.
    Depths = NDArray[np.uint32]

_HIDING = 230  # from this amount up, a darker ink hides what spreads under it
_ONE = 1 << 20
_FAR = 4 * _ONE << 8


class Reach(NamedTuple):
    """A disc's radius, in dots."""

    across: int
    down: int

    @classmethod
    def of(cls, inches: float, dpi: Resolution) -> Reach:
        return cls(*(max(round(inches * dots), inches > 0) for dots in dpi))


def spread(amounts: Bytes, reach: Reach) -> Bytes:
    """The greatest amount within reach. It takes `reach.down` rows of context.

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
                np.maximum(column, padded[top : top + rows], out=column)
        np.maximum(found, column, out=found)
        if offset:
            pairs = np.maximum(found[:, :-1], found[:, 1:])
            np.maximum(pairs[:, :-1], pairs[:, 1:], out=found[:, 1:-1])
    return found[:, 1:-1]


def trap(amounts: Bytes, hiders: Mapping[int, Sequence[int]], reach: Reach, out: Bytes) -> None:
    """Add to `out` each plate's spread under the solids of the plates that hide it."""
    inner = slice(reach.down, -reach.down)
    hiding = {n for above in hiders.values() for n in above}
    solids = {n: amounts[n] >= _HIDING for n in hiding if amounts[n].max() >= _HIDING}
    for plate, above in hiders.items():
        if own := [solids[n] for n in above if n in solids]:
            hidden = functools.reduce(np.logical_or, own)
            if (showing := amounts[plate] * ~hidden).any():
                np.maximum(out[plate], spread(showing, reach) * hidden[inner], out=out[plate])


def choke_context(reach: Reach) -> int:
    """The rows that `choked` needs on either side."""
    return 4 * reach.down + 4


def choked(cover: Bytes, reach: Reach) -> Bytes:
    """1 where an underbase may lie: not within reach of bare substrate, or of a far thinner tint.

    A stroke that is too thin for that loses a quarter of its width on either side.
    """
    context, margin = choke_context(reach), 4 * reach.across + 4
    based = (cover[context:-context] > 0).view(np.uint8)
    most, least = np.pad(cover.max(axis=0), 1), cover.min(axis=0)
    most = np.maximum(np.maximum(most[:-2], most[2:]), most[1:-1])
    has_edge = (least <= most >> 2) & (most > 0)
    has_edge[[0, -1]] = most[[0, -1]] > 0
    # Only the columns near an edge take any work.
    columns = np.flatnonzero(has_edge)
    for run in np.split(columns, np.flatnonzero(np.diff(columns) > 2 * margin) + 1):
        if len(run):
            left, right = max(0, run[0] - margin), min(len(least), run[-1] + 1 + margin)
            # Where the cut is not the sheet's side, it is no edge.
            padded = np.pad(cover[:, left:right], ((0, 0), (2, 2)), "edge")
            padded[:, :2] *= left > 0
            padded[:, -2:] *= right < len(least)
            based[:, left:right] = _cores(padded, reach, len(based))[:, 2:-2]
    return based


def _cores(cover: Bytes, reach: Reach, rows: int) -> Bytes:
    side = 2 * reach.across + 3
    down = np.arange(2 * reach.down + 2) / (reach.down + 0.25)
    across = np.arange(-side, side + 1) / (reach.across + 0.25)
    costs = [(256 * np.rint(_ONE * d**2)).clip(0, _FAR).astype(np.uint32) for d in (down, across)]
    edges, kept = np.empty(cover.shape, np.uint32), np.empty((rows, cover.shape[1]), np.uint8)
    edges[0] = edges[-1] = edges[:, 0] = edges[:, -1] = _FAR
    _mark_edges(cover, edges)
    spare = (len(cover) - rows) // 2 - len(down)
    depths = np.full((len(cover) - 2 * spare, cover.shape[1] + 2 * side), _FAR, np.uint32)
    _measure_depths(edges[spare:-spare], costs[0], costs[1], depths)
    _keep_cores(cover[spare:-spare], depths, reach.across, reach.down, kept)
    return kept


@kernel
def _mark_edges(cover: Bytes, edges: Depths) -> None:
    """An edge dot has a neighbour with four times its ink. Each dot gets the nearest one in its
    column: the rows to it, above its amount."""
    for y in range(1, len(cover) - 1):
        above, row, below = cover[y - 1], cover[y], cover[y + 1]
        found, last = edges[y], edges[y - 1]
        for x in range(len(row) - 2):
            own, most = row[x + 1], max(row[x], row[x + 2], above[x + 1], below[x + 1])
            is_edge = (own <= most >> 2) & (most > 0)
            found[x + 1] = uint32(own) if is_edge else uint32(last[x + 1] + 256)
    for y in range(len(cover) - 2, -1, -1):
        found, last = edges[y], edges[y + 1]
        for x in range(len(found)):
            found[x] = min(found[x], uint32(last[x] + 256))


@kernel
def _measure_depths(edges: Depths, down: Depths, across: Depths, out: Depths) -> None:
    for y in range(len(edges)):
        row = edges[y]
        for x in range(len(row)):
            if row[x] >> 8 < len(down):
                own, near = uint32(down[row[x] >> 8] | row[x] & 255), out[y, x:]
                for n in range(len(across)):
                    near[n] = min(near[n], uint32(own + across[n]))


@inline
def _is_near_ridge(depths: Depths, top: int, left: int, across: int, down: int) -> bool:
    """Whether the way inwards ends, or runs along a stroke, before it is twice as deep."""
    y, x, start = top, left, int64(depths[top, left]) >> 8
    depth, reach = start, 2 * math.sqrt(start / _ONE)
    while depth < 4 * start - 4:  # less the rounding
        if abs(y - top) > reach * (down + 0.25) or abs(x - left) > reach * (across + 0.25):
            return True
        from_y, from_x = y, x
        for j in (from_y, from_y - 1, from_y + 1):  # of equals, the straight way wins
            for i in (from_x, from_x - 1, from_x + 1):
                if depths[j, i] >> 8 > depth:
                    y, x, depth = j, i, int64(depths[j, i]) >> 8
        if y == from_y and x == from_x:
            return True
    return False


@kernel
def _keep_cores(cover: Bytes, depths: Depths, across: int, down: int, based: Bytes) -> None:
    top, left = (len(cover) - len(based)) // 2, (depths.shape[1] - based.shape[1]) // 2
    for y in range(len(based)):
        row, near, kept = cover[top + y], depths[top + y, left:], based[y]
        lost = False
        for x in range(len(kept)):
            kept[x] = (row[x] > 0) & ((near[x] >> 8 > _ONE) | (near[x] & 255 > row[x] >> 2))
            lost |= kept[x] != (row[x] > 0)
        for x in range(len(kept) * lost):
            if row[x] and not kept[x]:
                kept[x] = _is_near_ridge(depths, top + y, left + x, across, down)
