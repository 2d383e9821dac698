"""Reads what PDFium does not tell of a page: its inks, its annotations and its characters."""

from __future__ import annotations

import functools
import io
import logging
from typing import TYPE_CHECKING

import pikepdf

from rip.model.inks import NamedInk
from rip.sources.pdf.annotations import printed_annotations
from rip.sources.pdf.content.streams import PageStreams
from rip.sources.pdf.content.survey import Survey
from rip.sources.pdf.content.text_runs import Runs, read_runs
from rip.sources.pdf.content.values import UnreadableError, number

if TYPE_CHECKING:
    from rip.model.pages import Printing

logging.getLogger("pikepdf").addHandler(logging.NullHandler())  # what it mends is no news


class Reader:
    def __init__(self, source: str | bytes, password: str | None, page_count: int) -> None:
        self._pdf = pikepdf.open(
            io.BytesIO(source) if isinstance(source, bytes) else source,
            password=(password or "").encode(errors="surrogateescape"),
            inherit_page_attributes=False,
            access_mode=pikepdf.AccessMode.mmap,  # forked workers would share a file's position
        )
        self._pages = [page.obj for page in self._pdf.pages]
        if len(self._pages) != page_count:
            raise UnreadableError("its list of pages is damaged")

    def units(self) -> list[float]:
        """Each page's unit, in points."""
        stated = (number(page.get("/UserUnit"), 1) for page in self._pages)
        return [unit if unit > 0 else 1 for unit in stated]

    def page(self, index: int) -> PageReading:
        return PageReading(PageStreams(self._pdf, self._pages[index]))


class PageReading:
    def __init__(self, streams: PageStreams) -> None:
        self.streams = streams
        self.problems: list[str] = []
        self.annotations = printed_annotations(streams, self.problems)
        self.survey = Survey(streams, [note.form for note in self.annotations])

    @functools.cached_property
    def text_runs(self) -> Runs:
        return read_runs(self.streams.content)

    def spot_inks(self) -> list[NamedInk]:
        from rip.sources.pdf.inks.separation import solid_color

        spots = self.survey.spots()
        return [NamedInk(name, solid_color(name, space)) for name, space in spots.items()]

    def passes(self, printing: Printing | None) -> tuple[bytes, list[range | None]] | None:
        """A PDF to draw in the page's stead, if one is needed, and the plates of its pages."""
        if not (self.survey.has_inks or self.annotations or self.survey.has_loops):
            return None
        from rip.sources.pdf.inks.passes import write_passes
        from rip.sources.pdf.inks.separation import Separation, rgb_composite

        separation, in_colors = rgb_composite().separation, True
        if printing and printing.process and self.survey.has_inks:
            in_colors = printing.process == 1 and not printing.managed
            spots = () if printing.process == 1 else printing.spots
            separation = Separation(printing.convert, printing.process, spots, in_colors)
        pdf, plates = write_passes(self.streams, self.annotations, separation)
        return pdf, [None] if in_colors else list(plates)
