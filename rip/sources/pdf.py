"""PDF pages, rendered by PDFium at the device's resolution, a strip at a time."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import mmap
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.errors import RipError
from rip.pages import Box, ColorSpace, Edges, RasterRequest
from rip.sources.pdf_objects import prepare_page

if TYPE_CHECKING:
    from rip.pages import Bytes

STRIP_DOTS = 6_000_000  # smaller strips cost time, as each one walks the whole page
_REOPEN_AFTER = 10  # pages; PDFium keeps all that it has parsed until the file is closed
# Without smoothing, the edges of text and lines are solid and are never screened.
_FLAGS = (
    pdfium.FPDF_ANNOT
    | pdfium.FPDF_PRINTING
    | pdfium.FPDF_RENDER_NO_SMOOTHTEXT
    | pdfium.FPDF_RENDER_NO_SMOOTHPATH
)
_lock = threading.RLock()  # PDFium is not thread-safe


@functools.cache
def _start_pdfium() -> None:
    pdfium.FPDF_InitLibrary()


class PdfDocument:
    forkable = True

    def __init__(
        self, source: str | bytes, name: str, password: str | None = None, pure_inks: bool = False
    ) -> None:
        self.name, self._password, self._pure_inks = name, password, pure_inks
        self._data: mmap.mmap | bytearray
        if isinstance(source, bytes):
            self._data = bytearray(source)
        else:  # mapped, because forked workers would share a file's position
            with open(source, "rb") as file:
                self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        self._handle: Any = None
        self._form: Any = None
        self._page: tuple[int, Any, int] | None = None  # index, handle, rendering flags
        with _lock:
            self._open()
            self.page_count: int | None = pdfium.FPDF_GetPageCount(self._handle)
        if not self.page_count:
            raise RipError(f"{name} has no pages; save it again from the program that made it")

    def _open(self) -> None:
        _start_pdfium()
        address = ctypes.addressof(ctypes.c_char.from_buffer(self._data))
        secret = self._password.encode(errors="surrogateescape") if self._password else None
        self._handle = pdfium.FPDF_LoadMemDocument64(address, len(self._data), secret)
        if not self._handle:
            if pdfium.FPDF_GetLastError() == pdfium.FPDF_ERR_PASSWORD:
                cause = "does not open with that password" if secret else "is encrypted"
                raise RipError(f"{self.name} {cause}; give its password with --password")
            raise RipError(f"{self.name} is a damaged or cut-off PDF; get a whole copy")
        self._loads = 0
        if pdfium.FPDF_GetFormType(self._handle):  # this draws fields that have only a value
            self._form_settings = pdfium.FPDF_FORMFILLINFO(version=2)
            self._form = pdfium.FPDFDOC_InitFormFillEnvironment(self._handle, self._form_settings)

    def page(self, index: int) -> PdfPage | None:
        if index >= (self.page_count or 0):
            return None
        size = pdfium.FS_SIZEF()
        with _lock:
            found = pdfium.FPDF_GetPageSizeByIndexF(self._handle, index, size)
        if not found or not min(size.width, size.height) > 0:
            raise self._damaged(index)
        return PdfPage(self, index, (size.width / 72, size.height / 72))

    def _damaged(self, index: int) -> RipError:
        return RipError(f"{self.name} page {index + 1} is damaged; leave it out with --pages")

    @contextlib.contextmanager
    def loaded(self, index: int) -> Iterator[tuple[Any, int]]:
        """PDFium's page and flags, under the lock. One page at a time stays loaded."""
        with _lock:
            if not self._page or self._page[0] != index:
                self._unload()
                if self._loads == _REOPEN_AFTER:
                    self.close()
                    self._open()
                self._loads += 1
                if not (page := pdfium.FPDF_LoadPage(self._handle, index)):
                    raise self._damaged(index)
                if self._form:
                    pdfium.FORM_OnAfterLoadPage(page, self._form)
                bilevel = prepare_page(page, self._pure_inks)
                # Scans and barcodes keep hard edges, unless that would coarsen a photograph.
                flags = _FLAGS | pdfium.FPDF_RENDER_NO_SMOOTHIMAGE * bilevel
                self._page = index, page, flags
            yield self._page[1:]

    def _unload(self) -> None:
        if self._page:
            if self._form:
                pdfium.FORM_OnBeforeClosePage(self._page[1], self._form)
            pdfium.FPDF_ClosePage(self._page[1])
            self._page = None
            if isinstance(self._data, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
                self._data.madvise(mmap.MADV_DONTNEED)  # or the whole file would become resident

    def close(self) -> None:
        with _lock:
            self._unload()
            if self._form:
                pdfium.FPDFDOC_ExitFormFillEnvironment(self._form)
            if self._handle:
                pdfium.FPDF_CloseDocument(self._handle)
            self._handle = self._form = None


class PdfPage:
    size_stated = True
    pixels: tuple[int, int] | None = None
    origin = (0.0, 0.0)

    def __init__(self, document: PdfDocument, index: int, size: tuple[float, float]) -> None:
        self.document, self.index, self.size = document, index, size
        self.paper: tuple[float, float] | None = size
        self.label = f"{document.name} page {index + 1}"

    def raster(self, request: RasterRequest) -> PdfRaster:
        return PdfRaster(self, request)


class PdfRaster:
    icc: bytes | None = None
    edges: Edges = "hard"
    concurrent = False

    def __init__(self, page: PdfPage, request: RasterRequest) -> None:
        self._page, self._turned = page, request.turned
        self.width, self.height = request.width, request.height
        self.space: ColorSpace = "gray" if request.gray else "rgb"
        self._strips: dict[Box, Bytes] = {}

    def read(self, box: Box) -> Bytes:
        rows = max(64, STRIP_DOTS // box.width)
        parts = []
        # Strips lie on a fixed grid, so that the pixels do not depend on the boxes asked for.
        for top in range(box.top - box.top % rows, box.bottom, rows):
            strip = Box(box.left, top, box.right, min(top + rows, self.height))
            if strip not in self._strips:
                self._strips = dict(list(self._strips.items())[-1:])
                self._strips[strip] = self._render(strip, self.width, self.height)
            parts.append(self._strips[strip][max(box.top - top, 0) : box.bottom - top])
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _render(self, box: Box, width: int, height: int) -> Bytes:
        """A part of the page when the whole is `width` by `height`."""
        gray = self.space == "gray"
        pixels = np.full((box.height, box.width, 1 if gray else 4), 255, np.uint8)
        layout = pdfium.FPDFBitmap_Gray if gray else pdfium.FPDFBitmap_BGRx
        with self._page.document.loaded(self._page.index) as (page, flags):
            bitmap = pdfium.FPDFBitmap_CreateEx(
                box.width, box.height, layout, pixels.ctypes.data, pixels.strides[0]
            )
            flags |= 0 if gray else pdfium.FPDF_REVERSE_BYTE_ORDER  # with gray, PDFium would crash
            quarter_turns = 3 if self._turned else 0  # clockwise
            pdfium.FPDF_RenderPageBitmap(
                bitmap, page, -box.left, -box.top, width, height, quarter_turns, flags
            )
            pdfium.FPDFBitmap_Destroy(bitmap)
        return pixels

    def has_marks_outside(self, box: Box) -> bool:
        """From a coarse rendering of the edges, where even a hairline still leaves a dot."""
        step = -(-max(self.width, self.height) // 1000)
        width, height = -(-self.width // step), -(-self.height // step)
        left, top = box.left * width // self.width, box.top * height // self.height
        right, bottom = -(-box.right * width // self.width), -(-box.bottom * height // self.height)
        edges = Box(left, top, right, bottom).surroundings(width, height)
        return any(self._render(edge, width, height)[..., :3].min() < 240 for edge in edges)
