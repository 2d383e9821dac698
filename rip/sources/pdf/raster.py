"""A PDF page at the size that it is printed: as plain pixels, or as a drawing in a job's inks."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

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

    @functools.cached_property
    def _plain(self) -> Strips:
        with lock:
            passes = self._loader.load(self._index, None).passes
            self._painters = [_Pass(own, self._loader, self._request).finish() for own in passes]
            return Strips(self._painters, [self.marked], len(passes))

    def read(self, box: Box) -> Bytes:
        return self._plain.read(box)

    def drawing(self) -> Drawing:
        loader, printing = self._loader, self._request.printing
        assert printing
        with lock:
            passes, problems, loses_marks = loader.load(self._index, printing)
            made = [_Pass(own, loader, self._request, printing) for own in passes]
            pages, label = [own.page for own in made], loader.label(self._index)
            if loses_marks and not any(len(page.painted) for page in pages):
                raise InputError(
                    f"{label} is damaged, and all its marks are lost; get a whole copy, or leave "
                    f"it out with {flag('pages')}",
                    option="pages",
                )
            groups = [list(own) for _, own in itertools.groupby(made, lambda own: own.plates)]
            parts = [self._part(group, len(made), printing) for group in groups]
            self._painters = [own.painter for own in made]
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
        lifted = first.lift_pictures(printing) if is_alone else []
        areas = first.page.areas_of(first.drawn) if is_alone else [self.marked]
        strips = Strips([own.finish(printing.is_legible) for own in group], areas, sharers)
        return Part(strips, first.plates, areas, lifted, stamps)

    def has_marks_outside(self, box: Box) -> bool:
        return any(own.has_marks_outside(box) for own in self._painters or self._plain.painters)


class _Pass:
    """Takes a display list through its steps. Each may take some of what PDFium draws."""

    def __init__(
        self,
        loaded: PagePass,
        loader: Loader,
        request: RasterRequest,
        printing: Printing | None = None,
    ) -> None:
        self._loader, survey, self.plates = loader, loaded.survey, loaded.plates
        self.page = page = DisplayList(loaded.page, request.width, request.height, request.turned)
        self.survey, self.drawn = survey, page.painted
        self._may_blend = not survey or bool(survey.blend_modes)
        gray = len(self.plates) == 1 if self.plates else request.gray
        backdrop = request.backdrop if loaded.has_backdrop else PAPER
        fineness = _FINENESS if printing and min(printing.dpi) < _COARSE_DPI else 1
        self.painter = Painter(page, gray, backdrop, not survey, fineness)
        if printing:
            fit_rules(page, printing.dpi, fineness, self._may_blend)
        if (
            survey
            and backdrop == PAPER
            and survey.blend_modes <= _DARKENING
            and not survey.has_patterns
        ):
            own = page.objects  # many pages start with white shapes
            is_white = (own["kind"] == PATH) & (own["fill"] == WHITE) & (own["stroke"] == 0)
            self.drawn = self.drawn[
                ~np.logical_and.accumulate((is_white & own["is_opaque"])[self.drawn])
            ]

    @functools.cached_property
    def _shown(self) -> Any:
        return self.survey and Shown(self.survey.streams.content)

    @functools.cached_property
    def _pictures(self) -> dict[int, Picture]:
        page, survey = self.page, self.survey
        if not len(rows := (page.objects["kind"] == IMAGE).nonzero()[0]):
            return {}
        from rip.sources.pdf.painting.pictures import Picture

        streams = self._shown.pictures if survey else []
        streams = streams if len(streams) == len(rows) else [None] * len(rows)
        is_unaltered = bool(
            survey and not survey.has_hidden_state and not survey.has_default_spaces
        )
        return {
            row: Picture(page, row, self._loader.bitmaps, stream, is_unaltered)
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

    def lift_pictures(self, printing: Printing) -> list[Lifted]:
        if not self._pictures:
            return []
        from rip.sources.pdf.painting.pictures import lift_pictures

        lifted = lift_pictures(
            self.page, self.drawn, self._pictures, printing.dpi, self.painter.gray
        )
        self.drawn = self.drawn[~self.page.mask(list(lifted))[self.drawn]]
        return list(lifted.values())

    def finish(self, crisp: bool = False) -> Painter:
        painter = self.painter
        pastes = painter.gray and painter.fineness == 1 and not painter.with_annotations
        painter.edges = PictureEdges(
            self.page, self.drawn, self._pictures, crisp, pastes, self._may_blend
        )
        if painter.fineness > 1:
            painter.prepare_small_marks(self.drawn)
        return painter
