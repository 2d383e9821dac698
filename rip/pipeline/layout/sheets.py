"""Chooses the sheet for a page."""

import math

from rip.jobs.job import Job
from rip.model.media import IMAGE, NAMED, Margins, Media, custom_media, local_media, with_size
from rip.model.pages import Box, Sheet
from rip.model.resolution import Resolution
from rip.options.page import ORIENTATIONS
from rip.pipeline.layout import fitting
from rip.pipeline.layout.fitting import Fit
from rip.pipeline.layout.geometry import Size, turn
from rip.pipeline.layout.marks_border import border_note
from rip.pipeline.layout.view import View
from rip.support.errors import RipError
from rip.support.spelling import flag

MAX_SIDE_DOTS = 200_000
MAX_SHEET_DOTS = 10**10  # A0 at 2400 dpi has 8.9 thousand million
_WIDEST_FORM_INCHES = 9.5
# Whoever asks for Letter in place of A4 expects that much, and no more.
EXPECTED_SHRINKING = 0.85
_NEARLY_TRUE = 0.95
_SCANS_WELL = 0.9  # of a label's true size
_LEAST_LABEL_PPI = 150
_FRAME_INSET_INCHES = 0.3
_LIKE_STOCK_INCHES = 0.15  # as 100 x 150 mm is to 4 x 6 in
_SLACK = 1e-6


def default_media(job: Job) -> Media:
    """The sheet for a page that has no paper size of its own."""
    local = local_media()
    takes_local = local in job.profile.media or job.profile.takes_custom(*local[1:])
    usual = job.profile.loaded_media or (local if takes_local else job.profile.media[0])
    return job.page.media or usual


def choose_media(job: Job, view: View) -> Media:
    profile, paper = job.profile, own_paper(job, view)
    if label := label_on_roll(job, view):
        return label
    if job.page.media or not (paper or view.found):
        return default_media(job)
    if view.found or not paper:
        return _stock_for(job, view)
    paper = turn(paper, (job.page.rotate or 0) // 90)
    shapes = (paper, paper[::-1])
    if job.printer.feed != "sheet" and paper[0] <= _WIDEST_FORM_INCHES:
        shapes = (paper, paper)  # a short form is wider than long, yet not landscape
    for shape in shapes:
        if media := with_size(profile.media or NAMED.values(), *shape):
            return media
    # A sheet feeder holds standard paper, but forms and labels are as long as the document says.
    if job.printer.feed != "sheet" or not profile.media or _takes_any_label(job):
        for shape in shapes:
            media = profile.within_head(custom_media(*shape))
            if profile.takes_custom(media.width, media.height):
                return media
    return default_media(job)


def label_on_roll(job: Job, view: View) -> Media | None:
    """A page that was made for the loaded continuous roll keeps its own length."""
    profile, paper = job.profile, view.page.paper
    if not (profile.loaded_roll and profile.length_follows_content and paper) or view.is_cropped:
        return None
    lengths = (
        length for width, length in (paper, paper[::-1]) if profile.takes_custom(width, length)
    )
    return next((custom_media(profile.loaded_roll.media.width, n) for n in lengths), None)


def _takes_any_label(job: Job) -> bool:
    profile = job.profile
    return profile.fits_to_head and not (profile.length_follows_content or profile.loaded_media)


def own_paper(job: Job, view: View) -> Size | None:
    """The paper that a page was made for. A picture at a printer's resolution is a whole label."""
    page = view.page
    if page.paper or not (page.pixels and page.size_stated and _takes_any_label(job)):
        return page.paper
    is_for_print = page.pixels[0] / page.size[0] >= _LEAST_LABEL_PPI
    return page.size if is_for_print and job.page.scale == "auto" and not view.is_cropped else None


def _stock_for(job: Job, view: View) -> Media:
    """For a label from a larger page: the usual stock, unless the label is plainly for another."""
    usual, size = default_media(job), sorted(view.true_size)

    def share(media: Media) -> float:
        return min(room / side for room, side in zip(sorted(media[1:]), size, strict=True))

    def is_its_own(media: Media) -> bool:
        spare = (room - side for room, side in zip(sorted(media[1:]), size, strict=True))
        is_other = math.dist(media[1:], usual[1:]) > _LIKE_STOCK_INCHES
        is_framed = bool(view.found and view.found.is_framed)
        return is_other and is_framed and max(spare) < _FRAME_INSET_INCHES

    if not _takes_any_label(job):
        return usual
    roomy = [media for media in job.profile.media if share(media) >= _NEARLY_TRUE]
    if share(usual) >= _SCANS_WELL:
        roomy = list(filter(is_its_own, roomy))
    return min(roomy, key=lambda media: media.width * media.height, default=usual)


def make_sheet(job: Job, media: Media, dpi: Resolution, margins: Margins | None = None) -> Sheet:
    if margins is None:
        cut = job.profile.cut_sheet_margins if job.printer.feed == "sheet" else Margins()
        least = job.profile.margins_for(media)
        margins = Margins(*map(max, least, cut, job.page.margins or Margins()))
    grid = job.profile.sheet_grid
    width, height = (
        int(inches * grid + _SLACK) * dots // grid if grid else max(1, round(inches * dots))
        for inches, dots in zip(media[1:], dpi, strict=True)
    )
    if max(width, height) > MAX_SIDE_DOTS or width * height > MAX_SHEET_DOTS:
        raise RipError(
            f"a sheet of {width} x {height} dots is past the limit ({MAX_SIDE_DOTS} a side, "
            f"{MAX_SHEET_DOTS:.0e} in all); "
            f"lower {flag('dpi')}, or choose a smaller {flag('media')}",
            option="dpi",
        )
    left, top, right, bottom = (
        math.ceil(inches * dots - 0.01) for inches, dots in zip(margins, dpi * 2, strict=True)
    )
    reach = job.profile.print_width
    edge = min(width - right, round(reach * dpi.x) if reach else width)
    printable = Box(left, top, edge, height - bottom)
    if not printable.width or not printable.height:
        raise RipError(
            f"the margins leave no room on {media.name}; choose smaller {flag('margins')}"
            + border_note(job),
            option="margins",
        )
    return Sheet(1, media, dpi, width, height, printable, Box(0, 0, 0, 0), back=False, copies=1)


def sheet_for(job: Job, view: View, dpi: Resolution) -> Sheet:
    media = choose_media(job, view)
    if media != IMAGE:
        return make_sheet(job, media, dpi)
    turns = _own_turns(job, view)
    size = fitting.asked_size(job, view, job.page.scale, turns)
    width, height = size or fitting.pixel_size(job, view, turns, square=True)
    margins = job.page.margins or Margins()
    width, height = width + margins.left + margins.right, height + margins.top + margins.bottom
    return make_sheet(job, custom_media(width, height), dpi, margins)


def _own_turns(job: Job, view: View) -> int:
    orientation = job.page.orientation
    return (view.turns + (0 if orientation == "auto" else ORIENTATIONS.index(orientation))) % 4


def fit_own_sheet(job: Job, view: View, sheet: Sheet) -> Fit:
    """On a sheet that was made to the page's size."""
    (across, down), area = sheet.dpi, sheet.printable
    corner, size = (area.left / across, area.top / down), (area.width / across, area.height / down)
    return Fit(corner, size, _own_turns(job, view))
