"""Memory for PDFium to draw in: in huge pages, and used again, as page faults are slow."""

import collections
import contextlib
import mmap
import os
import weakref
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_HUGE_PAGE = 2 << 20
_spare: collections.deque[mmap.mmap] = collections.deque(maxlen=1)
if hasattr(os, "register_at_fork"):  # copy on write would bring the small pages back
    os.register_at_fork(before=_spare.clear)


def _memory(size: int) -> mmap.mmap:
    with contextlib.suppress(IndexError):
        if len(memory := _spare.pop()) >= size:
            return memory
    memory = mmap.mmap(-1, size + -size % _HUGE_PAGE, access=mmap.ACCESS_COPY)
    with contextlib.suppress(AttributeError, OSError):
        memory.madvise(mmap.MADV_HUGEPAGE)
    return memory


def blank_canvas(rows: int, columns: int, channels: int, color: tuple[int, int, int]) -> "Bytes":
    """Gray, or RGB and a spare byte. Its memory serves the next canvas, once this one is unused."""
    if (size := rows * columns * channels) < _HUGE_PAGE:
        canvas = np.empty(size, np.uint8)
    else:
        canvas = np.frombuffer(memory := _memory(size), np.uint8, size)
        weakref.finalize(canvas, _spare.append, memory)
    if channels == 1 or min(color) == 255:
        canvas.fill(round(0.299 * color[0] + 0.587 * color[1] + 0.114 * color[2]))
    else:
        canvas.view(np.uint32).fill(np.array([*color, 255], np.uint8).view(np.uint32)[0])
    return canvas.reshape(rows, columns, channels)
