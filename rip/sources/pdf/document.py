"""PDF files, through PDFium. Like `image`, this does without numpy until pixels are read."""

from __future__ import annotations

import contextlib
import functools
import logging
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from rip.sources.pdf.hints import Hints
from rip.sources.pdf.pdfium.bitmaps import Bitmaps
from rip.sources.pdf.pdfium.files import PdfiumFile, PdfiumPage, lock
from rip.sources.pdf.raster import Loaded, PdfRaster
from rip.support.errors import InputError, RipError
from rip.support.head_start import Ahead
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.model.inks import NamedInk
    from rip.model.pages import Box, Printing, RasterRequest
    from rip.sources.pdf.content.survey import Survey
    from rip.sources.pdf.reader import PageReading, Reader
    from rip.sources.pdf.stamps.glyph_cache import GlyphCache

# In pages. Both libraries keep what they have parsed until the file is closed; PDFium its pictures.
_REOPEN_AFTER, _REREAD_AFTER = 10, 200
# In a shorter file the reader costs more than it saves; on a coarser grid PDFium caches glyphs.
_CACHE_FROM_PAGES, _CACHE_FROM_DPI = 6, 400

log = logging.getLogger("rip")


class PdfDocument:
    forkable = True
    _current: ClassVar[PdfDocument | None] = None  # only one is open, however many a job has

    def __init__(self, source: str | bytes, name: str, password: str | None = None) -> None:
        self.name, self._source, self._password = name, source, password
        self._ahead: tuple[RasterRequest, Ahead[PdfRaster]] | None = None
        self._file: PdfiumFile | None = None
        self._reader: Reader | None = None
        self._glyphs: GlyphCache | None = None
        self._bitmaps: Bitmaps | None = None
        self._loads = self._readings = 0
        self._sizes = self._opened().sizes()
        self.page_count: int | None = len(self._sizes)
        if not self.page_count:
            raise InputError(f"{name} has no pages; save it again from the program that made it")
        self._units = [1.0] * len(self._sizes)
        if self._hints.may_scale_pages:
            with _unless_unreadable():
                self._units = self._read().units()

    def _opened(self) -> PdfiumFile:
        if not self._file:
            if PdfDocument._current not in (None, self):
                PdfDocument._current._release()
            self._file = PdfiumFile(self._source, self.name, self._password)
            PdfDocument._current = self
        return self._file

    def _release(self) -> None:
        self._file = self._reader = self._glyphs = self._bitmaps = None
        self.__dict__.pop("_hints", None)

    @functools.cached_property
    def _hints(self) -> Hints:
        return Hints(self._opened().data)

    def _read(self) -> Reader:
        from rip.sources.pdf.reader import Reader

        self._opened()
        self._readings += 1
        if not self._reader or not self._readings % _REREAD_AFTER:
            self._reader = Reader(self._source, self._password, len(self._sizes))
        return self._reader

    def _load_page(self, index: int) -> PdfiumPage:
        self._loads += 1
        if not self._loads % _REOPEN_AFTER:
            self._file = None
        return PdfiumPage(self._opened(), index)

    def _reading(self, index: int) -> PageReading:
        reading = self._read().page(index)
        if reading.survey.multiplies_forms:  # PDFium would take hours
            raise InputError(
                f"{self.label(index)} has forms within forms past counting; "
                f"leave it out with {flag('pages')}",
                option="pages",
            )
        return reading

    def label(self, index: int) -> str:
        return f"{self.name} page {index + 1}"

    def page(self, index: int) -> PdfPage | None:
        if index >= len(self._sizes):
            return None
        # A damaged page fails when it is loaded, so that --pages can leave it out.
        width, height = (side * self._units[index] / 72 for side in self._sizes[index])
        return PdfPage(self, index, (width, height) if min(width, height) > 0 else (8.5, 11))

    def spot_inks(self) -> list[NamedInk]:
        inks: dict[str, NamedInk] = {}
        for index in range(len(self._sizes) if self._hints.needs_survey else 0):
            with _unless_unreadable():  # the page says so when it is printed
                for ink in self._read().page(index).spot_inks():
                    inks.setdefault(ink.name, ink)
        return list(inks.values())

    def examine(self, index: int) -> tuple[PdfiumPage, PageReading | None]:
        """The page as it is written, and what can be read of it."""
        reading = None
        with _unless_unreadable():
            reading = self._reading(index)
            if reading.misleads_pdfium and (passes := reading.passes(None)):
                return PdfiumPage(PdfiumFile(passes[0], self.label(index)), 0), reading
        return self._load_page(index), reading

    def read_ahead(self, request: RasterRequest, printable: Box) -> None:
        self._ahead = request, Ahead(lambda: self._raster(0, request).with_strip_ready(printable))

    def raster(self, index: int, request: RasterRequest) -> PdfRaster:
        (expected, ahead), self._ahead = self._ahead or (None, None), None
        if ahead and (raster := ahead.result()) and (index, request) == (0, expected):
            return raster
        return self._raster(index, request)

    def _raster(self, index: int, request: RasterRequest) -> PdfRaster:
        return PdfRaster(functools.partial(self.load, index), request)

    def load(self, index: int, printing: Printing | None = None) -> Loaded:
        """The page for PDFium to draw: as it is, or else rewritten."""
        with lock:
            label, glyphs = self.label(index), self._glyph_cache(printing)
            must_read = glyphs or self._hints.needs_survey or self._hints.renames_fonts
            page = None if must_read else self._load_page(index)
            if page and not page.has_printed_annotations():
                return self._loaded([(page, None)], self._hints)
            with _unless_unreadable(label):
                return self._load_as_read(index, printing, page)._replace(glyphs=glyphs)
            page = page or self._load_page(index)
            losses = self._losses(label, page)
            return Loaded(self.name, [(page, None)], Bitmaps(), warnings=losses, is_unread=True)

    def _load_as_read(
        self, index: int, printing: Printing | None, page: PdfiumPage | None
    ) -> Loaded:
        reading, label = self._reading(index), self.label(index)
        if passes := reading.passes(printing):
            file = PdfiumFile(passes[0], label)
            pages = [(PdfiumPage(file, n), plates) for n, plates in enumerate(passes[1])]
            # Each pass has pictures of its own, and overprints by blending.
            loaded = Loaded(self.name, pages, Bitmaps(), reading.survey.has_plain_pictures)
        else:
            loaded = self._loaded([(page or self._load_page(index), None)], reading.survey)
        warnings = [f"{label} {problem}" for problem in reading.problems]
        return loaded._replace(warnings=warnings, reading=reading)

    def _loaded(self, pages: list[tuple[PdfiumPage, None]], facts: Hints | Survey) -> Loaded:
        if not self._bitmaps:
            self._bitmaps = Bitmaps(self._hints.stream_lengths if len(self._sizes) > 1 else ())
        return Loaded(self.name, pages, self._bitmaps, facts.has_plain_pictures, facts.may_blend)

    def _losses(self, label: str, page: PdfiumPage) -> list[str]:
        lost = ["its inks were separated anew"] * self._hints.needs_survey
        lost += ["its form fields may be missing"] * page.has_printed_annotations()
        remedy = "save it again from the program that made it"
        return [f"{label} is partly unreadable, so {' and '.join(lost)}; {remedy}"] if lost else []

    def _glyph_cache(self, printing: Printing | None) -> GlyphCache | None:
        if not (printing and printing.caches_glyphs):
            return None
        if len(self._sizes) < _CACHE_FROM_PAGES or min(printing.dpi) < _CACHE_FROM_DPI:
            return None
        from rip.sources.pdf.stamps.glyph_cache import GlyphCache

        self._opened()
        self._glyphs = self._glyphs or GlyphCache()
        return self._glyphs

    def close(self) -> None:
        if self._ahead:
            self._ahead[1].result()
        self._ahead = None
        self._release()


@contextlib.contextmanager
def _unless_unreadable(label: str = "a PDF") -> Iterator[None]:
    try:
        yield
    except (RipError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail in any way
        log.debug("%s cannot be read: %r", label, error)


class PdfPage:
    size_stated = True
    pixels: tuple[int, int] | None = None
    origin = (0.0, 0.0)

    def __init__(self, document: PdfDocument, index: int, size: tuple[float, float]) -> None:
        self._document, self._index, self.size = document, index, size
        self.paper: tuple[float, float] | None = size
        self.label = document.label(index)

    def raster(self, request: RasterRequest) -> PdfRaster:
        return self._document.raster(self._index, request)

    def examine(self) -> tuple[PdfiumPage, PageReading | None]:
        return self._document.examine(self._index)
