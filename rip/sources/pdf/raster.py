"""A PDF page at the size that it is printed: as plain pixels, or as a drawing in a job's inks."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.model.drawing import Drawing, Lifted, Part, Stamps
from rip.model.inks import WHITE as PAPER
from rip.model.pages import Box, ColorSpace, Edges, Printing, RasterRequest
from rip.sources.pdf.content.shown import Shown
from rip.sources.pdf.display.columns import IMAGE, PATH, SHADING, TEXT, WHITE, channels_of
from rip.sources.pdf.display.display_list import DisplayList
from rip.sources.pdf.display.rules import fit_rules
from rip.sources.pdf.display.stamps import take_stamps
from rip.sources.pdf.loading import Loader, PagePass
from rip.sources.pdf.painting.details import find_details
from rip.sources.pdf.painting.edges import PictureEdges
from rip.sources.pdf.painting.painter import Painter
from rip.sources.pdf.painting.strips import Strips
from rip.sources.pdf.pdfium.files import lock
from rip.support.errors import InputError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution
    from rip.sources.pdf.painting.pictures import Picture

_COARSE_DPI, _FINENESS = 150, 4  # below this, strokes of ordinary text are thinner than a dot
_DARKENING = {"/Multiply", "/Darken"}  # for other blend modes, white differs from bare paper


class PdfRaster:
    icc: bytes | None = None
    edges: Edges = "hard"
    concurrent = False

    def __init__(self, loader: Loader, index: int, request: RasterRequest) -> None:
        self._loader, self._index, self._request = loader, index, request
        self.width, self.height = request.width, request.height
        self.space: ColorSpace = "gray" if request.gray else "rgb"
        self.marked = Box(0, 0, self.width, self.height)
        self._painters: list[Painter] = []

    def _passes(self, loaded: Sequence[PagePass], printing: Printing | None) -> list[_Pass]:
        """A simulated ink's pass, or one of plates, is drawn on white whatever the substrate."""
        on_white = self._request._replace(backdrop=PAPER)
        requests = (on_white if n or own.plates else self._request for n, own in enumerate(loaded))
        made = [_Pass(*pair, self._loader, printing) for pair in zip(loaded, requests, strict=True)]
        self._painters = [own.painter for own in made]
        return made

    @functools.cached_property
    def _plain(self) -> Strips:
        with lock:
            made = self._passes(self._loader.load(self._index, None).passes, None)
            return Strips([own.finish(crisp=False) for own in made], [self.marked], len(made))

    def read(self, box: Box) -> Bytes:
        return self._plain.read(box)

    def drawing(self) -> Drawing:
        loader, printing = self._loader, self._request.printing
        assert printing
        with lock:
            passes, problems, loses_marks = loader.load(self._index, printing)
            made = self._passes(passes, printing)
            pages, label = [own.page for own in made], loader.label(self._index)
            if loses_marks and not any(len(page.painted) for page in pages):
                raise InputError(
                    f"{label} is damaged, and all its marks are lost; get a whole copy, or leave "
                    f"it out with {flag('pages')}",
                    option="pages",
                )
            groups = [list(own) for _, own in itertools.groupby(made, lambda own: own.plates)]
            parts = [self._part(group, len(made), printing) for group in groups]
            painters = [[own.painter for own in group] for group in groups]
            details = find_details(painters, printing.dpi) if printing.is_legible else None
            fonts = dict.fromkeys(name for page in pages for name in page.missing_fonts())
        warnings = [f"{label} {problem}" for problem in problems] + [
            f"{loader.name} uses the font {name}, which is neither embedded nor installed, so its "
            "text may print wrong or blank; install it, or save the PDF with fonts embedded"
            for name in fonts
        ]
        pictures = [box for x in pages for box in x.boxes(x.of_kind(x.painted, IMAGE, SHADING))]
        return Drawing(parts, list(dict.fromkeys(pictures)), details, warnings)

    def _part(self, group: Sequence[_Pass], sharers: int, printing: Printing) -> Part:
        """Passes that overprint one another are painted whole, to be multiplied."""
        first, is_alone = group[0], len(group) == 1 and group[0].survey is not None
        stamps = first.take_stamps() if is_alone and printing.caches_glyphs else []
        lifted = first.lift_pictures(printing.dpi) if is_alone else []
        areas = first.page.areas_of(first.drawn) if is_alone else [self.marked]
        strips = Strips([own.finish(printing.is_legible) for own in group], areas, sharers)
        return Part(strips, first.plates, areas, lifted, stamps)

    def has_marks_outside(self, box: Box) -> bool:
        return any(own.has_marks_outside(box) for own in self._painters or self._plain.painters)


class _Pass:
    """Takes a display list through its steps. Each may take some of what PDFium draws."""

    def __init__(
        self, loaded: PagePass, request: RasterRequest, loader: Loader, printing: Printing | None
    ) -> None:
        self._loader, self.survey, self.plates = loader, loaded.survey, loaded.plates
        self.page = DisplayList(loaded.page, request.width, request.height, request.turned)
        self._may_blend = not self.survey or bool(self.survey.blend_modes)
        gray = len(self.plates) == 1 if self.plates else request.gray
        fineness = _FINENESS if printing and min(printing.dpi) < _COARSE_DPI else 1
        self.painter = Painter(self.page, gray, request.backdrop, not self.survey, fineness)
        if printing:
            fit_rules(self.page, printing.dpi, fineness, self._may_blend)
        self.drawn = self.page.painted[self._white_ground() * (request.backdrop == PAPER) :]

    def _white_ground(self) -> int:
        """How many white shapes the page starts with, which need not be drawn."""
        if not self.survey or self.survey.has_patterns or self.survey.blend_modes - _DARKENING:
            return 0
        own = self.page.objects
        is_white = (own["kind"] == PATH) & (own["fill"] == WHITE) & (own["stroke"] == 0)
        return int(np.append((is_white & own["is_opaque"])[self.page.painted], False).argmin())

    @functools.cached_property
    def _shown(self) -> Shown:
        assert self.survey
        return Shown(self.survey.streams.content)

    @functools.cached_property
    def _pictures(self) -> dict[int, Picture]:
        page, survey = self.page, self.survey
        if not len(rows := (page.objects["kind"] == IMAGE).nonzero()[0]):
            return {}
        from rip.sources.pdf.painting.pictures import Picture

        is_known = survey and len(self._shown.pictures) == len(rows)
        streams = self._shown.pictures if is_known else [None] * len(rows)
        is_altered = not survey or survey.has_hidden_state or survey.has_default_spaces
        return {
            row: Picture(page, row, self._loader.bitmaps, stream, not is_altered)
            for row, stream in zip(rows.tolist(), streams, strict=True)
            if page.is_painted[row]
        }

    def take_stamps(self) -> list[Stamps]:
        page, survey, found = self.page, self.survey, []
        if not survey or survey.has_hidden_state or self.painter.fineness > 1:
            return []
        if not len(page.of_kind(self.drawn, TEXT, PATH)):
            return []
        cache = self._loader.glyphs
        self.drawn, groups = take_stamps(page, self.drawn, self._shown, cache, survey.has_patterns)
        for owners, table in groups:
            colors, table[:, 7] = np.unique(table[:, 7], return_inverse=True)
            shades = self.painter.shades_of(channels_of(colors)).astype(np.uint8)
            areas = page.areas_of(page.mask(owners))
            found.append(Stamps(areas, cache.runs, table.astype(np.int32, "C"), shades))
        return found

    def lift_pictures(self, dpi: Resolution) -> list[Lifted]:
        if not self._pictures:
            return []
        from rip.sources.pdf.painting.pictures import lift_pictures

        lifted = lift_pictures(self.page, self.drawn, self._pictures, dpi, self.painter.gray)
        self.drawn = self.drawn[~self.page.mask(list(lifted))[self.drawn]]
        return list(lifted.values())

    def finish(self, crisp: bool) -> Painter:
        own, rows = self.painter, self.drawn
        pastes = own.gray and own.fineness == 1 and not own.with_annotations
        own.edges = PictureEdges(self.page, rows, self._pictures, crisp, pastes, self._may_blend)
        if own.fineness > 1:
            own.prepare_small_marks(rows)
        return own
