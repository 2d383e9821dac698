"""Chooses the sheet for a page, and places the page on it."""

import math

from rip.jobs.job import Job
from rip.model.media import IMAGE, NAMED, Margins, Media, custom_media, local_media, with_size
from rip.model.pages import Box, Correction, Sheet, SourcePage
from rip.model.resolution import Resolution
from rip.support.errors import RipError

MAX_SIDE_DOTS = 200_000
MAX_SHEET_DOTS = 10**10  # A0 at 2400 dpi has 8.9 thousand million
MAX_CONTENT_DOTS = 4_000_000  # along one side, the part off the sheet included
_WIDEST_FORM_INCHES = 9.5
_SLACK = 1e-6

Size = tuple[float, float]


def default_media(job: Job) -> Media:
    """The sheet for a page that has no paper size of its own."""
    local = local_media()
    takes_local = local in job.profile.media or job.profile.takes_custom(*local[1:])
    return job.page.media or (local if takes_local else job.profile.media[0])


def choose_media(job: Job, page: SourcePage) -> Media:
    if job.page.media or not page.paper:
        return default_media(job)
    shapes = (page.paper, page.paper[::-1])
    if job.printer.feed != "sheet" and page.paper[0] <= _WIDEST_FORM_INCHES:
        shapes = (page.paper, page.paper)  # a short form is wider than long, yet not landscape
    for shape in shapes:
        if media := with_size(job.profile.media or NAMED.values(), *shape):
            return media
    # A sheet feeder holds standard paper, but tractor forms are as long as the document says.
    if job.printer.feed != "sheet" or not job.profile.media:
        for shape in shapes:
            if job.profile.takes_custom(*shape):
                return custom_media(*shape)
    return default_media(job)


def make_sheet(job: Job, media: Media, dpi: Resolution, margins: Margins | None = None) -> Sheet:
    if margins is None:
        cut = job.profile.cut_sheet_margins if job.printer.feed == "sheet" else Margins()
        margins = Margins(*map(max, job.profile.margins, cut, job.page.margins or Margins()))
    grid = job.profile.sheet_grid
    width, height = (
        int(inches * grid + _SLACK) * dots // grid if grid else max(1, round(inches * dots))
        for inches, dots in zip(media[1:], dpi, strict=True)
    )
    if max(width, height) > MAX_SIDE_DOTS or width * height > MAX_SHEET_DOTS:
        raise RipError(
            f"a sheet of {width} x {height} dots is past the limit ({MAX_SIDE_DOTS} a side, "
            f"{MAX_SHEET_DOTS:.0e} in all); lower --dpi, or choose a smaller --media"
        )
    left, top, right, bottom = (
        math.ceil(inches * dots - 0.01) for inches, dots in zip(margins, dpi * 2, strict=True)
    )
    reach = job.profile.print_width
    edge = min(width - right, round(reach * dpi.x) if reach else width)
    printable = Box(left, top, edge, height - bottom)
    if not printable.width or not printable.height:
        raise RipError(f"the margins leave no room on {media.name}; choose smaller --margins")
    return Sheet(1, media, dpi, width, height, printable, Box(0, 0, 0, 0), back=False, copies=1)


def sheet_for(job: Job, page: SourcePage, dpi: Resolution) -> Sheet:
    media = choose_media(job, page)
    if media != IMAGE:
        return make_sheet(job, media, dpi)
    turned = job.page.orientation == "landscape"
    width, height = _asked_size(job, page, turned) or _pixel_size(job, page, turned, square=True)
    margins = job.page.margins or Margins()
    width, height = width + margins.left + margins.right, height + margins.top + margins.bottom
    return make_sheet(job, custom_media(width, height), dpi, margins)


def place(job: Job, page: SourcePage, sheet: Sheet, correction: Correction) -> tuple[Box, bool]:
    """Where the whole page lies in the sheet's dots, and whether it is turned."""
    dpi, area = sheet.dpi, sheet.printable
    room = (area.width / dpi.x, area.height / dpi.y)
    if job.page.media == IMAGE:
        turned = job.page.orientation == "landscape"
        size, corner = room, (area.left / dpi.x, area.top / dpi.y)
    else:
        turned = _wants_turning(job, page, sheet, room)
        size = _printed_size(job, page, turned, sheet, room)
        corner = _corner(job, size, sheet)

    # From the paper that the page was laid out for, to the part of it that holds the pixels.
    (x, y), (width, height), (whole_x, whole_y) = page.origin, page.size, page.paper or page.size
    starts, parts = (x / whole_x, y / whole_y), (width / whole_x, height / whole_y)
    if turned:
        starts, parts = (starts[1], 1 - starts[0] - parts[0]), parts[::-1]
    cell = job.halftone.dots_per_pixel if job.page.scale == "pixel" else 1
    first, extent = [], []
    for axis in (0, 1):
        inches = (corner[axis] + starts[axis] * size[axis]) * correction.scale[axis]
        first.append(round((inches + correction.offset[axis]) * dpi[axis] / cell) * cell)
        # Stretching by a hair would ruin art that is made for the device's grid.
        dots = parts[axis] * size[axis] * dpi[axis]
        on_grid = page.pixels and round(dots) == _turn(page.pixels, turned)[axis] * cell
        extent.append(max(1.0, dots if on_grid else dots * correction.scale[axis]))
    if max(extent) > MAX_CONTENT_DOTS:
        raise RipError(f"{page.label} would be over {MAX_CONTENT_DOTS} dots long; lower --scale")
    return Box(0, 0, round(extent[0]), round(extent[1])).moved(*first), turned


def _turn(size: Size, turned: bool) -> Size:
    return (size[1], size[0]) if turned else size


def _fits(size: Size, room: Size) -> bool:
    return size[0] <= room[0] + _SLACK and size[1] <= room[1] + _SLACK


def _pixel_size(job: Job, page: SourcePage, turned: bool, square: bool = False) -> Size:
    if not page.pixels:
        return _turn(page.paper or page.size, turned)
    across, down = page.size if square else page.pixels
    zoom = job.halftone.dots_per_pixel * (page.pixels[0] / across)
    width, height = _turn((across * zoom, down * zoom), turned)
    return width / job.dpi.x, height / (job.dpi.x if square else job.dpi.y)


def _asked_size(job: Job, page: SourcePage, turned: bool) -> Size | None:
    """The size before any fitting; None where neither the file nor the user gives one."""
    scale = job.page.scale
    if scale == "pixel":
        return _pixel_size(job, page, turned)
    if not page.size_stated and scale in ("auto", "fit", "fill"):
        return None
    width, height = _turn(page.paper or page.size, turned)
    factor = 1.0 if isinstance(scale, str) else scale
    return width * factor, height * factor


def _wants_turning(job: Job, page: SourcePage, sheet: Sheet, room: Size) -> bool:
    wide_sheet = sheet.media.width > sheet.media.height
    if job.page.orientation != "auto":
        return job.page.orientation == "landscape" and not wide_sheet
    size = _asked_size(job, page, turned=False)
    keeps_size = size and job.page.scale not in ("fit", "fill")
    if size and keeps_size and (_fits(size, room) or sheet.media.has_size(*size)):
        return False
    width, height = page.paper or page.size
    return width != height and (width > height) != wide_sheet


def _printed_size(job: Job, page: SourcePage, turned: bool, sheet: Sheet, room: Size) -> Size:
    scale, size = job.page.scale, _asked_size(job, page, turned)
    if size and scale not in ("fit", "fill"):
        whole_sheet = sheet.media.has_size(*size) and not job.page.margins
        if scale != "auto" or whole_sheet or _fits(size, room):
            return size
    width, height = _turn(page.paper or page.size, turned)
    factor = (max if scale == "fill" else min)(room[0] / width, room[1] / height)
    return width * factor, height * factor


def _corner(job: Job, size: Size, sheet: Sheet) -> Size:
    """Centred on the sheet, then moved no further than it takes to be printable."""
    if sheet.media.has_size(*size) and job.page.scale not in ("fit", "fill"):
        return 0.0, 0.0
    corner = []
    for axis, dots in enumerate((sheet.width, sheet.height)):
        extent = round(size[axis] * sheet.dpi[axis])
        lowest, highest = sheet.printable[axis], sheet.printable[axis + 2] - extent
        if highest < lowest:
            start = (lowest + highest) // 2
        elif axis == 1 and job.printer.feed == "roll":
            start = lowest
        else:
            start = min(max((dots - extent) // 2, lowest), highest)
        corner.append(start / sheet.dpi[axis])
    return corner[0], corner[1]
