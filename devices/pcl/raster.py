"""One page's raster graphics. Nothing here depends on the pages before it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .adaptive import BlockEncoder
from .compress import RowEncoder

if TYPE_CHECKING:
    from rip.model.pages import Band, Box, Bytes

    from .model import PclModel


class PageRaster:
    def __init__(
        self, model: PclModel, inks: str, printable: Box, step: int, dpi: int, inset: int
    ) -> None:
        """A dot is `step` of the cursor's units, whose origin is `inset` of them from the edge."""
        self._model, self._inks, self._printable = model, inks, printable
        self._step, self._dpi, self._inset = step, dpi, inset
        self._encoder: RowEncoder | None = None

    def encode(self, band: Band) -> bytes:
        """Rows pack best from one of the sheet's bytes, and start there until a dot lies left."""
        planes, left = in_printer_order(band.planes, self._inks), self._printable.left
        split = planes.shape[1]
        if left % 8 and (not self._encoder or self._encoder.left != left):
            split = next(iter(np.flatnonzero(planes[:, :, left // 8].any(axis=0))), split)
        aligned = self._rows(planes, band.top, 0, split, -(-left // 8) * 8)
        return aligned + self._rows(planes, band.top, split, planes.shape[1], left)

    def ending(self) -> bytes:
        return self._encoder.finish() + self._model.end_command if self._encoder else b""

    def _rows(self, planes: Bytes, top: int, first: int, stop: int, left: int) -> bytes:
        if first == stop:
            return b""
        commands = b""
        if not self._encoder or left < self._encoder.left:
            inked = np.flatnonzero(planes[:, first:stop].any(axis=(0, 2)))
            if not len(inked):
                if self._encoder:
                    self._encoder.skip(stop - first)
                return b""
            first += int(inked[0])
            commands = self._start(left, top + first)
        assert self._encoder
        return commands + self._encoder.encode(planes, first, stop)

    def _start(self, left: int, top: int) -> bytes:
        model, inks, step, width = self._model, self._inks, self._step, self._printable.right - left
        commands = self.ending()
        commands += b"\x1b*p%dx%dY\x1b*t%dR" % (left * step - self._inset, top * step, self._dpi)
        if model.raster_size:
            commands += b"\x1b*r0f%dS" % width
        if inks != "k":
            commands += b"\x1b*r-%dU" % len(inks)
        modes = tuple(mode for mode in model.compression if mode != 5)
        # Mode 9 cannot be within a block, and on screened pages it saves more than blocks do.
        if 5 in model.compression and 9 not in modes and inks == "k":
            self._encoder = BlockEncoder(left, width)
            return commands + b"\x1b*r1A\x1b*b5M"
        self._encoder = RowEncoder(len(inks), left, width, modes, model.skip_rows, step)
        return commands + b"\x1b*r1A"


def in_printer_order(planes: Bytes, inks: str) -> Bytes:
    if inks == "cmy":
        return np.bitwise_or(planes[:3], planes[3:])  # three inks together print black
    return planes[[3, 0, 1, 2]] if inks == "kcmy" else planes
