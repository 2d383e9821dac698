"""A text file as pages, each to be typed by the printer or drawn."""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata
from typing import TYPE_CHECKING

from rip.model.typed_text import TypedLine, TypedPage
from rip.sources.text import decoding, grid
from rip.sources.text.codes import strip_codes, without_late_controls
from rip.sources.text.layout import Layout, check_length
from rip.support.errors import InputError, UsageError
from rip.support.log import log
from rip.support.spelling import flag
from rip.support.text_files import MAX_BYTES, looks_like_text

if TYPE_CHECKING:
    from rip.model.pages import Box, Raster, RasterRequest, SourcePage
    from rip.options.source import SourceOptions
    from rip.sources.pdf.document import PdfDocument
    from rip.sources.reading import Reading, TextSheet
    from rip.sources.text.fonts import Fonts

_PAGES_TO_A_PDF = 48  # so that the first page is soon out, and most --number-up sides need only one
_SHORTEST_ON_TAPE = 1.5  # times its width, so that the page is always turned to run along it
_NEEDS_SHAPING = re.compile("[\u0700-\u074f\u0900-\u0dff\u0f00-\u109f\u1780-\u18af]")


def open_text(path: str, name: str, reading: Reading) -> TextDocument:
    options = reading.options
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if not options.encoding and not looks_like_text(data[:4096]):
        raise InputError(
            f"{name} is not a picture, PDF, CUPS raster or text; convert it to PDF or PNG"
        )
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is over {MAX_BYTES >> 20} MB of text; split it")
    sheet = _with_pitch_checked(reading.text_sheet(), options)
    data, encoding = decoding.with_ascii_controls(data, name, options.encoding)
    check_length(data, name, sheet, options)
    data, dropped, stated_lpi = strip_codes(data)
    text = decoding.decode(data, name, encoding)
    if not text.isascii():
        text, late = without_late_controls(unicodedata.normalize("NFC", text))
        dropped += late
    characters = set(text)
    layout = Layout(text, characters, name, sheet, options, stated_lpi)
    if dropped:
        log.warning(
            "%s has codes that are left out (%s); `rip send` delivers a file as it is",
            *(name, ", ".join(dropped)),
        )
    if (
        options.text == "auto"
        and sheet.typewriter
        and not sheet.typewriter.can_space(layout.rows.lpi)
    ):
        sheet = sheet._replace(native=False)
    return TextDocument(name, layout, {c for c in characters if c >= " "}, sheet, options)


def _with_pitch_checked(sheet: TextSheet, options: SourceOptions) -> TextSheet:
    cpi, own = grid.asked_cpi(sheet, options), sheet.typewriter
    if sheet.native and own and cpi and cpi not in own.pitches:
        pitches = ", ".join(f"{pitch:.3g}" for pitch in sorted(own.pitches))
        reason = (
            f"the printer's font has no {flag('cpi', format(cpi, 'g'))}; choose from {pitches}, or"
        )
        sheet = sheet._replace(native=False, why_not_native=reason)
    if options.text == "native" and sheet.why_not_native:
        raise UsageError(f"{sheet.why_not_native} use {flag('text', 'graphics')}", option="text")
    return sheet


class TextDocument:
    def __init__(
        self,
        name: str,
        layout: Layout,
        characters: set[str],
        sheet: TextSheet,
        options: SourceOptions,
    ) -> None:
        self.name, self.layout, self.sheet, self.frame = name, layout, sheet, grid.frame_of(sheet)
        self._characters, self._options = characters, options
        self._typewriter = sheet.typewriter if sheet.native else None
        self._pdfs: dict[tuple[int, bool], PdfDocument] = {}
        self.page_count: int | None = len(layout.pages)
        drawn = characters - self._typewriter.characters if self._typewriter else characters
        self.forkable = bool(drawn)
        if options.font or not all(map(str.isascii, drawn)):
            self._check_fonts(drawn)

    @functools.cached_property
    def _fonts(self) -> Fonts:
        from rip.sources.text.fonts import Fonts

        return Fonts(self._characters, self._options.font)

    def _check_fonts(self, characters: set[str]) -> None:
        fonts = self._fonts
        visible = (c for c in characters if unicodedata.category(c) not in ("Cf", "Zs"))
        lacking = (c for c in visible if not "\ufe00" <= c <= "\ufe0f" and not fonts.having(c))
        if missing := sorted(lacking):
            shown = " ".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in missing[:5])
            log.warning(
                f"%s has characters that the font lacks (%s); give a {flag('font')}",
                self.name,
                shown,
            )
        if unshaped := _NEEDS_SHAPING.search("".join(sorted(characters))):
            script = unicodedata.name(unshaped[0], "Its").split()[0].title()
            log.warning(
                "%s has %s letters, which are set one by one and not joined; print it as a PDF",
                *(self.name, script),
            )

    def page(self, index: int) -> TextPage | None:
        return TextPage(self, index) if index < len(self.layout.pages) else None

    def size(self, index: int) -> tuple[float, float]:
        if self.sheet.on_tape:
            longest = max((line.right for line in self.layout.page(index).lines), default=0)
            return max(longest, _SHORTEST_ON_TAPE * self.frame.height), self.frame.height
        if not self.sheet.endless:
            return self.frame.width, self.frame.height
        return self.frame.width, max(1, len(self.layout.pages[index])) / self.layout.rows.lpi

    def divided(self, index: int) -> tuple[TypedPage, list[TypedLine]]:
        """What the printer can type of a page, and the rest."""
        (lines, end), own = self.layout.page(index), self._typewriter
        drawn_rows = {x.top for x in lines if not (own and all(map(own.can_type, x.runs)))}
        if own and own.line_pitch:
            drawn_rows |= {a.top for a, b in itertools.pairwise(lines) if a.top == b.top}
        typed = tuple(line for line in lines if line.top not in drawn_rows)
        return TypedPage(typed, end), [line for line in lines if line.top in drawn_rows]

    def drawn(self, index: int, beside_typed: bool) -> SourcePage:
        page = self._pdf(index // _PAGES_TO_A_PDF, beside_typed).page(index % _PAGES_TO_A_PDF)
        assert page
        return page

    def _pdf(self, part: int, beside_typed: bool) -> PdfDocument:
        if (part, beside_typed) not in self._pdfs:
            from rip.sources.pdf.document import PdfDocument

            # A booklet's side takes pages from two parts. Any others have been printed.
            while len(self._pdfs) > 2:
                self._pdfs.pop(next(iter(self._pdfs))).close()
            pages = range(len(self.layout.pages))[part * _PAGES_TO_A_PDF :][:_PAGES_TO_A_PDF]
            self._pdfs[part, beside_typed] = PdfDocument(self._draw(pages, beside_typed), self.name)
        return self._pdfs[part, beside_typed]

    def _draw(self, pages: range, beside_typed: bool) -> bytes:
        from rip.sources.text.drawing import Draughtsman, Type

        layout, own = self.layout, self.sheet.typewriter
        size = grid.font_size(self.sheet, self._options, layout.rows, layout.columns)
        row = 72 / layout.rows.lpi
        if own:
            baseline = own.baseline * 72 if beside_typed else 0.8 * size
            style = Type(size, row, baseline, 72 / own.pins_per_inch)
        else:
            style = Type(size, row, min(0.9 * size, 0.75 * max(row, size)))
        return Draughtsman(self._fonts, style).pdf(
            (self.size(n), self.divided(n)[1] if beside_typed else layout.page(n).lines)
            for n in pages
        )

    def read_ahead(self, request: RasterRequest, printable: Box) -> None:
        if not self._typewriter:
            self._pdf(0, beside_typed=False).read_ahead(request, printable)

    def close(self) -> None:
        while self._pdfs:
            self._pdfs.popitem()[1].close()


class TextPage:
    size_stated = True
    pixels: tuple[int, int] | None = None
    origin = (0.0, 0.0)

    def __init__(self, document: TextDocument, index: int, beside_typed: bool = False) -> None:
        self._document, self._index, self._beside_typed = document, index, beside_typed
        self.size = document.size(index)
        self.paper = self.size if document.frame.is_paper else None
        self.label = f"{document.name} page {index + 1}"

    def raster(self, request: RasterRequest) -> Raster:
        return self._document.drawn(self._index, self._beside_typed).raster(request)

    def for_typing(self) -> tuple[TypedPage, SourcePage | None]:
        document = self._document
        typed, rest = document.divided(self._index)
        return typed, TextPage(document, self._index, document.sheet.native) if rest else None
