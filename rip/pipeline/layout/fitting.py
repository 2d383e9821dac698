"""Gives one page its size, its turn and its corner in a slot."""

import math
from typing import NamedTuple

from rip.jobs.job import Job
from rip.model.pages import Box, Correction, Sheet
from rip.options.page import ANCHORS, ORIENTATIONS, Measure
from rip.pipeline.layout.geometry import Part, Size, fits, turn
from rip.pipeline.layout.view import View
from rip.support.errors import RipError
from rip.support.spelling import flag

MAX_CONTENT_DOTS = 4_000_000  # along one side, the part off the sheet included
_QUIET_INCHES = 2 / 25.4  # between a cropped page and the paper's edge, for barcodes
_NEARLY = 0.95

Scale = str | float | Measure


class Slot(NamedTuple):
    """What one page may take: a sheet, a share of one, or a poster."""

    sheet: Sheet  # as if the slot were one
    scale: Scale
    held: int  # the quarter turns of a page that is upright as the slot is read
    may_turn: bool
    corner: tuple[int, int] = (0, 0)  # in the side's dots
    shared: bool = False  # there are others on the side
    endless: bool = False  # it is cut to length afterwards

    @property
    def room(self) -> Size:
        area, dpi = self.sheet.printable, self.sheet.dpi
        return area.width / dpi.x, area.height / dpi.y


class Fit(NamedTuple):
    """In inches, on the slot as it is fed."""

    corner: Size
    size: Size
    turns: int
    shrunk: float = 1.0  # the share of its true size that an automatic fit leaves


def whole_slot(job: Job, sheet: Sheet) -> Slot:
    if job.page.orientation == "auto":
        return Slot(sheet, job.page.scale, 0, may_turn=True)
    held = ORIENTATIONS.index(job.page.orientation)
    is_wide = sheet.media.width > sheet.media.height
    return Slot(sheet, job.page.scale, held - (held % 2 and is_wide), may_turn=False)


def pixel_size(job: Job, view: View, turns: int, square: bool = False) -> Size:
    """With one pixel to a dot, or with `square` only across."""
    page = view.page
    if not page.pixels:
        return turn(view.size, turns)
    across, down = page.size if square else page.pixels
    zoom, part = job.halftone.dots_per_pixel * (page.pixels[0] / across), view.pixels_part
    width, height = turn((across * zoom / part.width, down * zoom / part.height), turns)
    return width / job.dpi.x, height / (job.dpi.x if square else job.dpi.y)


def asked_size(job: Job, view: View, scale: Scale, turns: int) -> Size | None:
    """The size before any fitting; None where neither the file nor the user gives one."""
    page, factor = view.page, 1.0
    if scale == "pixel":
        return pixel_size(job, view, turns)
    if isinstance(scale, Measure):
        if scale.unit == "fit":
            return None
        if scale.unit == "in":
            factor = scale.amount / view.size[0]
        elif page.pixels:
            factor = page.pixels[0] / page.size[0] / scale.amount
    elif not isinstance(scale, str):
        factor = scale
    elif not page.size_stated and scale != "actual":
        return None
    width, height = turn(view.size, turns)
    return width * factor, height * factor


def fit_page(job: Job, view: View, slot: Slot) -> Fit:
    turns = slot.held + view.turns
    if slot.may_turn and view.may_turn and _wants_turning(job, view, slot, turns):
        turns += view.found.turns if view.found else 1
    true_size, shrunk = _kept_size(job, view, slot, turns), 1.0
    if true_size and (slot.scale != "auto" or _stays(job, view, slot, true_size)):
        size, is_whole = true_size, slot.sheet.media.has_size(*true_size) and not view.found
    else:
        width, height = turn(view.size, turns)
        factor = _fitting_factor(view, slot, (width, height), turns)
        size, is_whole = (width * factor, height * factor), False
        shrunk = min(size[0] / true_size[0], 1.0) if true_size and not slot.shared else 1.0
    return Fit(_corner(job, slot, size, is_whole), size, turns % 4, shrunk)


def _kept_size(job: Job, view: View, slot: Slot, turns: int) -> Size | None:
    """The size that the page would rather keep; None if it is to fill the slot."""
    if slot.scale == "auto" and view.found and not slot.shared:
        return turn(view.true_size, turns)
    if slot.scale in ("fit", "fill") or (slot.scale == "auto" and view.is_cropped):
        return None
    return asked_size(job, view, slot.scale, turns)


def _stays(job: Job, view: View, slot: Slot, size: Size) -> bool:
    is_whole = slot.sheet.media.has_size(*size) and not (job.page.margins or view.found)
    return is_whole or (fits(size, slot.room) and not slot.shared)


def _wants_turning(job: Job, view: View, slot: Slot, turns: int) -> bool:
    media, size = slot.sheet.media, _kept_size(job, view, slot, turns)
    if size and view.found and view.found.is_sideways and fits(size[::-1], slot.room):
        return True
    may_stay = size and not (slot.shared and slot.scale == "auto")
    if size and may_stay and (fits(size, slot.room) or media.has_size(*size)):
        return False
    width, height = turn(view.size, turns)
    return width != height and (width > height) != (media.width > media.height)


def _fitting_factor(view: View, slot: Slot, size: Size, turns: int) -> float:
    across, down = slot.room[0] / size[0], slot.room[1] / size[1]
    largest = across if slot.endless else (max if slot.scale == "fill" else min)(across, down)
    if isinstance(slot.scale, Measure):
        return largest * slot.scale.amount
    if slot.scale != "auto" or not view.is_cropped or view.found:
        return largest
    _, width, height = slot.sheet.media
    quiet = 2 * min(_QUIET_INCHES, width / 16, height / 16)
    factor = min(largest, (width - quiet) / size[0], (height - quiet) / size[1])
    # Bars keep their widths best at the size that they were drawn for, or on whole dots.
    exact, page = 1.0, view.page
    if page.pixels:
        dots = page.size[0] * turn(slot.sheet.dpi, turns)[0] / page.pixels[0]
        exact = math.floor(largest * dots + 1e-6) / dots
    return exact if _NEARLY * factor <= exact <= largest + 1e-6 else factor


def _corner(job: Job, slot: Slot, size: Size, is_whole: bool) -> Size:
    """Centred on the paper, then moved no further than it takes to be printable."""
    sheet, position = slot.sheet, job.page.position
    if isinstance(position, tuple):
        return _at_offset(slot, size, position)
    if is_whole:
        return 0.0, 0.0
    anchor = ANCHORS[position or "center"]
    for _ in range(slot.held % 4):
        anchor = anchor[1], -anchor[0]
    from_top = slot.endless or (job.printer.feed == "roll" and not position and not slot.shared)
    corner = []
    for axis, dots in enumerate((sheet.width, sheet.height)):
        extent = round(size[axis] * sheet.dpi[axis])
        lowest, highest = sheet.printable[axis], sheet.printable[axis + 2] - extent
        if axis == 1 and from_top and lowest <= highest:
            start = lowest
        elif anchor[axis]:
            start = lowest if anchor[axis] < 0 else highest
        elif highest < lowest:
            start = (lowest + highest) // 2
        else:
            start = min(max((dots - extent) // 2, lowest), highest)
        corner.append(start / sheet.dpi[axis])
    return corner[0], corner[1]


def _at_offset(slot: Slot, size: Size, offset: Size) -> Size:
    if slot.endless:
        return offset
    _, width, height = slot.sheet.media
    (across, down), extent = turn((width, height), slot.held), turn(size, slot.held)
    held = Part(offset[0] / across, offset[1] / down, extent[0] / across, extent[1] / down)
    fed = held.turned(slot.held)
    return fed.left * width, fed.top * height


def in_dots(job: Job, view: View, fit: Fit, sheet: Sheet, correction: Correction) -> Box:
    """Where the page's pixels lie."""
    page, part, dpi = view.page, view.pixels_part.turned(fit.turns), sheet.dpi
    cell = cell_dots(job)
    first, extent = [], []
    for axis in (0, 1):
        inches = (fit.corner[axis] + part[axis] * fit.size[axis]) * correction.scale[axis]
        first.append(round((inches + correction.offset[axis]) * dpi[axis] / cell) * cell)
        # Stretching by a hair would ruin art that is made for the device's grid.
        dots = part[axis + 2] * fit.size[axis] * dpi[axis]
        on_grid = page.pixels and round(dots) == turn(page.pixels, fit.turns)[axis] * cell
        extent.append(max(1.0, dots if on_grid else dots * correction.scale[axis]))
    if max(extent) > MAX_CONTENT_DOTS:
        raise RipError(
            f"{page.label} would be over {MAX_CONTENT_DOTS} dots long; lower {flag('scale')}",
            option="scale",
        )
    return Box(0, 0, round(extent[0]), round(extent[1])).moved(*first)


def cell_dots(job: Job) -> int:
    """A page's corner lies on a multiple of this."""
    return job.halftone.dots_per_pixel if job.page.scale == "pixel" else 1
