"""A PDF page at the size that it is printed: as plain pixels, or as a drawing in a job's inks."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

from rip.model.drawing import Drawing, Part, Stamps
from rip.model.pages import Box, ColorSpace, Edges, Printing, RasterRequest
from rip.sources.pdf.fonts import missing_fonts
from rip.sources.pdf.lines.rules import fit_rules
from rip.sources.pdf.painting.painter import Painter
from rip.sources.pdf.painting.pictures import lift_pictures
from rip.sources.pdf.painting.strips import Strips
from rip.sources.pdf.pdfium.files import PdfiumPage, lock
from rip.sources.pdf.pdfium.geometry import whole_dots
from rip.sources.pdf.pdfium.objects import BLACK, IMAGE, SHADING, WHITE, PageObjects

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.pdfium.bitmaps import Bitmaps
    from rip.sources.pdf.reader import PageReading
    from rip.sources.pdf.stamps.glyph_cache import GlyphCache

_COARSE_DPI, _FINENESS = 150, 4  # below this, strokes of ordinary text are thinner than a dot
_PAPER = WHITE[:3]


class Loaded(NamedTuple):
    name: str  # of the file
    pages: Sequence[tuple[PdfiumPage, range | None]]  # each with its plates, or None for colours
    bitmaps: Bitmaps
    has_plain_pictures: bool = False  # nothing masks or hides one, or changes its tones
    may_blend: bool = True
    warnings: Sequence[str] = ()
    is_unread: bool = False  # PDFium is then to draw the annotations
    reading: PageReading | None = None
    glyphs: GlyphCache | None = None


class _Pass(NamedTuple):
    part: Part
    strips: Strips
    painter: Painter


class PdfRaster:
    icc: bytes | None = None
    edges: Edges = "hard"
    concurrent = False

    def __init__(self, load: Callable[[Printing | None], Loaded], request: RasterRequest) -> None:
        self._load, self._request = load, request
        self.width, self.height = request.width, request.height
        self.space: ColorSpace = "gray" if request.gray else "rgb"
        self.marked = Box(0, 0, self.width, self.height)
        self._passes: list[_Pass] = []
        self._warnings: list[str] = []

    def _painter(self, loaded: Loaded, page: PdfiumPage, plates: range | None) -> Painter:
        request = self._request
        objects = PageObjects(page, self.width, self.height, 3 if request.turned else 0)
        objects.bitmaps, objects.may_blend = loaded.bitmaps, loaded.may_blend
        objects.has_plain_pictures = loaded.has_plain_pictures
        gray = len(plates) == 1 if plates else request.gray
        return Painter(objects, gray, _PAPER if plates else request.backdrop, loaded.is_unread)

    @functools.cached_property
    def _plain(self) -> Strips:
        with lock:
            loaded = self._load(None)
            painter = self._painter(loaded, *loaded.pages[0])
            painter.choose(painter.objects.painted)
            return Strips(painter, [self.marked])

    def read(self, box: Box) -> Bytes:
        return self._plain.read(box)

    def with_strip_ready(self, box: Box) -> Self:
        self._prepare()
        self._passes[0].strips.paint_first(box)
        return self

    def _prepare(self) -> None:
        if self._passes or not (printing := self._request.printing):
            return
        with lock:
            loaded = self._load(printing)
            self._passes = [self._pass(loaded, *page, printing) for page in loaded.pages]
            fonts = (name for own in self._passes for name in missing_fonts(own.painter.objects))
            self._warnings = [*loaded.warnings] + [
                f"{loaded.name} uses the font {name}, which is neither embedded nor installed, so "
                "its text may print wrong or blank; install it, or save the PDF with fonts embedded"
                for name in dict.fromkeys(fonts)
            ]

    def _pass(
        self, loaded: Loaded, page: PdfiumPage, plates: range | None, printing: Printing
    ) -> _Pass:
        painter, fineness = self._painter(loaded, page, plates), 1
        objects, stamps = painter.objects, list[Stamps]()
        if min(printing.dpi) < _COARSE_DPI:
            fineness = _FINENESS
        if objects.clipping_text and loaded.reading:
            objects.limit_text_clips(loaded.reading.text_clip_reach())
        fit_rules(objects, printing.dpi, fineness)
        drawn = objects.painted
        survey = loaded.reading and loaded.reading.survey
        if survey and not survey.needs_white_ground and painter.backdrop == _PAPER:
            drawn = objects.without_white_ground()
        if loaded.reading and loaded.glyphs:
            from rip.sources.pdf.stamps.choosing import take_stamps

            drawn, stamps = take_stamps(painter, drawn, loaded.reading, loaded.glyphs)
        lifted = (
            {} if loaded.is_unread else lift_pictures(objects, drawn, printing.dpi, painter.gray)
        )
        drawn = [item for item in drawn if item not in lifted]
        painter.choose(drawn, fineness, printing.is_legible)
        areas = [self.marked] if loaded.is_unread else objects.areas_of(drawn)
        strips = Strips(painter, areas, len(loaded.pages))
        return _Pass(Part(strips, plates, areas, list(lifted.values()), stamps), strips, painter)

    def drawing(self) -> Drawing:
        self._prepare()
        printing, painters = self._request.printing, [own.painter for own in self._passes]
        assert printing
        details, items = None, [item for own in painters for item in own.objects.painted]
        plain = (None, BLACK, WHITE)
        if printing.is_legible and any(
            item.fill not in plain or item.stroke not in plain for item in items
        ):
            from rip.sources.pdf.painting.details import find_details

            with lock:
                details = find_details(painters, printing.dpi)
        pictures = [
            whole_dots(painter.objects.shown(item))
            for painter in painters[:1]
            for item in painter.objects.painted
            if item.kind in (IMAGE, SHADING)
        ]
        return Drawing([own.part for own in self._passes], pictures, details, self._warnings)

    def has_marks_outside(self, box: Box) -> bool:
        painters = [own.painter for own in self._passes] or [self._plain.painter]
        return any(painter.has_marks_outside(box) for painter in painters)
