"""PDFium's documents and pages. Each is closed when nothing refers to it any more."""

from __future__ import annotations

import ctypes
import functools
import mmap
import weakref
from collections.abc import Callable
from typing import Any

import pypdfium2_raw as pdfium

from rip.support.errors import InputError
from rip.support.forking import fork_safe_lock
from rip.support.spelling import flag

# Without smoothing, the edges of text and lines are solid and are never screened.
FLAGS = pdfium.FPDF_PRINTING | pdfium.FPDF_RENDER_NO_SMOOTHTEXT | pdfium.FPDF_RENDER_NO_SMOOTHPATH

lock = fork_safe_lock()  # PDFium is not thread-safe


@functools.cache
def _start_pdfium() -> None:
    pdfium.FPDF_InitLibrary()


def close_handle(close: Callable[[Any], None], handle: Any, *_needed_until_now: object) -> None:
    with lock:
        close(handle)


def address_of(handle: Any) -> int:
    return ctypes.cast(handle, ctypes.c_void_p).value or 0


class PdfiumFile:
    def __init__(self, data: bytes | mmap.mmap, name: str, password: str | None = None) -> None:
        self.name = name
        start = (
            data if isinstance(data, bytes) else ctypes.addressof(ctypes.c_char.from_buffer(data))
        )
        secret = password.encode(errors="surrogateescape") if password else None
        with lock:
            _start_pdfium()
            self.handle = pdfium.FPDF_LoadMemDocument64(start, len(data), secret)
            if not self.handle:
                if pdfium.FPDF_GetLastError() == pdfium.FPDF_ERR_PASSWORD:
                    cause = "does not open with that password" if secret else "is encrypted"
                    raise InputError(
                        f"{name} {cause}; give its password with {flag('password')}",
                        option="password",
                    )
                raise InputError(f"{name} is a damaged or cut-off PDF; get a whole copy")
        weakref.finalize(
            self, close_handle, pdfium.FPDF_CloseDocument, self.handle, data
        ).atexit = False

    def page_count(self) -> int:
        return int(pdfium.FPDF_GetPageCount(self.handle))

    def size(self, index: int) -> tuple[float, float]:
        """In the page's own units. That of a damaged page is zero."""
        pdfium.FPDF_GetPageSizeByIndexF(self.handle, index, size := pdfium.FS_SIZEF())
        return size.width, size.height


class PdfiumPage:
    """Parsed anew, so changes to its objects are its own."""

    def __init__(self, file: PdfiumFile, index: int) -> None:
        self.file = file
        self.decoded_ahead: dict[int, Any] = {}  # bitmaps, by their objects' handles
        with lock:
            self.handle = pdfium.FPDF_LoadPage(file.handle, index)
        if not self.handle:
            raise InputError(
                f"{file.name} page {index + 1} is damaged; leave it out with {flag('pages')}",
                option="pages",
            )
        weakref.finalize(
            self, close_handle, pdfium.FPDF_ClosePage, self.handle, file
        ).atexit = False
