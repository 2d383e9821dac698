"""Pictures as PDFium decodes them, before any mask. A letterhead or a backdrop is decoded once."""

from __future__ import annotations

import bisect
import ctypes
import weakref
import zlib
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import pypdfium2_raw as pdfium

from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.files import close_handle

_PIXEL_BYTES = {pdfium.FPDFBitmap_Gray: 1, pdfium.FPDFBitmap_BGR: 3}  # the rest have four
_KEPT, _KEPT_BYTES = 40, 8 << 20
_LINE_END = 4  # bytes


class Bitmap(NamedTuple):
    data: ctypes.Array[ctypes.c_char]
    width: int
    height: int
    stride: int
    pixel_bytes: int


class Bitmaps:
    def __init__(self, stream_lengths: Sequence[int] = ()) -> None:
        """Those of the whole file, or none to share no picture between objects."""
        self._lengths = sorted(stream_lengths)
        self._kept: dict[Hashable, Bitmap] = {}

    def decoded(self, handle: int, owner: Hashable) -> Bitmap | None:
        """`owner` stands for the object, as a later page may reuse its handle."""
        image = calls.as_object(handle)
        key = self._key(image) or owner
        bitmap = self._kept.pop(key, None) or _decode(image)
        if bitmap:
            self._kept[key] = bitmap
        while (
            len(self._kept) > _KEPT or sum(len(x.data) for x in self._kept.values()) > _KEPT_BYTES
        ):
            del self._kept[next(iter(self._kept))]
        return bitmap

    def _key(self, image: Any) -> tuple[int, int] | None:
        """None if another stream may have the same data, and another palette."""
        size = pdfium.FPDFImageObj_GetImageDataRaw(image, None, 0) if self._lengths else 0
        if (
            bisect.bisect(self._lengths, size + _LINE_END) - bisect.bisect(self._lengths, size - 1)
            != 1
        ):
            return None
        data = ctypes.create_string_buffer(size)
        pdfium.FPDFImageObj_GetImageDataRaw(image, data, size)
        return size, zlib.crc32(data)


def _decode(image: Any) -> Bitmap | None:
    if not (bitmap := pdfium.FPDFImageObj_GetBitmap(image)):
        return None
    width, height = pdfium.FPDFBitmap_GetWidth(bitmap), pdfium.FPDFBitmap_GetHeight(bitmap)
    stride, layout = pdfium.FPDFBitmap_GetStride(bitmap), pdfium.FPDFBitmap_GetFormat(bitmap)
    start = calls.address_of(pdfium.FPDFBitmap_GetBuffer(bitmap))
    data = (ctypes.c_char * (stride * height)).from_address(start)
    weakref.finalize(data, close_handle, pdfium.FPDFBitmap_Destroy, bitmap).atexit = False
    return Bitmap(data, width, height, stride, _PIXEL_BYTES.get(layout, 4))
