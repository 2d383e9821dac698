"""The rows of PWG and Apple raster: a count of repeats, then runs of pixels."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, kernel, uint8, uint64
from rip.support.compiled.vector import copy_lanes, trailing_zeros, unequal_lanes

from ..common.runlength import PADDING, copy, next_where, pack_runs

if TYPE_CHECKING:
    from rip.model.pages import Bytes

MAX_REPEATS = 256
_LONGEST = 3 * 128  # bytes of a run of colours
_STEP, _PIXEL_STARTS = 30, 0o1111111111  # ten colours fit in a vector


@inline
def _next_pair(row: Bytes, at: int, stop: int) -> int:
    """The first colour from `at` that the next one repeats; else `stop`."""
    while at < stop - 3:
        lanes = unequal_lanes(row, at, row, at + 3)
        pairs = ~(lanes | lanes >> 1 | lanes >> 2) & _PIXEL_STARTS
        if pairs:
            found = at + trailing_zeros(pairs)
            return found if found < stop - 3 else stop
        at += _STEP
    return stop


@inline
def _colors_in(size: int) -> int:
    """A third, for the bytes of a run. Python's own division would also test for signs."""
    return size * 0x5556 >> 16


@inline
def _pack_colors(row: Bytes, length: int, out: Bytes, size: int) -> int:
    at = 0
    while at < length:
        stop = min(length, at + _LONGEST)
        count = _colors_in(next_where(True, row, row, 3, at, stop - 3) - at) + 1
        if count > 1:
            out[uint64(size)] = count - 1
            copy_lanes(out, size + 1, row, at)
            size += 4
        else:
            count = _colors_in(_next_pair(row, at, stop) - at)
            out[uint64(size)] = 257 - count & 255  # one alone is a run of one
            size = copy(row, at, 3 * count, out, size + 1)
        at += 3 * count
    return size


@inline
def _pack_bytes(row: Bytes, length: int, out: Bytes, size: int) -> int:
    """PackBits' runs, with each control byte negated."""
    end = size + pack_runs(row, length, out[size:], len(out))
    while size < end:
        control = out[size]
        out[size] = 256 - control & 255
        size += control + 2 if control < 128 else 2
    return size


@kernel
def _compress_rows(rows: Bytes, pixel_bytes: int, row: Bytes, out: Bytes) -> int:
    """`row` has room for one of them, and padding."""
    size = count_at = 0
    length = rows.shape[1]
    for y in range(len(rows)):
        source, changes = rows[y], uint8(y == 0)
        for x in range(length):
            changes = uint8(changes | row[x] ^ source[x])
            row[x] = source[x]
        if not changes:
            out[count_at] += 1
            continue
        out[size], count_at = 0, size
        if pixel_bytes == 3:
            size = _pack_colors(row, length, out, size + 1)
        else:
            size = _pack_bytes(row, length, out, size + 1)
    return size


def compress_rows(rows: Bytes, pixel_bytes: int = 1) -> bytes:
    """At most `MAX_REPEATS` of them. A pixel has three bytes, or else runs count single bytes."""
    row = np.zeros(rows.shape[1] + PADDING, np.uint8)
    out = np.empty(2 * len(rows) * len(row), np.uint8)
    return out[: _compress_rows(np.ascontiguousarray(rows), pixel_bytes, row, out)].tobytes()
