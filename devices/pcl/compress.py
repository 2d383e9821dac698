"""Encodes rows as PCL transfers, each in the cheapest compression mode that the printer has."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, int64, kernel, uint16, uint64
from rip.support.compiled.vector import LANES, copy_lanes, trailing_zeros, unequal_lanes

from ..runlength import PADDING, copy, least_size, next_triple, next_where, pack_runs

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Counts = NDArray[np.int64]

_MODE, _BLANK_ROWS = range(2)  # in the state that lasts from band to band
_ESC, _STAR, _B, _P, _PLUS, _ZERO, _M, _V, _W, _Y, _SMALL_Y = b"\x1b*bp+0mVWYy"
_SWITCH_BYTES = 2  # as in ESC*b3m12W
_MAX_SKIP = 32767
_HOPELESS = 1 << 30


@inline
def _extension(value: int, out: Bytes, size: int) -> int:
    """The bytes that follow a full field, where `value` is what did not fit."""
    while value >= 0:
        out[size] = min(value, 255)
        size, value = size + 1, value - 255
    return size


@inline
def _delta_row(row: Bytes, seed: Bytes, length: int, out: Bytes, limit: int) -> int:
    """Mode 3. Return the size; give up once that reaches `limit`."""
    at = done = size = 0
    while at < length and size < limit:
        # One mask of changed bytes serves several commands, of up to 8 bytes each.
        changed = (
            unequal_lanes(row, at, seed, at)
            | unequal_lanes(row, at + LANES, seed, at + LANES) << LANES
        )
        stop = at + 2 * LANES - 8
        while at + trailing_zeros(changed) < stop:
            gap = trailing_zeros(changed)
            count = trailing_zeros(~(changed >> gap) | 256)
            at, changed = at + gap, changed >> gap + count
            out[uint64(size)] = (count - 1) << 5 | min(at - done, 31)
            size = _extension(at - done - 31, out, size + 1)
            copy_lanes(out, size, row, at)
            size, at, done = size + count, at + count, at + count
        at = max(at, stop)
    return size


@inline
def _replacement_delta_row(row: Bytes, seed: Bytes, length: int, out: Bytes, limit: int) -> int:
    """Mode 9, likewise."""
    done = size = 0
    while size < limit:
        at = next_where(True, row, seed, 0, done, length)
        if at == length:
            break
        end = next_where(True, row, row, 1, at, length - 1) + 1
        if end - at > 2 or (end - at == 2 and (end == length or row[end] == seed[end])):
            while end - at > 2 and row[end - 1] == seed[end - 1]:
                end -= 1
            out[size] = 128 | min(at - done, 3) << 5 | min(end - at - 2, 31)
            size = _extension(end - at - 33, out, _extension(at - done - 3, out, size + 1))
            size = copy(row, at, 1, out, size)
        else:
            end = next_triple(row, at + 1, next_where(False, row, seed, 0, at, length))
            out[size] = min(at - done, 15) << 3 | min(end - at - 1, 7)
            size = _extension(end - at - 8, out, _extension(at - done - 15, out, size + 1))
            size = copy(row, at, end - at, out, size)
        done = end
    return size


@inline
def _parameter(value: int, letter: int, out: Bytes, size: int) -> int:
    power = 1
    while power * 10 <= value:
        power *= 10
    while power:
        out[size] = _ZERO + value // power % 10
        size, power = size + 1, power // 10
    out[size] = letter
    return size + 1


@inline
def _escape(group: int, out: Bytes, size: int) -> int:
    out[size], out[size + 1], out[size + 2] = _ESC, _STAR, group
    return size + 3


@inline
def transfer_command(count: int, out: Bytes, size: int) -> int:
    return _parameter(count, _W, out, _escape(_B, out, size))


@inline
def take_row(source: Bytes, shift: int, row: Bytes) -> int:
    """Copy a row, moved left by some bits. Return its length without the blank end."""
    length = len(row) - PADDING
    row[length - 1] = source[length - 1] << shift & 255
    following = source[1:]
    for x in range(min(length, len(following))):
        row[x] = uint16(uint16(source[x]) << 8 | following[x]) >> 8 - shift & 255
    while length >= LANES and not unequal_lanes(row, length - LANES, row, len(row) - LANES):
        length -= LANES
    while length and not row[length - 1]:
        length -= 1
    return length


@inline
def cheapest_mode(
    row: Bytes,
    seed: Bytes,
    seed_known: bool,
    length: int,
    modes: Bytes,
    current: int,
    floors: Counts,
    trials: Bytes,
) -> tuple[int, int]:
    """The index of the cheapest mode, and the row's size in it. Mode 0 is the first of `modes`."""
    width = len(row) - PADDING
    best, best_size, best_cost = 0, length, length + _SWITCH_BYTES * (current != 0)
    for n in range(1, len(modes)):
        floors[n] = 0 if seed_known or modes[n] == 2 else _HOPELESS
        if modes[n] != 9:  # whose runs can beat the count
            floors[n] += least_size(
                row,
                row if modes[n] == 2 else seed,
                int64(modes[n] == 2),
                length if modes[n] == 2 else width,
            )
        floors[n] += _SWITCH_BYTES * (modes[n] != current)
    for _ in range(1, len(modes)):
        n = 1
        for other in range(2, len(modes)):
            n = other if floors[other] < floors[n] else n
        if floors[n] >= best_cost:
            break
        if modes[n] == 2:
            size = pack_runs(row, length, trials[n], best_cost)
        elif modes[n] == 3:
            size = _delta_row(row, seed, width, trials[n], best_cost)
        else:
            size = _replacement_delta_row(row, seed, width, trials[n], best_cost)
        floors[n], cost = _HOPELESS, size + _SWITCH_BYTES * (modes[n] != current)
        if cost < best_cost:
            best, best_size, best_cost = n, size, cost
    return best, best_size


@kernel
def _encode_rows(
    planes: Bytes,
    first: int,
    stop: int,
    left: int,
    modes: Bytes,
    cursor_step: int,
    skip_keeps_seed: bool,
    state: Counts,
    rows: Bytes,
    seeds: Bytes,
    lengths: Counts,
    floors: Counts,
    trials: Bytes,
    out: Bytes,
) -> int:
    width, size = rows.shape[1] - PADDING, 0
    for y in range(first, stop):
        inked = 0
        for ink in range(len(planes)):
            length = take_row(planes[ink, y, left >> 3 :], left & 7, rows[ink])
            lengths[ink] = length
            inked |= length
        if not inked:
            state[_BLANK_ROWS] += 1
            continue

        skipped = state[_BLANK_ROWS]
        seed_known = not (skipped and skip_keeps_seed)
        if skipped:
            state[_BLANK_ROWS], seeds[:] = 0, 0
        while skipped > (0 if cursor_step else _MAX_SKIP):
            part = min(skipped, _MAX_SKIP // max(cursor_step, 1))
            size = _escape(_P if cursor_step else _B, out, size)
            out[size] = _PLUS
            size = _parameter(part * max(cursor_step, 1), _Y, out, size + (cursor_step > 0))
            skipped -= part

        for ink in range(len(planes)):
            row, seed, length = rows[ink], seeds[ink], lengths[ink]
            best, best_size = cheapest_mode(
                row, seed, seed_known, length, modes, state[_MODE], floors, trials
            )
            size = _escape(_B, out, size)
            if skipped and ink == 0:
                size = _parameter(skipped, _SMALL_Y, out, size)
            if modes[best] != state[_MODE]:
                state[_MODE] = modes[best]
                size = _parameter(int64(modes[best]), _M, out, size)
            size = _parameter(best_size, _W if ink == len(planes) - 1 else _V, out, size)
            size = copy(trials[best] if modes[best] else row, 0, best_size, out, size)
            copy(row, 0, width, seed, 0)
    return size


class RowEncoder:
    """One raster graphic: the dots from column `left`, `width` of them."""

    def __init__(
        self, inks: int, left: int, width: int, modes: tuple[int, ...], skip_rows: str, step: int
    ) -> None:
        self.left = left
        self._modes = np.array(sorted({0, *modes}), np.uint8)  # every printer has mode 0
        self._skipping = (step if skip_rows == "cursor" else 0, skip_rows == "offset-keeps-seed")
        self._state = np.array([0 if len(self._modes) == 1 else -1, 0], np.int64)
        rows = np.zeros((inks, (width + 7) // 8 + PADDING), np.uint8)
        trials = np.empty((len(self._modes), 3 * rows.shape[1]), np.uint8)
        self._rows, self._seeds, self._lengths = rows, rows.copy(), np.zeros(inks, np.int64)
        self._floors, self._trials = np.zeros(len(trials), np.int64), trials

    def skip(self, rows: int) -> None:
        self._state[_BLANK_ROWS] += rows

    def encode(self, planes: Bytes, first: int, stop: int) -> bytes:
        out = np.empty(self._rows.size * (stop - first) + 1024, np.uint8)
        settings = (self.left, self._modes, *self._skipping, self._state)
        scratch = (self._rows, self._seeds, self._lengths, self._floors, self._trials)
        return out[: _encode_rows(planes, first, stop, *settings, *scratch, out)].tobytes()

    def finish(self) -> bytes:
        """What it has held back."""
        return b""
