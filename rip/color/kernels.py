"""The colour stage's loops. Each writes (rows, columns, channels) into planes at (top, left)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.model.inks import LUMA
from rip.support.compiled import inline, kernel, uint32, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

# A table has a node at every fifth level: whole numbers, as LittleCMS gets 8 bits through Pillow.
STEP = 5
NODES = 255 // STEP + 1
_FIELD = (1 << 24) - 1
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
        black[x] = 255 - (uint32(total + 32768) >> 16)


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
    return packed(separate(np.ascontiguousarray(colors)))


def packed(amounts: Bytes) -> NDArray[np.uint64]:
    """The table for rows of up to four amounts."""
    lanes = np.pad(amounts, ((0, 0), (0, 4 - amounts.shape[1]))).astype("<u2", order="C")
    return lanes.view("<u8").ravel().astype(np.uint64)


def _level_steps() -> NDArray[np.int64]:
    """For each channel and level: its node's offset, its fraction of 256, and the channel's stride.

    The stride lies below the fraction, so that sorting the fractions sorts the strides too.
    """
    levels, strides = np.arange(256), np.array([[NODES * NODES], [NODES], [1]])
    nodes = np.minimum(levels // STEP, NODES - 2)
    fractions = ((levels - nodes * STEP) * 256 + STEP // 2) // STEP
    return np.asarray(fractions << 48 | strides << 24 | nodes * strides, np.int64)


_LEVEL_STEPS = _level_steps()


@kernel
def _interpolate(
    pixels: Bytes,
    steps: NDArray[np.int64],
    table: NDArray[np.uint64],
    mixes: NDArray[np.uint64],
    out: Bytes,
    top: int,
    left: int,
) -> None:
    far, channels = NODES * NODES + NODES + 1, pixels.shape[2]
    red, green, blue = steps[0], steps[1], steps[2]
    for y in range(len(pixels)):
        row = pixels[y]
        for x in range(len(row)):
            at = x * channels
            r, g, b = red[row.flat[at]], green[row.flat[at + 1]], blue[row.flat[at + 2]]
            most, least = max(r, g, b), min(r, g, b)
            high, low, corner = most >> 48, least >> 48, r + g + b & _FIELD
            middle = (r + g + b >> 48) - high - low
            mixes[x] = (
                table[uint64(corner)] * uint64(256 - high)
                + table[uint64(corner + (most >> 24 & _FIELD))] * uint64(high - middle)
                + table[uint64(corner + far - (least >> 24 & _FIELD))] * uint64(middle - low)
                + table[uint64(corner + far)] * uint64(low)
            )
        for ink in range(len(out)):
            plane = out[ink, top + y, left:]
            for x in range(len(mixes)):
                plane[x] = uint64(mixes[x] + _HALVES) >> uint64(16 * ink + 8) & uint64(255)


def rgb_through_table(
    pixels: Bytes, table: NDArray[np.uint64], out: Bytes, top: int, left: int
) -> None:
    """Tetrahedral interpolation: grays use only the table's gray nodes."""
    _interpolate(pixels, _LEVEL_STEPS, table, np.empty(pixels.shape[1], np.uint64), out, top, left)
