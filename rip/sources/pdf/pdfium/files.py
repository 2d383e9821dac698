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

lock = fork_safe_lock()  # PDFium is not thread-safe


@functools.cache
def _start_pdfium() -> None:
    pdfium.FPDF_InitLibrary()


def close_handle(close: Callable[[Any], None], handle: Any, *_needed_until_now: object) -> None:
    with lock:
        close(handle)


def mapped_file(path: str) -> mmap.mmap:
    """Forked workers would share an open file's position."""
    with open(path, "rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)


class PdfiumFile:
    def __init__(self, source: str | bytes, name: str, password: str | None = None) -> None:
        self.name = name
        self.data = data = source if isinstance(source, bytes) else mapped_file(source)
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

    def sizes(self) -> list[tuple[float, float]]:
        """Of each page, in its own units. That of a damaged page is zero."""
        with lock:
            sizes = [pdfium.FS_SIZEF() for _ in range(pdfium.FPDF_GetPageCount(self.handle))]
            for index, size in enumerate(sizes):
                pdfium.FPDF_GetPageSizeByIndexF(self.handle, index, size)
        return [(size.width, size.height) for size in sizes]


class PdfiumPage:
    """Parsed anew, so changes to its objects are its own."""

    def __init__(self, file: PdfiumFile, index: int) -> None:
        self.file = file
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

    def has_printed_annotations(self) -> bool:
        with lock:
            for index in range(pdfium.FPDFPage_GetAnnotCount(self.handle)):
                note = pdfium.FPDFPage_GetAnnot(self.handle, index)
                printed = _is_printed(note)
                pdfium.FPDFPage_CloseAnnot(note)
                if printed:
                    return True
        return False


def _is_printed(note: Any) -> bool:
    flags = pdfium.FPDFAnnot_GetFlags(note)
    if not flags & pdfium.FPDF_ANNOT_FLAG_PRINT or flags & pdfium.FPDF_ANNOT_FLAG_HIDDEN:
        return False
    kind = pdfium.FPDFAnnot_GetSubtype(note)
    if kind == pdfium.FPDF_ANNOT_LINK and not pdfium.FPDFAnnot_HasKey(note, b"AP"):
        border = [ctypes.c_float() for _ in range(3)]
        if pdfium.FPDFAnnot_HasKey(note, b"BS"):
            return True
        return bool(pdfium.FPDFAnnot_GetBorder(note, *border) and border[2].value)
    return bool(kind != pdfium.FPDF_ANNOT_POPUP)
