"""Undoes PNG's row filters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, int32, kernel, uint64

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_NONE, _LEFT, _ABOVE, _AVERAGE, _PAETH = range(5)


@inline
def _paeth(left: int, above: int, corner: int) -> int:
    """Whichever of the three is nearest to left + above - corner, without a branch."""
    low, high, split = min(left, above), max(left, above), 3 * corner - left - above
    other = low if high <= split else corner
    return high if split <= low else other


@kernel
def _unfilter(filtered: Bytes, out: Bytes, step: int) -> int:
    """`out` starts with the row above, and each of its rows with `step` zeros. 0 if all is well."""
    for y in range(len(filtered)):
        kind, row = filtered[y, 0], filtered[y, 1:]
        left, here, corner, above = out[y + 1], out[y + 1, step:], out[y], out[y, step:]
        if kind == _PAETH:
            for x in range(uint64(0), uint64(len(row))):
                here[x] = row[x] + _paeth(int32(left[x]), int32(above[x]), int32(corner[x]))
        elif kind == _AVERAGE:
            for x in range(uint64(0), uint64(len(row))):
                here[x] = row[x] + (int32(left[x]) + int32(above[x]) >> 1)
        elif kind == _ABOVE:
            for x in range(uint64(0), uint64(len(row))):
                here[x] = row[x] + above[x]
        elif kind == _LEFT:
            for x in range(uint64(0), uint64(len(row))):
                here[x] = row[x] + left[x]
        elif kind == _NONE:
            for x in range(uint64(0), uint64(len(row))):
                here[x] = row[x]
        else:
            return 1
    return 0


class Unfilter:
    """Takes a picture's filtered rows in order, and gives each lot as rows `stride` bytes apart."""

    def __init__(self, row_bytes: int, pixel_bytes: int, most_rows: int) -> None:
        self._step, self.stride = pixel_bytes, pixel_bytes + row_bytes
        # One spare row, as readers of the result want a whole stride for the last.
        self._rows = np.zeros((most_rows + 2, self.stride), np.uint8)

    def __call__(self, data: bytes) -> memoryview:
        """The result holds until the next call."""
        filtered = np.frombuffer(data, np.uint8).reshape(-1, 1 + self.stride - self._step)
        if _unfilter(filtered, self._rows, self._step):
            raise ValueError("a row has an unknown filter")
        self._rows[0] = self._rows[len(filtered)]
        return self._rows.ravel()[self.stride + self._step :].data
