"""PDF files, through PDFium. Like `image`, this does without numpy until pixels are read."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import mmap
import threading
from collections.abc import Iterator
from typing import Any, ClassVar

import pypdfium2_raw as pdfium

from rip.model.pages import Box, RasterRequest
from rip.sources.pdf.objects import has_form_fields, prepare_page
from rip.sources.pdf.raster import LoadedPage, PdfRaster
from rip.support.errors import RipError
from rip.support.head_start import Ahead

_REOPEN_AFTER = 10  # pages; PDFium keeps all that it has parsed until the file is closed
_lock = threading.RLock()  # PDFium is not thread-safe


@functools.cache
def _start_pdfium() -> None:
    pdfium.FPDF_InitLibrary()


class PdfDocument:
    forkable = True
    _current: ClassVar[PdfDocument | None] = None  # only one is open, however many a job has

    def __init__(
        self, source: str | bytes, name: str, password: str | None = None, pure_inks: bool = False
    ) -> None:
        self.name, self._source, self._password, self._pure_inks = name, source, password, pure_inks
        self._ahead: tuple[RasterRequest, Ahead[PdfRaster]] | None = None
        self._data: mmap.mmap | bytearray | None = None
        self._handle: Any = None
        self._form: Any = None
        self._page: LoadedPage | None = None
        with _lock:
            self._open()
            self._sizes = [self._size(n) for n in range(pdfium.FPDF_GetPageCount(self._handle))]
        self.page_count: int | None = len(self._sizes)
        if not self.page_count:
            raise RipError(f"{name} has no pages; save it again from the program that made it")

    def _open(self) -> None:
        _start_pdfium()
        if PdfDocument._current:
            PdfDocument._current._close_file()
        if isinstance(self._source, bytes):
            self._data = bytearray(self._source)
        else:  # mapped, because forked workers would share a file's position
            with open(self._source, "rb") as file:
                self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        address = ctypes.addressof(ctypes.c_char.from_buffer(self._data))
        secret = self._password.encode(errors="surrogateescape") if self._password else None
        self._handle = pdfium.FPDF_LoadMemDocument64(address, len(self._data), secret)
        if not self._handle:
            if pdfium.FPDF_GetLastError() == pdfium.FPDF_ERR_PASSWORD:
                cause = "does not open with that password" if secret else "is encrypted"
                raise RipError(f"{self.name} {cause}; give its password with --password")
            raise RipError(f"{self.name} is a damaged or cut-off PDF; get a whole copy")
        PdfDocument._current, self._loads = self, 0

    def _size(self, index: int) -> tuple[float, float]:
        size = pdfium.FS_SIZEF()  # stays zero for a damaged page
        pdfium.FPDF_GetPageSizeByIndexF(self._handle, index, size)
        return size.width / 72, size.height / 72

    def page(self, index: int) -> PdfPage | None:
        if index >= len(self._sizes):
            return None
        # A damaged page fails when it is loaded, so that --pages can leave it out.
        size = self._sizes[index]
        return PdfPage(self, index, size if min(size) > 0 else (8.5, 11))

    def read_ahead(self, request: RasterRequest, printable: Box) -> None:
        self._ahead = request, Ahead(lambda: self._raster(0, request).with_strip_ready(printable))

    def raster(self, index: int, request: RasterRequest) -> PdfRaster:
        (expected, ahead), self._ahead = self._ahead or (None, None), None
        if ahead and (raster := ahead.result()) and (index, request) == (0, expected):
            return raster
        return self._raster(index, request)

    def _raster(self, index: int, request: RasterRequest) -> PdfRaster:
        return PdfRaster(functools.partial(self._loaded, index), request)

    @contextlib.contextmanager
    def _loaded(self, index: int) -> Iterator[LoadedPage]:
        """PDFium's page, under the lock. One page at a time stays loaded."""
        with _lock:
            if not self._page or self._page.number != index:
                self._unload()
                if not self._handle or self._loads == _REOPEN_AFTER:
                    self._open()
                self._loads += 1
                self._page = self._load(index)
            yield self._page

    def _load(self, index: int) -> LoadedPage:
        page = pdfium.FPDF_LoadPage(self._handle, index)
        if page and has_form_fields(page):
            self._flatten(page)
            page = pdfium.FPDF_LoadPage(self._handle, index)
        if not page:
            raise RipError(f"{self.name} page {index + 1} is damaged; leave it out with --pages")
        return LoadedPage(index, page, prepare_page(page, self._pure_inks))

    def _flatten(self, page: Any) -> None:
        """Make printable fields part of the page, and close it. Otherwise they are not drawn."""
        if not self._form:  # this gives an appearance to fields that have only a value
            self._form_settings = pdfium.FPDF_FORMFILLINFO(version=2)  # PDFium keeps a pointer
            self._form = pdfium.FPDFDOC_InitFormFillEnvironment(self._handle, self._form_settings)
        pdfium.FORM_OnAfterLoadPage(page, self._form)
        pdfium.FORM_OnBeforeClosePage(page, self._form)
        box = pdfium.FS_RECTF()  # flattening would forget a size that the page only inherits
        pdfium.FPDF_GetPageBoundingBox(page, box)
        for set_box in (pdfium.FPDFPage_SetMediaBox, pdfium.FPDFPage_SetCropBox):
            set_box(page, box.left, box.bottom, box.right, box.top)
        pdfium.FPDFPage_Flatten(page, pdfium.FLAT_PRINT)
        pdfium.FPDF_ClosePage(page)

    def _unload(self) -> None:
        if self._page:
            pdfium.FPDF_ClosePage(self._page.handle)
            self._page = None

    def close(self) -> None:
        if self._ahead:
            self._ahead[1].result()
        self._close_file()

    def _close_file(self) -> None:
        with _lock:
            self._unload()
            if self._form:
                pdfium.FPDFDOC_ExitFormFillEnvironment(self._form)
            if self._handle:
                pdfium.FPDF_CloseDocument(self._handle)
            self._handle = self._form = self._data = None


class PdfPage:
    size_stated = True
    pixels: tuple[int, int] | None = None
    origin = (0.0, 0.0)

    def __init__(self, document: PdfDocument, index: int, size: tuple[float, float]) -> None:
        self._document, self._index, self.size = document, index, size
        self.paper: tuple[float, float] | None = size
        self.label = f"{document.name} page {index + 1}"

    def raster(self, request: RasterRequest) -> PdfRaster:
        return self._document.raster(self._index, request)
