"""Puts a job's sides in the order that they are printed: selection, reversal, copies and backs."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.model.pages import Box, Document, Sheet, SourcePage
from rip.model.resolution import Resolution
from rip.pipeline.layout.composer import Composer
from rip.pipeline.layout.imposition import Group, NothingChosen, impose, in_batches
from rip.pipeline.rendering.curves import job_correction
from rip.pipeline.side import Side
from rip.support.spelling import flag

__all__ = ["NothingChosen", "count_sides", "plan_sides"]

T = TypeVar("T")
# A printer that screens for itself needs a picture no finer than this.
_CONTONE_DPI = 300


def _all_pages(documents: Sequence[Document]) -> Iterator[SourcePage]:
    for document in documents:
        index = 0
        while page := document.page(index):
            yield page
            index += 1


def _within(
    items: Iterable[T], ranges: Sequence[range] | None, noun: str, option: str
) -> Iterator[T]:
    last = max(r.stop for r in ranges) - 1 if ranges else None
    number = chosen = 0
    for number, item in enumerate(itertools.islice(items, last), 1):
        if not ranges or any(number in r for r in ranges):
            chosen += 1
            yield item
    if not chosen:
        raise NothingChosen(
            f"no {noun} is chosen, of the {number} read; change {flag(option)}", option=option
        )


def _chosen_sides(job: Job, documents: Sequence[Document]) -> Iterator[Group]:
    order, count = job.order, 0
    pages = _within(_all_pages(documents), order.pages, "page", "pages")
    groups = _within(impose(job, pages), order.only_sides, "side", "only_sides")
    for count, group in enumerate(groups, 1):
        if order.page_set == "all" or count % 2 == (order.page_set == "odd"):
            yield group
    if order.page_set == "even" and count == 1:
        raise NothingChosen(
            f"no page is chosen, as there is only one side; change {flag('page_set')}",
            option="page_set",
        )
    by_hand = order.page_set == "even" and job.printer.duplex == "off"
    if by_hand and count % 2 and order.rereads_pages:
        yield Group(group.lead)  # the last odd side's back, or the stack would be out of step


def _with_copies(
    job: Job, documents: Sequence[Document], device: Device
) -> Iterator[tuple[Group, int]]:
    """Each side, and how many of it the printer is to make."""
    order, groups = job.order, _chosen_sides(job, documents)
    if not order.rereads_pages:
        yield from ((group, 1) for group in groups)
        return
    sides = 1 if job.printer.duplex == "off" else 2
    sheets = list(in_batches(groups, sides))
    by_printer = device.makes_copies and (len(sheets) == 1 or not order.collate)
    repeats = 1 if by_printer else order.copies
    if len(sheets) * repeats > 1 and len(sheets[-1]) < sides:
        sheets[-1].append(Group(sheets[-1][0].lead))  # so that each copy starts on a front
    if order.reverse:
        sheets = [sheet[::-1] for sheet in reversed(sheets)]
    for sheet in sheets * repeats if order.collate else (s for s in sheets for _ in range(repeats)):
        yield from ((group, order.copies // repeats) for group in sheet)


def plan_sides(job: Job, documents: Sequence[Document], device: Device) -> Iterator[Side]:
    """Lazily, so that a stream's first page prints before its second has arrived."""
    composer, paper = Composer(job, job_correction(job)), None
    for number, (group, copies) in enumerate(_with_copies(job, documents, device), 1):
        back = job.printer.duplex != "off" and number % 2 == 0
        if paper is None or not back:
            paper = composer.sheet_for(group)
        sheet = paper._replace(number=number, back=back, copies=copies)
        side = composer.compose(group, sheet)
        may_be_coarser = device.screens_itself and composer.is_one_to_one
        if may_be_coarser and (dpi := _contone_dpi(job, side)) != job.dpi:
            side = composer.compose(group, _at_resolution(sheet, dpi))
        yield side


def count_sides(job: Job, documents: Sequence[Document], device: Device) -> int | None:
    if any(document.page_count is None for document in documents):
        return None
    return sum(1 for _ in _with_copies(job, documents, device))


def _contone_dpi(job: Job, side: Side) -> Resolution:
    if len(side.pages) != 1 or not (pixels := side.pages[0].page.pixels):
        return job.dpi
    content = side.pages[0].content
    enlargement = min(content.width, content.height) // min(pixels)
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
