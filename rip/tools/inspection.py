"""Says what will matter in a document before it is printed."""

from __future__ import annotations

import collections
import contextlib
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from rip.jobs.driver import Driver
from rip.model.inks import distinct_key
from rip.model.media import NAMED, with_size
from rip.model.pages import Document, RasterRequest, SourcePage
from rip.options.source import SourceOptions
from rip.pipeline.pass_through import language_of
from rip.sources import open_document
from rip.sources.pdf.document import PdfPage
from rip.sources.pdf.facts import PageFacts, page_facts
from rip.sources.reading import Reading
from rip.support.spelling import flag

_SPACES = {"gray": ["gray"], "rgb": ["RGB"], "cmyk": ["Cyan", "Magenta", "Yellow", "Black"]}
_MOST_RANGES = 8


class _ReadyJob(NamedTuple):
    driver: Driver

    def close(self) -> None:
        """It holds nothing open."""


def inspect(source: str, password: str | None) -> dict[str, list[str]]:
    """Lines under each heading."""

    def ready_job(path: str, name: str, is_binary: bool) -> _ReadyJob | None:
        return _ReadyJob(driver) if (driver := language_of(path, name, is_binary)) else None

    with contextlib.ExitStack() as cleanup:
        reading = Reading(SourceOptions(password=password), ready_job=ready_job)
        document = open_document(source, reading, cleanup)
        if not isinstance(document, _ReadyJob):
            return _findings(document)
    driver = document.driver
    prints = [f"as it is, with {flag('device', driver.name)}"]
    shows = ["`rip preview` shows its graphics"] * bool(driver.reader)
    return {"ready job": [f"in {driver.language}", *shows], "prints": prints}


def _findings(document: Document) -> dict[str, list[str]]:
    pages: dict[str, dict[str, list[int]]] = collections.defaultdict(dict)  # on which each is
    colors: dict[str, None] = {}
    lowest: tuple[float, int] | None = None
    count = 0
    for count, page, facts in _pages(document):
        colors |= dict.fromkeys(facts.colors)
        for heading, found in (
            ("sizes", [_size(page)]),
            ("spot inks", facts.spots),
            ("missing fonts", facts.missing_fonts),
            ("problems", facts.problems),
        ):
            for words in dict.fromkeys(found):
                pages[heading].setdefault(words, []).append(count)
        if facts.lowest_ppi:
            lowest = min(lowest or (facts.lowest_ppi, count), (facts.lowest_ppi, count))

    def where(heading: str) -> list[str]:
        return [words + f" ({_ranges(own)})" * (count > 1) for words, own in pages[heading].items()]

    keys: list[str] = []
    for name in pages["spot inks"]:
        keys.append(distinct_key(name, keys))
    spots = zip(where("spot inks"), keys, strict=True)
    pictures = "none"
    if lowest:
        pictures = f"lowest resolution {lowest[0]:.0f} ppi" + f" (page {lowest[1]})" * (count > 1)
    return {
        "pages": [str(count)],
        "sizes": where("sizes"),
        "inks": [", ".join(colors) or "black"],
        "spot inks": [f"{words}, plate {key}" for words, key in spots] or ["none"],
        "missing fonts": where("missing fonts") or ["none"],
        "pictures": [pictures],
        "problems": where("problems"),
    }


def _pages(document: Document) -> Iterator[tuple[int, SourcePage, PageFacts]]:
    for index in itertools.count():
        if not (page := document.page(index)):
            return
        if isinstance(page, PdfPage):
            facts = page_facts(page)
        elif page.pixels:
            space = page.raster(RasterRequest(False, *page.pixels, gray=False)).space
            ppi = min(pixels / side for pixels, side in zip(page.pixels, page.size, strict=True))
            facts = PageFacts(_SPACES[space], [], [], ppi, [])
        else:
            facts = PageFacts([], [], [], None, [])
        yield index + 1, page, facts


def _size(page: SourcePage) -> str:
    width, height = page.paper or page.size
    words = [f"{page.pixels[0]} x {page.pixels[1]} pixels"] if page.pixels else []
    if not page.size_stated:
        return ", ".join([*words, "no stated size, so it is fitted to the paper"])
    if named := with_size(NAMED.values(), *sorted((width, height))):
        words.append(named.name + " landscape" * (width > height))
    words += [f"{width:.4g} x {height:.4g} in", f"{width * 25.4:.0f} x {height * 25.4:.0f} mm"]
    return ", ".join(words)


def _ranges(numbers: list[int]) -> str:
    runs = [
        [n for _, n in run]
        for _, run in itertools.groupby(enumerate(numbers), lambda x: x[1] - x[0])
    ]
    words = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    more = " and more" * (len(words) > _MOST_RANGES)
    return f"page{'s' * (len(numbers) > 1)} {','.join(words[:_MOST_RANGES])}{more}"
