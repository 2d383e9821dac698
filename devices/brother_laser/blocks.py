"""A page's rows in blocks. A row is a count of edits to the row above, as in PCL's mode 9."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Band
from rip.support.compiled import kernel

from ..common.delta_row import replacement_delta_row, take_row
from ..common.driverless import mirrored
from ..common.runlength import PADDING, copy
from ..common.strips import Strips
from .paper import BORDER

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes, Sheet

# What brlaser keeps to. Some models lose part of a page that has more in a block.
MAX_ROWS, MAX_BYTES = 64, 16350
MAX_EDITS, BLANK_ROW = 254, 255


@kernel
def _fill_block(
    plane: Bytes,
    left: int,
    row: Bytes,
    seed: Bytes,
    edits: Bytes,
    out: Bytes,
    filled: NDArray[np.int64],
) -> int:
    """As many rows as fit. Return their count; `filled` gets their bytes."""
    width, size = len(row) - PADDING, 0
    for y in range(len(plane)):
        count, length = BLANK_ROW, 0
        if take_row(plane[y, left >> 3 :], left & 7, row):
            for x in range(0 if y else width):  # what the printer holds is unknown: replace it all
                seed[x] = row[x] ^ 255
            length, count = replacement_delta_row(row, seed, width, edits, len(edits), MAX_EDITS)
        if size + 1 + length >= MAX_BYTES - 2:
            filled[0] = size
            return y
        out[size] = count
        size = copy(edits, 0, length, out, size + 1)
        copy(row, 0, width, seed, 0)
    filled[0] = size
    return len(plane)


class PageBlocks:
    def __init__(self, sheet: Sheet, upside_down: bool) -> None:
        left, self._top, right, bottom = (round(edge * sheet.dpi.x) for edge in BORDER)
        self._height, self._bottom = sheet.height, sheet.height - bottom
        self._left, self._width = left, sheet.width
        self._held: list[Bytes] | None = [] if upside_down else None
        self._strips = Strips(MAX_ROWS, self._bottom - self._top)
        row = np.zeros((sheet.width - left - right + 7) // 8 + PADDING, np.uint8)
        self._scratch = (row, row.copy(), np.empty(3 * len(row), np.uint8))
        self._out, self._filled = np.empty(MAX_BYTES + PADDING, np.uint8), np.zeros(1, np.int64)

    def encode(self, band: Band) -> bytes:
        top, rows = band.top, band.planes[0]
        if self._held is not None:
            self._held.append(mirrored(rows[::-1], self._width))
            if top + len(rows) < self._height:
                return b""
            top, rows = 0, np.concatenate(self._held[::-1])
        first = max(top, self._top)
        if not len(rows := rows[first - top : max(0, self._bottom - top)]):
            return b""
        strips = self._strips.add(Band(first - self._top, rows[None]))
        return b"".join(self._blocks(np.ascontiguousarray(strip.planes[0])) for strip in strips)

    def ending(self) -> bytes:
        return b""

    def _blocks(self, rows: Bytes) -> bytes:
        blocks = b""
        while len(rows):
            count = _fill_block(rows, self._left, *self._scratch, self._out, self._filled)
            data = count.to_bytes(2) + self._out[: self._filled[0]].tobytes()
            blocks, rows = blocks + b"%dw" % len(data) + data, rows[count:]
        return blocks
