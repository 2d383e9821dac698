"""A raster page after a quarter turn. Each band then needs every line, so it is kept in a file."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box
from rip.support.errors import InputError

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_STRIP_ROWS = 256


class TurnedPixels:
    """Each strip of lines becomes a block of columns, in which a band's rows lie together."""

    def __init__(self, rows: Callable[[int, int], Bytes], lines: int) -> None:
        self._lines, self._lock = lines, threading.Lock()
        try:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            for top in range(0, lines, _STRIP_ROWS):
                block = np.rot90(rows(top, min(top + _STRIP_ROWS, lines)))
                self._height, _, self._channels = block.shape
                self._file.write(np.ascontiguousarray(block).data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot turn a page: {error.strerror}; free space in $TMPDIR"
            ) from None

    def read(self, box: Box) -> Bytes:
        first, blocks = box.left - box.left % _STRIP_ROWS, []
        for left in range(first, box.right, _STRIP_ROWS):
            row_bytes = min(_STRIP_ROWS, self._lines - left) * self._channels
            with self._lock:
                self._file.seek(left * self._height * self._channels + box.top * row_bytes)
                data = self._file.read(box.height * row_bytes)
            blocks.append(np.frombuffer(data, np.uint8).reshape(box.height, -1, self._channels))
        return np.hstack(blocks)[:, box.left - first : box.right - first]
