"""Makes a job's views of its pages: each page whole, or each label that a page holds."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rip.jobs.job import Job
from rip.model.media import IMAGE, NAMED, Margins
from rip.model.pages import Box, SourcePage
from rip.pipeline.layout import sheets
from rip.pipeline.layout.geometry import Size, around, grown, turn
from rip.pipeline.layout.view import FoundLabel, View
from rip.support.log import log
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.pipeline.layout.labels.blocks import Label
    from rip.pipeline.layout.labels.page_map import PageMap

_OFFICE_INCHES = ((7.2, 9.1), (10.4, 14.1))  # from Executive to Legal
_LEAST_PIXELS = 800  # across a picture of a page; with fewer, no barcode is left
_MAX_PIXELS = 40_000_000  # Letter at 600 dpi has 34 million
_LARGEST_LABEL_STOCK = 56  # square inches: well over half a sheet
_QUIET_ZONE_MM = 2.5
_SHOWN_OF_A_KIND = 3
_FRAME_INCHES, _HAIR_INCHES = 0.035, 0.011  # on both sides together


class _Doubts:
    """Each names its page, but a long job's are summed up."""

    def __init__(self) -> None:
        self._counts = collections.Counter[str]()

    def add(self, page: str, cause: str, remedy: str) -> None:
        self._counts[cause] += 1
        if self._counts[cause] <= _SHOWN_OF_A_KIND:
            log.warning("%s %s; %s", page, cause, remedy)

    def sum_up(self) -> None:
        for cause, count in self._counts.items():
            if count > _SHOWN_OF_A_KIND:
                log.warning("in all, each of %d pages %s", count, cause)


def views_of(job: Job, pages: Iterable[SourcePage]) -> Iterator[View]:
    options, searches, doubts = job.page, _searches(job), _Doubts()
    for page in pages:
        sheet = _office_sheet(page) if searches else None
        labels = _labels_on(job, page, sheet, doubts) if sheet else []
        crop = None if options.crop == "label" else options.crop
        yield from labels or [View(page, crop, options.rotate)]
    doubts.sum_up()


def _searches(job: Job) -> bool:
    options = job.page
    if options.crop not in ("auto", "label") or options.poster or options.booklet:
        return False
    if options.crop == "label":
        # Whoever lays the page out has the whole page in mind.
        return "crop" in job.given or (options.scale == "auto" and options.number_up == 1)
    # On a full sheet of paper there is room for everything, and only the white is trimmed.
    _, width, height = sheets.default_media(job)
    return job.profile.fits_to_head or width * height <= _LARGEST_LABEL_STOCK


def _office_sheet(page: SourcePage) -> Size | None:
    """The page's true size, if it is office paper or a picture of some."""
    if page.pixels and (min(page.pixels) < _LEAST_PIXELS or math.prod(page.pixels) > _MAX_PIXELS):
        return None
    short, long = sorted(page.size)
    if all(a <= side <= b for side, (a, b) in zip((short, long), _OFFICE_INCHES, strict=True)):
        return page.size if page.size_stated else None
    for _, width, height in () if page.paper else (NAMED["letter"], NAMED["a4"]):
        is_too_large = short > width  # as 72 or 96 ppi makes it, which is seldom meant
        if is_too_large and abs(long / short - height / width) < 0.01:
            return page.size[0] * width / short, page.size[1] * width / short
    return None


def _labels_on(job: Job, page: SourcePage, sheet: Size, doubts: _Doubts) -> list[View]:
    from rip.pipeline.layout.labels.finding import find_labels  # and numpy
    from rip.pipeline.layout.labels.page_map import CELLS_PER_INCH, map_page

    page_map = map_page(page, sheet)
    labels, rivals, strays = find_labels(page_map)
    is_sure = all(label.is_sure for label in labels)
    if not is_sure and (job.page.crop == "label" or job.page.media == IMAGE):
        labels, rivals, strays = [], labels, None
    scale = sheet[0] / page.size[0]

    def view(edges: Iterable[float], found: FoundLabel | None = None) -> View:
        left, top, right, bottom = (cells / CELLS_PER_INCH / scale for cells in edges)
        (x, y), (width, height) = page.origin, page.paper or page.size
        crop = (x + left, y + top, width - x - right, height - y - bottom)
        return View(page, Margins(*(max(0.0, edge) for edge in crop)), job.page.rotate, found)

    def doubt(cause: str, remedy: str, box: Box) -> None:
        doubts.add(page.label, cause, remedy.format(flag("crop", view(box).crop_lengths)))

    if rivals:
        what = "another label, which is left out" if labels else "a label, but is printed whole"
        doubt(f"may hold {what}", "{} prints that part alone", _with_quiet_zones(rivals[0]))
    if labels and not is_sure:
        doubt(
            "has no clear label, so part of it is taken for one",
            "if that part is right, give {}, or else change those lengths "
            "(left, top, right, bottom)",
            _with_quiet_zones(labels[0]),
        )
    elif strays:
        doubt("has marks beside its label, which are left out", "{} prints them too", strays)
    views = (view(_edges(page_map, x), _found(x, scale, len(labels))) for x in labels)
    return [_within_stock(job, x) for x in views]


def _within_stock(job: Job, view: View) -> View:
    """A label of the stock's very size measures a hair more. It is trimmed, and not shrunk."""
    if not view.found or job.page.media == IMAGE:
        return view
    area = sheets.sheet_for(job, view, job.dpi).printable
    room = sorted((area.width / job.dpi.x, area.height / job.dpi.y))
    size = view.true_size
    excess = [
        max(0.0, a - b)
        for a, b in zip(size, turn((room[0], room[1]), size[0] > size[1]), strict=True)
    ]
    if max(excess) > (_FRAME_INCHES if view.found.is_framed else _HAIR_INCHES):
        return view
    return view.trimmed(*(inches / 2 / view.found.scale for inches in excess))


def _edges(page_map: PageMap, label: Label) -> list[float]:
    """To the pixel where they are the ink's, as a hair too much would shrink the label."""
    exact, box = page_map.exact_edges(label.box), _with_quiet_zones(label)
    return [
        a if edge == inked else edge for a, edge, inked in zip(exact, box, label.box, strict=True)
    ]


def _with_quiet_zones(label: Label) -> Box:
    """Without a frame, the stock's edge must leave the barcodes room."""
    from rip.pipeline.layout.labels.page_map import MM

    quiet = min(round(_QUIET_ZONE_MM * MM), *label.clearances) * (not label.is_framed)
    zones = (
        grown(code.box, quiet * (code.reads != "down"), quiet * (code.reads != "across"))
        for code in label.codes
    )
    return around([label.box, *(zone for zone in zones if quiet)])


def _found(label: Label, scale: float, count: int) -> FoundLabel:
    # The tracking barcode is nearly always across a label's lower half.
    box, main = label.box, min(label.codes, key=lambda code: code.reads == "both", default=None)
    return FoundLabel(
        scale,
        label.is_framed,
        is_sideways=bool(main and main.reads == "down"),
        turns=3 if main and main.box.left + main.box.right > box.left + box.right else 1,
        on_its_page=count,
    )
