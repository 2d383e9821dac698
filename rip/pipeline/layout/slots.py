"""Divides a sheet among several pages, and joins sheets into a poster."""

import dataclasses
import math
from typing import NamedTuple

from rip.jobs.job import Job
from rip.model.media import IMAGE, Margins, Media, custom_media
from rip.model.pages import Box, Sheet
from rip.options.page import MAX_POSTER_SHEETS, Measure
from rip.pipeline.layout import fitting, sheets
from rip.pipeline.layout.fitting import Fit, Slot, fit_page, whole_slot
from rip.pipeline.layout.geometry import Part, Size, around, grown, reading_order, turn
from rip.pipeline.layout.marks_border import border_note
from rip.pipeline.layout.view import View
from rip.support.errors import UsageError
from rip.support.spelling import flag

_GRIDS = {2: (2, 1), 4: (2, 2), 6: (3, 2), 9: (3, 3), 16: (4, 4)}
_GAP = 0.012  # between pages, of the sheet's shorter side
_HALF_OR_LESS = 0.6


class Poster(NamedTuple):
    slot: Slot
    corners: list[tuple[int, int]]  # of each sheet, in the slot's dots


def common_sheet(job: Job, first: View) -> Sheet:
    """The paper of a job whose pages are not one to a side."""
    page, is_free = first.page, job.page.media == IMAGE
    if is_free:
        job = dataclasses.replace(job, page=dataclasses.replace(job.page, media=None))
    media, usual = sheets.choose_media(job, first), sheets.default_media(job)
    if is_free and job.page.booklet:
        own = fitting.asked_size(job, first, job.page.scale, 0) if job.films else page.paper
        return sheets.make_sheet(job, _spread(job, own, media), job.dpi)
    if not is_free and math.prod(media[1:]) < _HALF_OR_LESS * math.prod(usual[1:]):
        media = usual  # small pages are gathered on ordinary paper
    if is_free and not job.page.poster and _grid(job, first, media)[1] % 2:
        media = custom_media(media.height, media.width)  # a file is read on a screen, upright
    return sheets.make_sheet(job, media, job.dpi)


def _spread(job: Job, page: Size | None, paper: Media) -> Media:
    """A booklet's two pages side by side, within the margins that are asked for."""
    if not page:
        return custom_media(max(paper[1:]), min(paper[1:]))
    left, top, right, bottom = job.page.margins or Margins()
    return custom_media(2 * (min(page) + max(left, right)), max(page) + 2 * max(top, bottom))


def has_upright_fold(job: Job, media: Media) -> bool:
    """Whether a booklet's fold runs down the sheet as it is fed."""
    return job.page.media == IMAGE or media.width >= media.height


def at_fold(job: Job, fit: Fit, slot: Slot, sheet: Sheet) -> Fit:
    """Moves a booklet's page up to its neighbour, as all that is spare is trimmed from outside."""
    axis, corner = int(not has_upright_fold(job, sheet.media)), list(fit.corner)
    dots, half = sheet.dpi[axis], (slot.sheet.width, slot.sheet.height)[axis]
    corner[axis] = 0 if slot.corner[axis] else (half - round(fit.size[axis] * dots)) / dots
    return fit._replace(corner=(corner[0], corner[1]))


def with_facing_page(job: Job, content: Box, sheet: Sheet) -> Box:
    """A booklet's side is trimmed alike on both sides of the fold, even where a page is blank."""
    left, top, right, bottom = content
    if has_upright_fold(job, sheet.media):
        return around([content, Box(sheet.width - right, top, sheet.width - left, bottom)])
    return around([content, Box(left, sheet.height - bottom, right, sheet.height - top)])


def _grid(job: Job, first: View, media: Media) -> tuple[tuple[int, int], int]:
    """The columns and rows, and the way to hold the sheet, that make the pages largest."""
    orientation, half_turn = job.page.orientation, 2 * job.page.orientation.startswith("reverse")
    if job.page.booklet:
        return (2, 1), (not has_upright_fold(job, media)) + half_turn
    shape, ways = turn(first.size, first.turns), [0, 1]
    if orientation != "auto" and job.page.landscape != (shape[0] > shape[1]):
        # The orientation is not the pages', so it is the sheet's.
        ways = [job.page.landscape != (media.width > media.height)]

    def size_of_pages(choice: tuple[tuple[int, int], int]) -> float:
        (columns, rows), (width, height) = choice[0], turn(media[1:], choice[1])
        return round(min(width / columns / shape[0], height / rows / shape[1]), 6)

    grid = _GRIDS[job.page.number_up]
    choices = [(turn(grid, swap), held + half_turn) for held in ways for swap in (0, 1)]
    return max(choices, key=size_of_pages)


def shared_slots(job: Job, first: View, sheet: Sheet, upside_down: bool) -> list[Slot]:
    """In the order that pages fill them."""
    grid, held = _grid(job, first, sheet.media)
    held += 2 * upside_down
    (columns, rows), paper = turn(grid, held), Box(0, 0, sheet.width, sheet.height)
    media = custom_media(sheet.media.width / columns, sheet.media.height / rows)
    gap_x, gap_y = (round(_GAP / 2 * min(sheet.media[1:]) * dots) for dots in sheet.dpi)
    slots = []
    for x, y in reading_order(grid, job.page.number_up_order, held):
        part = Part(x / columns, y / rows, 1 / columns, 1 / rows)
        share = part.of(paper)
        if job.page.booklet:
            room = share.within(_same_on_both_sides(sheet))
        else:
            room = grown(part.of(grown(sheet.printable, gap_x, gap_y)), -gap_x, -gap_y)
        if not room.width or not room.height:
            raise UsageError(
                f"the margins leave no room on {sheet.media.name}; lower {flag('margins')}"
                + border_note(job),
                option="margins",
            )
        own = sheet._replace(
            media=media,
            width=share.width,
            height=share.height,
            printable=room.moved(-share.left, -share.top),
        )
        slots.append(Slot(own, job.page.scale, held, True, share[:2], shared=True))
    return slots


def _same_on_both_sides(sheet: Sheet) -> Box:
    """Even margins, so that the pages of a leaf lie back to back."""
    area = sheet.printable
    across = max(area.left, sheet.width - area.right)
    down = max(area.top, sheet.height - area.bottom)
    return grown(Box(0, 0, sheet.width, sheet.height), -across, -down)


def poster_of(job: Job, view: View, sheet: Sheet) -> Poster:
    slot, area = whole_slot(job, sheet), sheet.printable
    if 2 * job.page.overlap > min(slot.room):
        raise UsageError(
            f"the sheets would share over half of {sheet.media.name}; lower {flag('overlap')}",
            option="overlap",
        )
    overlap_x, overlap_y = (round(job.page.overlap * dots) for dots in sheet.dpi)
    step_x, step_y = area.width - overlap_x, area.height - overlap_y
    if isinstance(job.page.poster, tuple):
        columns, rows = turn(job.page.poster, slot.held)
        slot = slot._replace(scale="fit" if slot.scale == "auto" else slot.scale)
    else:
        at_true_size = slot.scale == "auto" and view.page.size_stated
        fit = fit_page(job, view, slot._replace(scale="actual") if at_true_size else slot)
        columns = max(1, math.ceil((round(fit.size[0] * sheet.dpi.x) - overlap_x) / step_x))
        rows = max(1, math.ceil((round(fit.size[1] * sheet.dpi.y) - overlap_y) / step_y))
        if columns * rows == 1 or slot.scale == "fill" or sheet.media.has_size(*fit.size):
            return Poster(slot, [(0, 0)])
        if max(columns, rows) > MAX_POSTER_SHEETS:
            raise UsageError(
                f"{view.page.label} would take {columns} x {rows} sheets, and the limit is "
                f"{MAX_POSTER_SHEETS} each way; lower {flag('scale')}",
                option="scale",
            )
        width = Measure(turn(fit.size, fit.turns)[0], "in")
        scale = "pixel" if slot.scale == "pixel" else width
        slot = slot._replace(scale=scale, held=fit.turns - view.turns, may_turn=False)
    more_x, more_y = (columns - 1) * step_x, (rows - 1) * step_y
    joined = sheet._replace(
        media=custom_media(
            sheet.media.width + more_x / sheet.dpi.x, sheet.media.height + more_y / sheet.dpi.y
        ),
        width=sheet.width + more_x,
        height=sheet.height + more_y,
        printable=area._replace(right=area.right + more_x, bottom=area.bottom + more_y),
    )
    cells = reading_order(turn((columns, rows), slot.held), "lrtb", slot.held)
    return Poster(slot._replace(sheet=joined), [(x * step_x, y * step_y) for x, y in cells])
