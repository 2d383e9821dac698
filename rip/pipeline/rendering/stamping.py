"""Paints a drawing's stamps: as amounts, or where they are solid black, straight as dots."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.pipeline.rendering.drawing_layers import amounts_of
from rip.pipeline.rendering.layer import in_band
from rip.support.compiled import inline, kernel, uint64
from rip.support.compiled.vector import set_bits

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.color import Separator
    from rip.model.drawing import Stamps
    from rip.model.pages import Box, Bytes

_WORD_DOTS = 56  # that one word holds, wherever they start in its first byte


@inline
def _paint(row: Bytes, start: int, stop: int, amount: int) -> None:
    """An amount of -1 sets packed dots."""
    if amount >= 0:
        for column in range(start, stop):
            row[uint64(column)] = amount
        return
    while start < stop:
        count = min(stop - start, _WORD_DOTS)
        at = min(start >> 3, len(row) - 8)
        set_bits(row, at, (1 << count) - 1 << 64 - count - (start - 8 * at))
        start += count


@kernel
def _stamp(
    table: NDArray[np.int32],
    runs: NDArray[np.int16],
    amounts: NDArray[np.int16],
    top: int,
    out: Bytes,
) -> None:
    for n in range(len(table)):
        x, y = table[n, 0], table[n, 1]
        first = max(top, table[n, 9], y + table[n, 5] >> 1)
        stop = min(top + out.shape[1], table[n, 11], y + table[n, 6] + 1 >> 1)
        left, right = table[n, 8], table[n, 10]
        for plate in range(len(out) if first < stop else 0):
            amount, rows = amounts[table[n, 7], plate], out[plate]
            if table[n, 2] < 0:
                start, end = max(left, x >> 1), min(right, x + table[n, 4] >> 1)
                for row in range(first, stop):
                    _paint(rows[uint64(row - top)], start, end, amount)
                continue
            for run in range(table[n, 2 + (y & 1)], table[n, 3 + (y & 1)]):
                at = uint64(run)
                row = y + runs[at, 0] >> 1
                if first <= row < stop:
                    start = max(left, x + runs[at, 1] + 1 >> 1)
                    end = min(right, x + runs[at, 2] + 1 >> 1)
                    _paint(rows[uint64(row - top)], start, end, amount)


class Stamper:
    """`corner` is where the page's top left dot lies on the sheet."""

    concurrent = True

    def __init__(
        self,
        stamps: Stamps,
        separate: Separator,
        plates: int,
        corner: tuple[int, int],
        visible: Box,
    ) -> None:
        self.areas = [area.moved(*corner).within(visible) for area in stamps.areas]
        self.visible = visible
        self._runs, self._table = stamps.runs, stamps.table.copy()
        self._table[:, :2] += 2 * np.array(corner, np.int32)
        self._table[:, 8:] = (self._table[:, 8:] + corner * 2).clip(
            visible[:2] * 2, visible[2:] * 2
        )
        self._amounts = amounts_of(stamps.colors, separate, plates).astype(np.int16)
        self._as_dots = np.full_like(self._amounts, -1)

    @property
    def is_solid(self) -> bool:
        return bool((self._amounts[self._table[:, 7]] == 255).all())

    def fill(self, top: int, out: Bytes) -> None:
        if in_band(self.visible, top, out).height:
            _stamp(self._table, self._runs, self._amounts, top, out)

    def set_dots(self, top: int, planes: Bytes) -> None:
        """For solid stamps, on packed rows of at least eight bytes."""
        if any(area.top < top + planes.shape[1] and top < area.bottom for area in self.areas):
            _stamp(self._table, self._runs, self._as_dots, top, planes)
