"""PDF files, through PDFium. Like `image`, this does without numpy until a page is drawn."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

from rip.model.inks import NamedInk
from rip.sources.pdf.loading import Loader
from rip.sources.pdf.objects.values import UnreadableError
from rip.sources.pdf.pdfium.files import lock
from rip.support.errors import InputError

if TYPE_CHECKING:
    from rip.model.pages import Box, RasterRequest
    from rip.sources.pdf.raster import PdfRaster


class PdfDocument:
    forkable = True

    def __init__(self, source: str | bytes, name: str, password: str | None = None) -> None:
        with lock:
            self._loader = Loader(source, name, password)
        self.page_count: int | None = self._loader.page_count
        if not self.page_count:
            raise InputError(f"{name} has no pages; save it again from the program that made it")

    def page(self, index: int) -> PdfPage | None:
        return PdfPage(self._loader, index) if index < self._loader.page_count else None

    def spot_inks(self) -> list[NamedInk]:
        inks: dict[str, NamedInk] = {}
        for index in range(self._loader.page_count):
            # A page that is damaged says so when it is printed.
            with lock, contextlib.suppress(UnreadableError, InputError):
                for name, space in self._loader.survey(index, [])[0].spots().items():
                    from rip.sources.pdf.inks.separation import solid_color

                    inks[name] = inks.get(name) or NamedInk(name, solid_color(name, space))
        return list(inks.values())

    def read_ahead(self, request: RasterRequest, printable: Box) -> None:
        with lock:
            self._loader.read_ahead()

    def close(self) -> None:
        self._loader.wait()
        with lock:
            self._loader.close()


class PdfPage:
    size_stated = True
    pixels: tuple[int, int] | None = None
    origin = (0.0, 0.0)

    def __init__(self, loader: Loader, index: int) -> None:
        self.loader, self.index, self.label = loader, index, loader.label(index)
        with lock:
            self.size = loader.size(index)
        self.paper: tuple[float, float] | None = self.size

    def raster(self, request: RasterRequest) -> PdfRaster:
        from rip.sources.pdf.raster import PdfRaster

        self.loader.wait()
        return PdfRaster(self.loader, self.index, request)
