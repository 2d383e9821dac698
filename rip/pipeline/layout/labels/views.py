"""Makes a job's views of its pages: each page whole, or each label that a page holds."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rip.jobs.job import Job
from rip.model.media import IMAGE, NAMED, Margins
from rip.model.pages import SourcePage
from rip.pipeline.layout import sheets
from rip.pipeline.layout.geometry import Size, grown
from rip.pipeline.layout.notices import Notices
from rip.pipeline.layout.view import FoundLabel, View
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.pipeline.layout.labels.finding import Label

_OFFICE_INCHES = ((7.2, 9.1), (10.4, 14.1))  # from Executive to Legal
_LEAST_PIXELS = 800  # across a picture of a page; with fewer, no barcode is left
_MAX_PIXELS = 40_000_000  # Letter at 600 dpi has 34 million
_LARGEST_LABEL_STOCK = 56  # square inches: well over half a sheet
_QUIET_ZONE_MM = 2.5

log = logging.getLogger("rip")


def views_of(job: Job, pages: Iterable[SourcePage]) -> Iterator[View]:
    options, notices, is_noted = job.page, Notices(job), False
    searches = _searches(job)
    for page in pages:
        sheet = _office_sheet(page) if searches else None
        labels = _labels_on(job, page, sheet, notices) if sheet else []
        if labels and options.crop == "label" and not is_noted:
            _note(job, labels)
            is_noted = True
        crop = None if options.crop == "label" else options.crop
        yield from labels or [View(page, crop, options.rotate)]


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


def _labels_on(job: Job, page: SourcePage, sheet: Size, notices: Notices) -> list[View]:
    from rip.pipeline.layout.labels.finding import find_labels  # and numpy
    from rip.pipeline.layout.labels.page_map import map_page

    labels, rivals = find_labels(map_page(page, sheet))
    is_sure = all(label.is_sure for label in labels)
    if not is_sure and (job.page.crop == "label" or job.page.media == IMAGE):
        labels, rivals = [], labels
    views = [_view(job, page, sheet, label) for label in labels]
    if rivals:
        crop = flag("crop", _view(job, page, sheet, rivals[0]).crop_lengths)
        doubt = "another label, which is left out" if labels else "a label, but is printed whole"
        notices.once("rival", f"{page.label} may hold {doubt}; {crop} prints that part alone")
    elif not is_sure:
        crop = flag("crop", views[0].crop_lengths)
        notices.once(
            "unsure",
            f"{page.label} has no clear label, so part of it is taken for one; if that part is "
            f"right, give {crop}, or else change those lengths (left, top, right, bottom)",
        )
    return views


def _view(job: Job, page: SourcePage, sheet: Size, label: Label) -> View:
    from rip.pipeline.layout.labels.page_map import CELLS_PER_INCH, MM

    box = label.box
    for code in () if label.is_framed else label.codes:  # the stock's edge must leave them room
        quiet = min(round(_QUIET_ZONE_MM * MM), *label.clearances)
        zone = grown(code.box, quiet * (code.reads != "down"), quiet * (code.reads != "across"))
        box = box._make((*map(min, box[:2], zone[:2]), *map(max, box[2:], zone[2:])))
    scale = sheet[0] / page.size[0]
    left, top, right, bottom = (cells / CELLS_PER_INCH / scale for cells in box)
    (x, y), (width, height) = page.origin, page.paper or page.size
    edges = (x + left, y + top, width - x - right, height - y - bottom)
    # The tracking barcode is nearly always across a label's lower half.
    main = label.codes[0] if label.codes else None
    found = FoundLabel(
        scale,
        label.is_framed,
        is_sideways=bool(main and main.reads == "down"),
        turns=3 if main and main.box.left + main.box.right > box.left + box.right else 1,
    )
    return View(page, Margins(*(max(0.0, edge) for edge in edges)), job.page.rotate, found)


def _note(job: Job, labels: list[View]) -> None:
    first = labels[0]
    what = "a label, which is" if len(labels) == 1 else f"{len(labels)} labels, which are"
    media = sheets.choose_media(job, first).name
    stock = "" if job.profile.length_follows_content else f" on {media}"
    whole = flag("crop", "none")
    log.info(
        "%s holds %s printed alone%s; %s prints the whole page",
        first.page.label,
        what,
        stock,
        whole,
    )
