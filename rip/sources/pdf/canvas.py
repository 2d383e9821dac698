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


def white_canvas(size: int) -> Canvas:
    """Its memory serves the next canvas, once nothing refers to this one."""
    memory = _memory(size)
    canvas = (ctypes.c_char * size).from_buffer(memory)
    weakref.finalize(canvas, _spare.append, memory)
    ctypes.memset(canvas, 255, size)
    return canvas
