"""Loads a file's pages for PDFium to draw: each as it is written, or else rewritten as passes."""

from __future__ import annotations

import contextlib
import functools
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from rip.sources.pdf.objects.file import PdfFile
from rip.sources.pdf.objects.syntax import write_pdf
from rip.sources.pdf.objects.values import UnreadableError, entries, entry, inherited, number
from rip.sources.pdf.pdfium.bitmaps import Bitmaps, decode_ahead
from rip.sources.pdf.pdfium.files import PdfiumFile, PdfiumPage
from rip.support import system
from rip.support.errors import InputError
from rip.support.head_start import Ahead
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.model.pages import Printing
    from rip.sources.pdf.annotations import Appearance
    from rip.sources.pdf.content.survey import Survey
    from rip.sources.pdf.display.glyph_cache import GlyphCache

# Both readers keep what they have parsed, so the file is reopened after so many bytes. That takes
# time for each of its pages, so a long file may keep more: time then stays linear in pages.
KEPT_BYTES, _KEPT_TO_A_PAGE, _PAGE_BYTES = 8 << 20, 1 << 10, 16 << 10
MAX_OPEN = 4  # files, however many a job has
_MAY_NEST = {
    "/XObject": ["/Subtype"],
    "/Font": ["/CharProcs"],
    "/Pattern": ["/PaintType"],
    "/ExtGState": ["/SMask", "/G"],
}
_SAVE_AGAIN = "save it again from the program that made it"


class PagePass(NamedTuple):
    page: PdfiumPage
    survey: Survey | None  # without one, PDFium draws all, and the annotations too
    plates: range | None = None  # None for colours


class Loaded(NamedTuple):
    passes: list[PagePass]
    problems: list[str]
    loses_marks: bool


class Loader:
    """Callers hold `files.lock`."""

    _open: ClassVar[dict[Loader, None]] = {}  # from the oldest

    def __init__(self, source: str | bytes, name: str, password: str | None) -> None:
        self.name, self._source, self._password = name, source, password
        self._ahead: Ahead[PdfiumPage] | None = None
        self._kept = 0
        self.page_count = self._pdfium.page_count()

    @functools.cached_property
    def _file(self) -> PdfFile:
        if len(self._open) == MAX_OPEN:
            next(iter(self._open)).close()
        self._open[self], source = None, self._source
        data = system.contents(source) if isinstance(source, str) else source
        path = None if isinstance(data, bytes) else str(source)
        return PdfFile(data, path, self._password or "")

    @functools.cached_property
    def _pdfium(self) -> PdfiumFile:
        return PdfiumFile(self._file.data, self.name, self._password)

    @functools.cached_property
    def bitmaps(self) -> Bitmaps:
        return Bitmaps()

    @functools.cached_property
    def glyphs(self) -> GlyphCache:
        from rip.sources.pdf.display.glyph_cache import GlyphCache

        return GlyphCache()

    def close(self) -> None:
        self._open.pop(self, None)
        if "_file" in self.__dict__:
            self._file.close()
        for name in ("_file", "_pdfium", "bitmaps", "glyphs"):
            self.__dict__.pop(name, None)

    def _keep(self, size: int) -> None:
        if self._kept > KEPT_BYTES + _KEPT_TO_A_PAGE * self.page_count:
            self._file.forget()
            self.__dict__.pop("_pdfium", None)
            self._kept = 0
        self._kept += size

    def label(self, index: int) -> str:
        return f"{self.name} page {index + 1}"

    def size(self, index: int) -> tuple[float, float]:
        """In inches. A damaged page fails only when it is loaded, so that it can be left out."""
        unit: float = 1
        with contextlib.suppress(UnreadableError):  # the page says so when it is printed
            unit = number(entry(self._file.page(index), "/UserUnit"), 1)
        width, height = (side * (unit if unit > 0 else 1) / 72 for side in self._pdfium.size(index))
        self._keep(_KEPT_TO_A_PAGE)
        return (width, height) if min(width, height) > 0 else (8.5, 11)

    def read_ahead(self) -> None:
        """Has PDFium load the first page, if its resources show that nothing on it can nest."""

        def load(file: PdfiumFile) -> PdfiumPage:
            decode_ahead(page := PdfiumPage(file, 0))
            return page

        with contextlib.suppress(UnreadableError):
            resources = inherited(self._file.page(0), "/Resources")
            found = (
                entry(item, *keys)
                for kind, keys in _MAY_NEST.items()
                for _, item in entries(entry(resources, kind))
            )
            if resources and all(value in (None, "/Image") for value in found):
                self._ahead = Ahead(functools.partial(load, self._pdfium))

    def wait(self) -> PdfiumPage | None:
        """For the page that was read ahead, before the lock is taken."""
        return self._ahead.result() if self._ahead else None

    def survey(self, index: int, problems: list[str]) -> tuple[Survey, list[Appearance]]:
        from rip.sources.pdf.content.streams import MAX_DEPTH, PageStreams
        from rip.sources.pdf.content.survey import Survey

        self._keep(_PAGE_BYTES)
        streams, notes = PageStreams(self._file.page(index), self._file.catalog), []
        if entry(streams.page, "/Annots"):
            from rip.sources.pdf.annotations import printed_annotations

            notes = printed_annotations(streams, problems)
        survey = Survey(streams, [note.form for note in notes])
        self._kept += streams.size + survey.picture_bytes
        if survey.multiplies_forms:  # PDFium would take hours
            raise self._refusal(index, "has forms within forms past counting")
        if survey.has_loops:
            problems.append(
                f"has forms that contain themselves or nest over {MAX_DEPTH} deep, so the "
                f"innermost are left out; {_SAVE_AGAIN}"
            )
        if survey.loses_marks:
            problems.append("is damaged, so some of its marks are missing; get a whole copy")
        return survey, notes

    def _refusal(self, index: int, cause: str) -> InputError:
        remedy = f"leave it out with {flag('pages')}"
        return InputError(f"{self.label(index)} {cause}; {remedy}", option="pages")

    def load(self, index: int, printing: Printing | None) -> Loaded:
        ahead, self._ahead = None if index else self.wait(), None
        problems: list[str] = []
        survey = None
        try:
            survey, notes = self.survey(index, problems)
            if survey.has_inks or notes or survey.has_loops or survey.renames_fonts:
                passes = self._rewritten(index, survey, notes, printing, problems)
            else:
                passes = [PagePass(ahead or PdfiumPage(self._pdfium, index), survey)]
        except UnreadableError as error:
            if survey and survey.has_loops:
                raise self._refusal(index, "has forms that contain themselves") from None
            problems.append(
                f"is partly unreadable, so its inks were separated anew, and marks may be missing "
                f"({error}); {_SAVE_AGAIN}"
            )
            passes = [PagePass(PdfiumPage(self._pdfium, index), None)]
        return Loaded(passes, problems, not survey or survey.loses_marks)

    def _rewritten(
        self,
        index: int,
        survey: Survey,
        notes: list[Appearance],
        printing: Printing | None,
        problems: list[str],
    ) -> list[PagePass]:
        from rip.sources.pdf.content.streams import PageStreams
        from rip.sources.pdf.content.survey import Survey
        from rip.sources.pdf.inks.passes import rewrite_as_passes

        pages, found = rewrite_as_passes(survey, notes, printing)
        problems += found
        tree = {"/Type": "/Pages", "/Count": len(pages), "/Kids": [page for page, _ in pages]}
        catalog = {"/Pages": tree, "/OCProperties": entry(self._file.catalog, "/OCProperties")}
        file = PdfiumFile(write_pdf(catalog), self.label(index))
        return [
            PagePass(PdfiumPage(file, n), Survey(PageStreams(page, catalog)), plates)
            for n, (page, plates) in enumerate(pages)
        ]
