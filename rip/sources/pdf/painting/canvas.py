"""Memory for PDFium to draw in: in huge pages, and used again, as page faults are slow."""

import collections
import contextlib
import ctypes
import mmap
import os
import weakref
from typing import TypeAlias

Canvas: TypeAlias = "ctypes.Array[ctypes.c_char]"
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


def blank_canvas(pixels: int, channels: int, color: tuple[int, int, int]) -> Canvas:
    """Gray, or RGB and a spare byte. Its memory serves the next canvas, once this one is unused."""
    size, (red, green, blue) = pixels * channels, color
    memory = _memory(size) if size >= _HUGE_PAGE else bytearray(size)
    canvas = (ctypes.c_char * size).from_buffer(memory)
    if isinstance(memory, mmap.mmap):
        weakref.finalize(canvas, _spare.append, memory)
    if channels == 1 or min(color) == 255:
        ctypes.memset(canvas, round(0.299 * red + 0.587 * green + 0.114 * blue), size)
    else:
        memory[:size] = bytes((*color, 255)) * pixels
    return canvas
