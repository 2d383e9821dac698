"""Rows of a sheet for work that needs their neighbours, while its layers are read downwards."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Callable

    from rip.model.pages import Bytes, Sheet

    # Writes amounts into blank (plates, rows, sheet width), whose first row is given.
    Fill = Callable[[int, Bytes], None]

BLOCK_DOTS = 2 << 20
_BANDS_KEPT = 4  # above the one asked for, as other threads may be that far behind


class Blocks:
    """Each block is filled once, and lies where it does whatever rows are asked for."""

    def __init__(
        self, fill: Fill, plates: int, sheet: Sheet, rows: int = 0, context: int = 0
    ) -> None:
        """Blocks have `rows` each. A later read may start up to `context` rows above an earlier."""
        self._fill, self._plates, self._sheet = fill, plates, sheet
        band = max(1, BLOCK_DOTS // (plates * sheet.width))
        self._rows = rows or band
        self._kept = context + _BANDS_KEPT * min(band, self._rows // 4 if rows else band)
        self._blocks: dict[int, tuple[threading.Lock, list[Bytes]]] = {}
        self._lock = threading.Lock()

    def _block(self, top: int) -> Bytes:
        with self._lock:
            lock, made = self._blocks.setdefault(top, (threading.Lock(), []))
        with lock:
            if not made:
                rows = min(self._rows, self._sheet.height - top)
                amounts = np.zeros((self._plates, rows, self._sheet.width), np.uint8)
                self._fill(top, amounts)
                made.append(amounts)
        return made[0]

    def pieces(self, top: int, bottom: int) -> list[tuple[slice, Bytes]]:
        """Parts of blocks, not to be changed, each with its rows counted from `top`."""
        found = []
        first, last = max(top, 0), min(bottom, self._sheet.height)
        with self._lock:
            for start in [s for s in self._blocks if s + self._rows <= top - self._kept]:
                del self._blocks[start]
        for start in range(first - first % self._rows, last, self._rows):
            upper, lower = max(start, first), min(start + self._rows, last)
            piece = self._block(start)[:, upper - start : lower - start]
            found.append((slice(upper - top, lower - top), piece))
        return found

    def fill(self, top: int, out: Bytes) -> None:
        for rows, piece in self.pieces(top, top + out.shape[1]):
            out[:, rows] = piece

    def read(self, top: int, bottom: int) -> Bytes:
        """Rows beyond the sheet are blank."""
        amounts = np.zeros((self._plates, bottom - top, self._sheet.width), np.uint8)
        self.fill(top, amounts)
        return amounts


class Window:
    """So many rows, in one array that moves down the sheet. It is for one thread at a time."""

    def __init__(self, fill: Fill, plates: int, sheet: Sheet, rows: int) -> None:
        self._fill, self._height, self._top = fill, sheet.height, -2 * rows
        self._amounts = np.zeros((plates, rows, sheet.width), np.uint8)
        self._band = max(1, BLOCK_DOTS // (plates * sheet.width))

    def at(self, top: int) -> Bytes:
        """Not to be changed. Rows beyond the sheet are blank."""
        amounts, (plates, rows, width) = self._amounts, self._amounts.shape
        kept = max(0, self._top + rows - top) if top >= self._top else 0
        for plane in amounts:
            plane[:kept] = plane[rows - kept :]
        first, last = max(top + kept, 0), min(top + rows, self._height)
        amounts[:, kept : first - top] = amounts[:, max(last - top, 0) :] = 0
        for start in range(first, last, self._band):
            band = np.zeros((plates, min(self._band, last - start), width), np.uint8)
            self._fill(start, band)
            amounts[:, start - top :][:, : band.shape[1]] = band
        self._top = top
        return amounts
