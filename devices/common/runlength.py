"""PackBits: PCL's mode 2 and ESC/P2's run-length coding."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, kernel
from rip.support.compiled.vector import LANES, copy_lanes, count_ones, trailing_zeros, unequal_lanes

if TYPE_CHECKING:
    from rip.model.pages import Bytes

PADDING = 2 * LANES  # bytes that must follow a row, as it is scanned a vector at a time
_ALL_LANES = (1 << LANES) - 1
_LONGEST = 128


@inline
def next_where(unequal: bool, a: Bytes, b: Bytes, shift: int, at: int, stop: int) -> int:
    """The first place from `at` where a[n] and b[n + shift] differ, or agree; else `stop`."""
    while at < stop:
        lanes = unequal_lanes(a, at, b, at + shift) ^ (0 if unequal else _ALL_LANES)
        if lanes:
            return min(at + trailing_zeros(lanes), stop)
        at += LANES
    return stop


@inline
def next_triple(row: Bytes, at: int, stop: int) -> int:
    """The first place from `at` where three equal bytes start; else `stop`."""
    while at < stop - 2:
        lanes = unequal_lanes(row, at, row, at + 1) | unequal_lanes(row, at, row, at + 2)
        if lanes != _ALL_LANES:
            found = at + trailing_zeros(~lanes)
            return found if found < stop - 2 else stop
        at += LANES
    return stop


@inline
def copy(source: Bytes, start: int, count: int, out: Bytes, size: int) -> int:
    """Append bytes to `out`, which has `size` so far; return its new size. It may overshoot."""
    for n in range(0, count, LANES):
        copy_lanes(out, size + n, source, start + n)
    return size + count


@inline
def least_size(a: Bytes, b: Bytes, shift: int, length: int) -> int:
    """The places where a[n] and b[n + shift] differ, plus the stretches of them.

    A coder spends a byte on each such place and one on each stretch, so this quick count tells
    when trying it is pointless.
    """
    size = carried = 0
    for at in range(0, length, LANES):
        lanes = unequal_lanes(a, at, b, at + shift)
        size += count_ones(lanes) + count_ones(lanes & ~(lanes << 1 | carried))
        carried = lanes >> LANES - 1
    return size


@inline
def pack_runs(row: Bytes, length: int, out: Bytes, limit: int) -> int:
    """Return the packed size. It gives up once that reaches `limit`."""
    at = size = 0
    while at < length and size < limit:
        if at + 1 < length and row[at] == row[at + 1]:
            end = next_where(True, row, row, 1, at, min(length, at + _LONGEST) - 1) + 1
            out[size], out[size + 1] = 257 - (end - at), row[at]
            size += 2
        else:
            end = min(next_triple(row, at, min(length, at + _LONGEST + 2)), at + _LONGEST)
            out[size] = end - at - 1
            size = copy(row, at, end - at, out, size + 1)
        at = end
    return size


@kernel
def _pack_rows(rows: Bytes, length: int, out: Bytes) -> int:
    size = 0
    for y in range(len(rows)):
        size += pack_runs(rows[y], length, out[size:], len(out))
    return size


def run_packer(packer: Callable[[Bytes, int, Bytes], int], rows: Bytes) -> bytes:
    """Gives a kernel built on `pack_runs` padded rows, their length, and room to write."""
    padded = np.zeros((len(rows), rows.shape[1] + PADDING), np.uint8)
    padded[:, : rows.shape[1]] = rows
    out = np.empty(2 * padded.size, np.uint8)
    return out[: packer(padded, rows.shape[1], out)].tobytes()


def pack_rows(rows: Bytes) -> bytes:
    """Each row packed by itself, one after another."""
    return run_packer(_pack_rows, rows)


def unpack_runs(data: bytes, at: int, enough: int, no_op: int | None) -> tuple[bytearray, int]:
    """Unpack until the data ends or `enough` bytes are out. Return them, and the place reached."""
    out = bytearray()
    while at < len(data) and len(out) < enough:
        control = data[at]
        if control < 128:
            out += data[at + 1 : at + control + 2]
            at += control + 2
        elif control == no_op:
            at += 1
        else:
            out += data[at + 1 : at + 2] * (257 - control)
            at += 2
    return out, at
