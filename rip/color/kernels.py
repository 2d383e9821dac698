"""The colour stage's loops. Each writes (rows, columns, channels) into planes at (top, left)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.color.separation import LUMA
from rip.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.pages import Bytes

# A table has a node at every fifth level: whole numbers, as LittleCMS gets 8 bits through Pillow.
STEP = 5
NODES = 255 // STEP + 1
_HALVES = np.uint64(0x0080_0080_0080_0080)


@kernel
def gray_to_black(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
    for y in range(len(pixels)):
        row, black = pixels[y], out[len(out) - 1, top + y, left:]
        for x in range(len(row)):
            black[x] = 255 - row.flat[x]


@inline
def _luma_row(row: Bytes, channels: int, black: Bytes) -> None:
    for x in range(len(row)):
        at = x * channels
        total = row.flat[at] * LUMA[0] + row.flat[at + 1] * LUMA[1] + row.flat[at + 2] * LUMA[2]
        black[x] = 255 - (np.uint32(total + 32768) >> np.uint32(16))


@kernel
def rgb_to_black(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
    for y in range(len(pixels)):
        if pixels.shape[2] == 4:  # a constant stride lets the compiler use vectors
            _luma_row(pixels[y], 4, out[0, top + y, left:])
        else:
            _luma_row(pixels[y], 3, out[0, top + y, left:])


def split_planes(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
    rows, columns, _ = pixels.shape
    out[:, top : top + rows, left : left + columns] = pixels.transpose(2, 0, 1)


def gray_through_table(pixels: Bytes, table: Bytes, out: Bytes, top: int, left: int) -> None:
    split_planes(table.take(pixels[..., 0], axis=0), out, top, left)


def bake(separate: Callable[[Bytes], Bytes]) -> NDArray[np.uint64]:
    """A table with each node's inks in the 16-bit lanes of one word, to be weighted together."""
    colors = np.indices((NODES,) * 3, np.uint8).reshape(3, -1).T * np.uint8(STEP)
    amounts = separate(np.ascontiguousarray(colors))
    lanes = np.pad(amounts, ((0, 0), (0, 4 - amounts.shape[1]))).astype("<u2", order="C")
    return lanes.view("<u8").ravel().astype(np.uint64)


@inline
def _cell(level: int) -> tuple[int, int]:
    """The node below a level, and how far past it the level lies, out of 256."""
    node = min(level * 205 >> 10, NODES - 2)
    return node, (level - node * STEP) * 205 >> 2


@kernel
def rgb_through_table(
    pixels: Bytes, table: NDArray[np.uint64], out: Bytes, top: int, left: int
) -> None:
    """Tetrahedral interpolation: grays use only the table's gray nodes."""
    far = NODES * NODES + NODES + 1
    last = len(out) - 1
    for y in range(len(pixels)):
        row = pixels[y]
        # With one ink, all four are the same plane, and the first lane is written last.
        first, second = out[0, top + y, left:], out[min(1, last), top + y, left:]
        third, fourth = out[min(2, last), top + y, left:], out[last, top + y, left:]
        for x in range(len(row)):
            r, dr = _cell(np.int64(row[x, 0]))
            g, dg = _cell(np.int64(row[x, 1]))
            b, db = _cell(np.int64(row[x, 2]))
            # Each axis's stride rides below its fraction, so that sorting needs no branches.
            along_r, along_g, along_b = dr << 16 | NODES * NODES, dg << 16 | NODES, db << 16 | 1
            most, least = max(along_r, along_g, along_b), min(along_r, along_g, along_b)
            high, low = most >> 16, least >> 16
            middle = dr + dg + db - high - low
            corner = (r * NODES + g) * NODES + b
            lanes = (
                table[np.uint64(corner)] * np.uint64(256 - high)
                + table[np.uint64(corner + (most & 0xFFFF))] * np.uint64(high - middle)
                + table[np.uint64(corner + far - (least & 0xFFFF))] * np.uint64(middle - low)
                + table[np.uint64(corner + far)] * np.uint64(low)
                + _HALVES
            )
            fourth[x], third[x] = lanes >> np.uint64(56), lanes >> np.uint64(40) & np.uint64(255)
            second[x] = lanes >> np.uint64(24) & np.uint64(255)
            first[x] = lanes >> np.uint64(8) & np.uint64(255)
