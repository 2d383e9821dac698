"""Puts a job's pages in the order that they are printed: selection, reversal, copies and backs."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.model.pages import Box, Correction, Document, Sheet, SourcePage
from rip.model.resolution import Resolution
from rip.pipeline import placement
from rip.pipeline.curves import job_correction
from rip.pipeline.side import Placed, Side
from rip.support.errors import UsageError

# A printer that screens for itself needs a picture no finer than this.
_CONTONE_DPI = 300

Page = SourcePage | None  # None is a blank side


def _all_pages(documents: Sequence[Document]) -> Iterator[SourcePage]:
    for document in documents:
        index = 0
        while page := document.page(index):
            yield page
            index += 1


def _chosen_pages(job: Job, documents: Sequence[Document]) -> Iterator[Page]:
    ranges, page_set = job.order.pages, job.order.page_set
    last = max(r.stop for r in ranges) - 1 if ranges else None
    number = chosen = 0
    for number, page in enumerate(itertools.islice(_all_pages(documents), last), 1):
        if not ranges or any(number in r for r in ranges):
            chosen += 1
            if page_set == "all" or chosen % 2 == (page_set == "odd"):
                yield page
    if not chosen or (page_set == "even" and chosen == 1):
        raise UsageError(f"no page is chosen, of the {number} read; change --pages or --page-set")
    if page_set == "even" and chosen % 2 and job.order.rereads_pages:
        yield None  # the last odd page's back, or the stack would be out of step


def _by_sheet(pages: Iterable[Page], sides: int) -> Iterator[list[Page]]:
    remaining = iter(pages)
    while group := list(itertools.islice(remaining, sides)):
        yield group


def _with_copies(
    job: Job, documents: Sequence[Document], device: Device
) -> Iterator[tuple[Page, int]]:
    """Each side, and how many of it the printer is to make."""
    order, pages = job.order, _chosen_pages(job, documents)
    if not job.order.rereads_pages:
        yield from ((page, 1) for page in pages)
        return
    sides = 1 if job.printer.duplex == "off" else 2
    sheets = list(_by_sheet(pages, sides))
    by_printer = device.makes_copies and (len(sheets) == 1 or not order.collate)
    repeats = 1 if by_printer else order.copies
    if len(sheets) * repeats > 1:
        sheets[-1] += [None] * (sides - len(sheets[-1]))  # so that each copy starts on a front
    if order.reverse:
        sheets = [group[::-1] for group in reversed(sheets)]
    for group in sheets * repeats if order.collate else (g for g in sheets for _ in range(repeats)):
        yield from ((page, order.copies // repeats) for page in group)


def plan_sides(job: Job, documents: Sequence[Document], device: Device) -> Iterator[Side]:
    """Lazily, so that a stream's first page prints before its second has arrived."""
    sheet: Sheet | None = None
    correction = job_correction(job)
    order = _with_copies(job, documents, device)
    for number, (page, copies) in enumerate(order, 1):
        back = job.printer.duplex != "off" and number % 2 == 0
        if sheet is None or (page and not back):
            # A blank first side comes from a reversed job, whose last page sets its size.
            sized = page or next(p for p in reversed(list(_chosen_pages(job, documents))) if p)
            sheet = placement.sheet_for(job, sized, job.dpi)
        side = sheet
        if page and device.screens_itself and (dpi := _contone_dpi(job, page, sheet)) != job.dpi:
            side = _at_resolution(sheet, dpi)
        content, turned = (
            placement.place(job, page, side, correction) if page else (side.content, False)
        )
        fills = job.page.scale == "fill"
        yield Side(
            side._replace(number=number, content=content, back=back, copies=copies),
            (Placed(page, content, side.printable, turned, cut_on_purpose=fills),) if page else (),
        )


def count_sides(job: Job, documents: Sequence[Document], device: Device) -> int | None:
    if any(document.page_count is None for document in documents):
        return None
    return sum(1 for _ in _with_copies(job, documents, device))


def _contone_dpi(job: Job, page: SourcePage, sheet: Sheet) -> Resolution:
    if not page.pixels:
        return job.dpi
    content, _ = placement.place(job, page, sheet, Correction())
    enlargement = min(content.width, content.height) // min(page.pixels)
    most = min(enlargement, min(job.dpi) // _CONTONE_DPI)
    step = next((n for n in range(most, 1, -1) if job.dpi.x % n == job.dpi.y % n == 0), 1)
    return Resolution(job.dpi.x // step, job.dpi.y // step)


def _at_resolution(sheet: Sheet, dpi: Resolution) -> Sheet:
    step, area = sheet.dpi.x // dpi.x, sheet.printable
    printable = Box(
        -(-area.left // step), -(-area.top // step), area.right // step, area.bottom // step
    )
    return sheet._replace(
        dpi=dpi, width=sheet.width // step, height=sheet.height // step, printable=printable
    )
