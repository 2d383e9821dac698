"""Pictures as PDFium decodes them, before any mask. A letterhead or a backdrop is decoded once."""

from __future__ import annotations

import ctypes
import weakref
from typing import Any, NamedTuple

import pypdfium2_raw as pdfium

from rip.sources.pdf.pdfium.files import PdfiumPage, address_of, close_handle, lock

_PIXEL_BYTES = {pdfium.FPDFBitmap_Gray: 1, pdfium.FPDFBitmap_BGR: 3}  # the rest have four
KEPT_BYTES = 8 << 20


class Bitmap(NamedTuple):
    data: Any  # its bytes, which keep PDFium's bitmap alive
    width: int
    height: int
    stride: int
    pixel_bytes: int


class Bitmaps:
    def __init__(self) -> None:
        self._kept: dict[int, tuple[Bitmap | None, object]] = {}
        self._size = 0

    def decoded(self, page: PdfiumPage, handle: int, stream: object) -> Bitmap | None:
        """The latest is kept whatever its size. `stream` stands for the picture."""
        found = self._kept.pop(id(stream), None)
        while self._size > KEPT_BYTES and self._kept:
            self._size -= _size(self._kept.pop(next(iter(self._kept)))[0])
        if not found:
            found = page.decoded_ahead.pop(handle, None) or _decode(handle), stream
            self._size += _size(found[0])
        self._kept[id(stream)] = found
        return found[0]


def _size(bitmap: Bitmap | None) -> int:
    return 1024 + (len(bitmap.data) if bitmap else 0)


def decode_ahead(page: PdfiumPage) -> None:
    """The picture that a scan or a photograph starts with."""
    with lock:
        first = pdfium.FPDFPage_GetObject(page.handle, 0)
        page.decoded_ahead[address_of(first)] = _decode(address_of(first))


def _decode(handle: int) -> Any:
    if not (bitmap := pdfium.FPDFImageObj_GetBitmap(ctypes.cast(handle, pdfium.FPDF_PAGEOBJECT))):
        return None
    width, height = pdfium.FPDFBitmap_GetWidth(bitmap), pdfium.FPDFBitmap_GetHeight(bitmap)
    stride, layout = pdfium.FPDFBitmap_GetStride(bitmap), pdfium.FPDFBitmap_GetFormat(bitmap)
    start = address_of(pdfium.FPDFBitmap_GetBuffer(bitmap))
    data = (ctypes.c_char * (stride * height)).from_address(start)
    weakref.finalize(data, close_handle, pdfium.FPDFBitmap_Destroy, bitmap).atexit = False
    return Bitmap(data, width, height, stride, _PIXEL_BYTES.get(layout, 4))
