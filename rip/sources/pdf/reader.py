"""Reads what PDFium does not tell of a page: its inks, its annotations and its characters."""

from __future__ import annotations

import functools
import io
import logging
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import pikepdf

from rip.model.inks import NamedInk
from rip.sources.pdf.annotations import printed_annotations
from rip.sources.pdf.content.streams import MAX_DEPTH, PageStreams
from rip.sources.pdf.content.survey import Survey
from rip.sources.pdf.content.text_runs import Runs, read_runs
from rip.sources.pdf.content.values import UnreadableError, number

if TYPE_CHECKING:
    from rip.model.pages import Printing

logging.getLogger("pikepdf").addHandler(logging.NullHandler())  # what it mends is no news

_PADDING_BYTES = 4 << 20


def _opened(source: str | bytes, password: str) -> pikepdf.Pdf:
    def with_secret(secret: bytes) -> pikepdf.Pdf:
        return pikepdf.open(
            io.BytesIO(source) if isinstance(source, bytes) else source,
            password=secret,
            inherit_page_attributes=False,
            access_mode=pikepdf.AccessMode.mmap,  # forked workers would share a file's position
        )

    try:
        return with_secret(password.encode(errors="surrogateescape"))
    except pikepdf.PasswordError:  # before AES-256, a password is not UTF-8
        return with_secret(password.encode("latin-1", "replace"))


def _padded(source: str | bytes) -> bytes:
    """qpdf drops objects whose numbers are high for the file's size, as in an excerpt."""
    size = len(source) if isinstance(source, bytes) else os.path.getsize(source)
    if size < _PADDING_BYTES:
        data = source if isinstance(source, bytes) else Path(source).read_bytes()
        if ends := re.findall(rb"startxref\s+\d+", data):
            return data + b"\n" * _PADDING_BYTES + bytes(ends[-1]) + b"\n%%EOF\n"
    raise UnreadableError("its table of objects is damaged")


class Reader:
    def __init__(self, source: str | bytes, password: str | None, page_count: int) -> None:
        try:
            self._pdf = _opened(source, password or "")
        except pikepdf.PdfError:
            self._pdf = _opened(_padded(source), password or "")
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
        self.survey.has_layers |= any(note.layer is not None for note in self.annotations)
        if self.survey.has_loops:
            self.problems.append(
                f"has forms that contain themselves or nest over {MAX_DEPTH} deep, so the "
                "innermost are left out; save it again from the program that made it"
            )

    @property
    def misleads_pdfium(self) -> bool:
        return self.survey.has_loops or self.survey.renames_fonts

    @functools.cached_property
    def text_runs(self) -> Runs:
        return read_runs(self.streams.content)

    def text_clip_reach(self) -> int:
        from rip.sources.pdf.content.text_clips import text_clip_reach

        return text_clip_reach(self.streams.content.operators)

    def spot_inks(self) -> list[NamedInk]:
        from rip.sources.pdf.inks.separation import solid_color

        spots = self.survey.spots()
        return [NamedInk(name, solid_color(name, space)) for name, space in spots.items()]

    def passes(self, printing: Printing | None) -> tuple[bytes, list[range | None]] | None:
        """A PDF to draw in the page's stead, if one is needed, and the plates of its pages."""
        if not (self.survey.has_inks or self.annotations or self.misleads_pdfium):
            return None
        from rip.sources.pdf.inks.passes import write_passes
        from rip.sources.pdf.inks.separation import Separation, rgb_composite

        separation, in_colors = rgb_composite().separation, True
        if printing and printing.process and self.survey.has_inks:
            in_colors = printing.process == 1 and not printing.managed
            spots = () if printing.process == 1 else printing.spots
            separation = Separation(printing.convert, printing.process, spots, in_colors)
        pdf, plates, problems = write_passes(self.streams, self.annotations, separation)
        self.problems += problems
        return pdf, [None] if in_colors else list(plates)
