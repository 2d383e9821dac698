"""Encodes rows as PCL transfers, each in the cheapest compression mode that the printer has."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, int64, kernel

from ..common.delta_row import delta_row, replacement_delta_row, take_row
from ..common.runlength import PADDING, copy, least_size, pack_runs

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
            size = delta_row(row, seed, width, trials[n], best_cost)
        else:
            size = replacement_delta_row(row, seed, width, trials[n], best_cost, width + 1)[0]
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
