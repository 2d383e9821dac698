"""What will matter when a PDF is printed, found without drawing it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.sources.pdf.content.spaces import PROCESS_NAMES
from rip.sources.pdf.display.display_list import DisplayList
from rip.sources.pdf.objects.values import UnreadableError
from rip.sources.pdf.pdfium.files import lock
from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.sources.pdf.content.survey import Survey
    from rip.sources.pdf.document import PdfPage

_GRID = 1000  # to the inch
_LEAST_PIXELS = 2  # along each side; a smaller picture is a rule or a tint
_LIGHT = {"gray": "gray", "rgb": "RGB", "lab": "Lab"}


class PageFacts(NamedTuple):
    colors: list[str]  # the spaces that a job separates, and the process inks as written
    spots: list[str]
    missing_fonts: list[str]
    lowest_ppi: float | None
    problems: list[str]


def page_facts(source: PdfPage) -> PageFacts:
    with lock:
        try:
            passes, problems, _ = source.loader.load(source.index, None)
        except RipError as error:
            return PageFacts([], [], [], None, [str(error).removeprefix(f"{source.label} ")])
        width, height = (max(1, round(inches * _GRID)) for inches in source.size)
        page = DisplayList(passes[0].page, width, height)
        fonts = list(dict.fromkeys(page.missing_fonts()))
        pictures = page.objects[(page.objects["pixels"] >= _LEAST_PIXELS).all(axis=1)]
        steps = (
            np.hypot(pictures["matrix"][:, :4:2], pictures["matrix"][:, 1:4:2]) / pictures["pixels"]
        )
        lowest = _GRID / float(steps.max()) if steps.any() else None
        try:
            survey = source.loader.survey(source.index, [])[0]
        except UnreadableError:
            return PageFacts(
                [], [], fonts, lowest, ["is partly unreadable, so its inks are not known"]
            )
    return PageFacts(
        list(dict.fromkeys(_colors(survey))), list(survey.spots()), fonts, lowest, problems
    )


def _colors(survey: Survey) -> Iterator[str]:
    for space in survey.painted_spaces():
        if space.kind in _LIGHT:
            yield _LIGHT[space.kind]
        yield from (n for n in PROCESS_NAMES if space.kind == "cmyk" or n in space.names)
