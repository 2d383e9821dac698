"""What will matter when a PDF is printed, found without drawing it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from rip.sources.pdf.content.spaces import PROCESS_NAMES
from rip.sources.pdf.fonts import missing_fonts
from rip.sources.pdf.painting.pictures import dots_per_pixel, pixel_size
from rip.sources.pdf.pdfium.files import lock
from rip.sources.pdf.pdfium.objects import IMAGE, PageObjects
from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.sources.pdf.document import PdfPage
    from rip.sources.pdf.reader import PageReading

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
            page, reading = source.examine()
        except RipError as error:
            return PageFacts([], [], [], None, [str(error).removeprefix(f"{source.label} ")])
        width, height = (max(1, round(inches * _GRID)) for inches in source.size)
        objects = PageObjects(page, width, height, 0)
        pictures = [item for item in objects.painted if item.kind == IMAGE]
        steps = [max(dots_per_pixel(x)) for x in pictures if min(pixel_size(x)) >= _LEAST_PIXELS]
        fonts, lowest = missing_fonts(objects), _GRID / max(steps) if any(steps) else None
    if not reading:
        return PageFacts([], [], fonts, lowest, ["is partly unreadable, so its inks are not known"])
    colors = list(dict.fromkeys(_colors(reading)))
    return PageFacts(colors, list(reading.survey.spots()), fonts, lowest, reading.problems)


def _colors(reading: PageReading) -> Iterator[str]:
    for space in reading.survey.painted_spaces():
        if space.kind in _LIGHT:
            yield _LIGHT[space.kind]
        yield from (n for n in PROCESS_NAMES if space.kind == "cmyk" or n in space.names)
