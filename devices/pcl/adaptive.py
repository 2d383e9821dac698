"""Mode 5: rows in blocks, each with three bytes in place of a command of its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, kernel

from ..common.delta_row import take_row
from ..common.runlength import PADDING, copy
from .compress import RowEncoder, cheapest_mode, transfer_command

if TYPE_CHECKING:
    from rip.model.pages import Bytes

    from .compress import Counts

_MAX_BLOCK_BYTES, _MAX_COUNT = 32767, 65535
_DELTA, _EMPTY, _DUPLICATE = 3, 4, 5  # kinds of record
_RECORD_BYTES = 3
_ANY_MODE = 255
# The state that lasts from band to band.
_FILLED, _BLANK_ROWS, _DUPLICATES = range(3)


@inline
def _record(kind: int, number: int, block: Bytes, size: int) -> int:
    block[size], block[size + 1], block[size + 2] = kind, number >> 8, number & 255
    return size + _RECORD_BYTES


@kernel
def _encode_blocks(
    plane: Bytes,
    left: int,
    modes: Bytes,
    state: Counts,
    block: Bytes,
    row: Bytes,
    seed: Bytes,
    floors: Counts,
    trials: Bytes,
    out: Bytes,
) -> int:
    width, size, filled = len(row) - PADDING, 0, state[_FILLED]
    for y in range(len(plane)):
        length = take_row(plane[y, left >> 3 :], left & 7, row)
        if not length:
            state[_BLANK_ROWS] += 1
            continue
        skipped = state[_BLANK_ROWS]
        if filled + width + _RECORD_BYTES * (2 + skipped // _MAX_COUNT + 1) > _MAX_BLOCK_BYTES:
            size = copy(block, 0, filled, out, transfer_command(filled, out, size))
            filled = 0
        if skipped:
            state[_BLANK_ROWS], state[_DUPLICATES], seed[:] = 0, 0, 0
        while skipped:
            filled = _record(_EMPTY, min(skipped, _MAX_COUNT), block, filled)
            skipped -= min(skipped, _MAX_COUNT)

        # Between blocks some printers clear the seed row and some keep it.
        best, count = cheapest_mode(row, seed, filled > 0, length, modes, _ANY_MODE, floors, trials)
        if modes[best] == _DELTA and not count:
            earlier = state[_DUPLICATES] % _MAX_COUNT
            filled -= _RECORD_BYTES * (earlier > 0)
            filled, state[_DUPLICATES] = (
                _record(_DUPLICATE, earlier + 1, block, filled),
                earlier + 1,
            )
            continue
        filled, state[_DUPLICATES] = _record(modes[best], count, block, filled), 0
        filled = copy(trials[best] if modes[best] else row, 0, count, block, filled)
        copy(row, 0, width, seed, 0)
    state[_FILLED] = filled
    return size


class BlockEncoder(RowEncoder):
    """For one plane. A printer that has mode 5 has modes 2 and 3 within it."""

    def __init__(self, left: int, width: int) -> None:
        super().__init__(1, left, width, (2, 3), "offset", 1)
        self._state = np.zeros(3, np.int64)
        self._block = np.empty(_MAX_BLOCK_BYTES + PADDING, np.uint8)

    def skip(self, rows: int) -> None:
        self._state[_BLANK_ROWS] += rows

    def encode(self, planes: Bytes, first: int, stop: int) -> bytes:
        out = np.empty(self._rows.size * (stop - first) + 2 * _MAX_BLOCK_BYTES, np.uint8)
        settings = (self.left, self._modes, self._state, self._block)
        scratch = (self._rows[0], self._seeds[0], self._floors, self._trials)
        plane = np.ascontiguousarray(planes[0, first:stop])
        return out[: _encode_blocks(plane, *settings, *scratch, out)].tobytes()

    def finish(self) -> bytes:
        filled = int(self._state[_FILLED])
        return b"\x1b*b%dW" % filled + self._block[:filled].tobytes() if filled else b""
