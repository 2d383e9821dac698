"""A page's planes, kept in temporary files so that memory does not follow the sheet."""

from __future__ import annotations

import tempfile
from typing import TYPE_CHECKING, Self

import numpy as np

from rip.model.pages import Band, Sheet

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from rip.model.pages import Bytes

BAND_DOTS = 2 << 20


def unpacked(rows: Bytes, width: int, is_gray: bool) -> Bytes:
    """A byte to a dot, as gray planes have already."""
    return rows if is_gray else np.unpackbits(rows, axis=-1, count=width)


def packed(dots: Bytes, is_gray: bool) -> Bytes:
    return dots if is_gray else np.packbits(dots, axis=-1)


class HeldPlanes:
    def __init__(self, sheet: Sheet, keys: Sequence[str], is_gray: bool = False) -> None:
        self._sheet, self.is_gray = sheet, is_gray
        self._row_bytes = sheet.width if is_gray else (sheet.width + 7) // 8
        self._files = {key: tempfile.TemporaryFile() for key in keys}  # noqa: SIM115
        self._inked: set[str] = set()

    def add(self, band: Band) -> None:
        for (key, file), plane in zip(self._files.items(), band.planes, strict=True):
            file.write(plane.tobytes())
            if key not in self._inked and plane.any():
                self._inked.add(key)

    def inked(self) -> list[str]:
        """The keys of the planes that have a dot."""
        return [key for key in self._files if key in self._inked]

    def rows(self, key: str, top: int, bottom: int) -> Bytes:
        self._files[key].seek(top * self._row_bytes)
        data = self._files[key].read((bottom - top) * self._row_bytes)
        return np.frombuffer(data, np.uint8).reshape(-1, self._row_bytes)

    def bands(self, keys: Sequence[str]) -> Iterator[Band]:
        rows = max(1, BAND_DOTS // (self._sheet.width * len(keys)))
        for top in range(0, self._sheet.height, rows):
            yield Band(top, np.stack([self.rows(key, top, top + rows) for key in keys]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        for file in self._files.values():
            file.close()
