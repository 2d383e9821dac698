"""Moves each cluster's ink to the dark side of the edge that crosses its cell.

A cell keeps as many dots as its mean tone gets from the screen, so tone holds. Cells without an
edge are left to the screen, so flat areas stay calm.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import int32, kernel, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.halftone.compact import Lattice
    from rip.model.pages import Box, Bytes, Curve

_CONTRAST = 12  # levels within a cell; less is no edge
_PULL = 3  # halves: the weight of a dot's own tone against its place in the cluster
_SETTLED = 1 << 20  # outweighs both, for white and solid dots


@kernel
def _follow_row(
    amounts: Bytes,
    start: int,
    stop: int,
    step: int,
    cell: NDArray[np.int64],
    limits: NDArray[np.uint16],
    curve: Curve,
    keys: NDArray[np.int32],
) -> None:
    """Places are in the flat `amounts`. The row's cells have the `limits` in turn."""
    size, turn = len(cell), -1
    for at in range(start, stop, step):
        turn = turn + 1 if turn + 1 < len(limits) else 0
        least, most, total, count = 255, 0, 0, 0
        for n in range(size):
            amount = amounts[uint64(at + cell[n])]
            least, most, total = min(least, amount), max(most, amount), total + curve[amount]
        if most - least < _CONTRAST:
            continue
        for n in range(size):
            amount, limit = amounts[uint64(at + cell[n])], int(limits[turn, n])
            count += int(total > size * limit)
            settled = _SETTLED * (int(amount == 0) - int(amount == 255))
            keys[n] = (2 * limit - _PULL * int(curve[amount]) + settled) * size + n
        for n in range(size):
            rank, place = int32(0), uint64(at + cell[n])
            for other in range(len(keys)):
                rank = int32(rank + int32(keys[other] < keys[n]))
            if 0 < amounts[place] < 255:
                amounts[place] = 255 if rank < count else 0


def follow_edges(
    amounts: Bytes, top: int, box: Box, lattice: Lattice, tile: NDArray[np.uint16], curve: Curve
) -> None:
    """Makes the cells on edges within `box` white and solid. `amounts` starts at row `top`.

    Only whole cells change, so the first and last `2 * lattice.down` rows are not to be used.
    """
    (height, width), (across, down, _), cell = amounts.shape, lattice, lattice.cell()
    flat, places, keys = amounts.reshape(-1), cell @ (width, 1), np.zeros(len(cell), np.int32)
    step, right = 2 * across, min(box.right, width - across)
    first = -(-max(box.top, top + down) // down) * down
    for y in range(first, min(box.bottom, top + height - down), down):
        left = max(box.left, across)
        left += (y // down * across - left) % step
        columns = left + np.arange(0, tile.shape[1], step)[:, None] + cell[:, 1]
        limits = np.ascontiguousarray(tile[(y + cell[:, 0]) % len(tile), columns % tile.shape[1]])
        at = (y - top) * width
        _follow_row(flat, at + left, at + right, step, places, limits, curve, keys)
