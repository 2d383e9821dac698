"""What label and receipt printers need: marks within the head's reach, and sheets cut to length."""

from rip.jobs.job import Job
from rip.jobs.profile import PAPER_TO_HEAD
from rip.model.media import custom_media
from rip.model.pages import Box, Correction, Sheet
from rip.pipeline.layout.fitting import Fit, Slot, fit_page, in_dots
from rip.pipeline.layout.geometry import fits, grown, turn
from rip.pipeline.layout.sheets import MAX_SIDE_DOTS
from rip.pipeline.layout.view import View
from rip.support.errors import RipError
from rip.support.spelling import flag

_BLANK_INCHES = 0.25
_LONGEST_ENLARGED_INCHES = 12


def fit_to_head(job: Job, view: View, slot: Slot) -> Fit:
    """A page keeps its size if only white is lost. Otherwise it is shrunk, or else refused."""
    if slot.endless and job.profile.loaded_roll and _runs_along_the_roll(job, view, slot):
        slot = slot._replace(held=1)
    fit, media = fit_page(job, view, slot), slot.sheet.media
    if slot.scale == "fill":
        return fit
    if slot.endless and slot.scale == "auto" and view.is_cropped:
        return _cropped_on_roll(job, view, slot)
    if slot.scale == "auto" and view.page.size_stated and not view.is_cropped:
        true = fit_page(job, view, slot._replace(scale="actual"))
        if fits(true.size, slot.room):
            return true
        is_near = fits(true.size, (media.width * PAPER_TO_HEAD, media.height * PAPER_TO_HEAD))
        if is_near and not any(_beyond_reach(job, view, true, slot.sheet)):
            return true
        fit = fit_page(job, view, slot._replace(scale="fit"))
        return fit._replace(shrunk=min(1.0, max(fit.size) / max(view.size)))
    if fit.size[0] > slot.room[0] + 1e-6 and _beyond_reach(job, view, fit, slot.sheet)[0]:
        raise RipError(
            f"{view.page.label} would be {fit.size[0] * 25.4:.0f} mm wide, and the head prints "
            f"{slot.room[0] * 25.4:.0f} mm; use {flag('scale', 'fit')}",
            option="scale",
        )
    return fit


def _runs_along_the_roll(job: Job, view: View, slot: Slot) -> bool:
    """A wide label is turned on tape, unless it is a picture with no more pixels than dots."""
    pixels, (width, height) = view.page.pixels, view.size
    across = pixels[0] / job.dpi.x if pixels else width
    is_free = view.may_turn and job.page.orientation == "auto" and not view.is_cropped
    return is_free and width > height and across > slot.room[0] * PAPER_TO_HEAD


def _cropped_on_roll(job: Job, view: View, slot: Slot) -> Fit:
    """As wide as the head allows, but a thin strip is not blown up into metres of paper."""
    width, height = turn(view.size, slot.held + view.turns)
    is_free = view.may_turn and job.page.orientation == "auto" and (view.page.paper or view.found)
    if is_free and width > max(height, slot.room[0] * PAPER_TO_HEAD):
        slot = slot._replace(held=view.found.turns if view.found else 1)
        width, height = height, width
        longest = height
    else:
        longest = max(height, _LONGEST_ENLARGED_INCHES)
    fit = fit_page(job, view, slot)
    if fit.size[1] <= longest:
        return fit
    return fit_page(job, view, slot._replace(scale=longest / height))


def _beyond_reach(job: Job, view: View, fit: Fit, sheet: Sheet) -> tuple[bool, bool]:
    """Across, and down."""
    if not (part := view.shown_part if view.is_cropped else view.marks):
        return False, False
    marks = part.turned(fit.turns).of(in_dots(job, view, fit, sheet, Correction()))
    reach = grown(sheet.printable, *[0 if view.page.pixels else 1] * 2)  # marks are found coarsely
    kept = marks.within(reach)
    return kept.width < marks.width, kept.height < marks.height


def with_length(sheet: Sheet, rows: int) -> Sheet:
    """The sheet, with its printable area ending at that row."""
    height = rows + sheet.height - sheet.printable.bottom
    return sheet._replace(
        media=custom_media(sheet.media.width, height / sheet.dpi.y),
        height=height,
        printable=sheet.printable._replace(bottom=rows),
    )


def endless(slot: Slot) -> Slot:
    return slot._replace(
        sheet=with_length(slot.sheet, 2 * MAX_SIDE_DOTS), may_turn=False, endless=True
    )


def last_row(job: Job, view: View, fit: Fit, content: Box, sheet: Sheet) -> int:
    """Where a receipt ends: a picture is printed whole, and a page to its last mark."""
    if view.page.paper and not view.is_cropped and job.page.page_border == "none":
        blank = sheet.printable.top + round(_BLANK_INCHES * sheet.dpi.y)
        return view.marks.turned(fit.turns).of(content).bottom if view.marks else blank
    return view.shown_part.turned(fit.turns).of(content).bottom


def check_length(job: Job, view: View, sheet: Sheet) -> None:
    longest = MAX_SIDE_DOTS / sheet.dpi.y
    if job.profile.custom_media:
        longest = min(longest, job.profile.custom_media[1].height)
    if sheet.media.height > longest + 0.01:
        raise RipError(
            f"{view.page.label} would be {sheet.media.height * 25.4:.0f} mm long, and the limit is "
            f"{longest * 25.4:.0f} mm; lower {flag('scale')}, or split it",
            option="scale",
        )
