"""Puts a job's sides in the order that they are printed: selection, reversal, copies and backs."""

import collections
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.model.pages import Box, Document, Sheet, SourcePage
from rip.model.resolution import Resolution
from rip.pipeline.layout.composer import Composer
from rip.pipeline.layout.imposition import Group, NothingChosen, impose, in_batches
from rip.pipeline.rendering.curves import job_correction
from rip.pipeline.side import Side
from rip.support.spelling import flag

__all__ = ["NothingChosen", "plan_sides"]

T = TypeVar("T")
# A printer that screens for itself needs a picture no finer than this.
_CONTONE_DPI = 300


class Plan(NamedTuple):
    sides: Iterator[Side]
    total: int | None  # None for a stream
    repeats: list[int]  # each side's `copy_of`, where it has one


class _Turn(NamedTuple):
    group: Group
    copies: int = 1  # that the printer is to make
    copy_of: int | None = None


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


def _with_copies(job: Job, documents: Sequence[Document], device: Device) -> Iterator[_Turn]:
    order, groups = job.order, _chosen_sides(job, documents)
    if not order.rereads_pages:
        yield from map(_Turn, groups)
        return
    sides = 1 if job.printer.duplex == "off" else 2
    sheets = list(in_batches(groups, sides))
    by_printer = device.makes_copies and (len(sheets) == 1 or not order.collate)
    repeats = 1 if by_printer else order.copies
    if len(sheets) * repeats > 1 and len(sheets[-1]) < sides:
        sheets[-1].append(Group(sheets[-1][0].lead))  # so that each copy starts on a front
    if order.reverse:
        sheets = [sheet[::-1] for sheet in reversed(sheets)]
    sheets = sheets * repeats if order.collate else [s for s in sheets for _ in range(repeats)]
    firsts: dict[int, int] = {}
    for number, group in enumerate(itertools.chain(*sheets), 1):
        first = firsts.setdefault(id(group), number)
        yield _Turn(group, order.copies // repeats, first if first < number else None)


def plan_sides(job: Job, documents: Sequence[Document], device: Device) -> Plan:
    groups = _with_copies(job, documents, device)
    # A stream's first page prints before its second has arrived, unless it is needed again.
    is_stream = any(document.page_count is None for document in documents)
    if is_stream and not job.order.rereads_pages:
        return Plan(_composed(job, device, groups), None, [])
    queue = collections.deque(groups)
    repeats = [turn.copy_of for turn in queue if turn.copy_of]
    # A page is let go once it is printed, as it may hold its pixels.
    turns = (queue.popleft() for _ in range(len(queue)))
    return Plan(_composed(job, device, turns), len(queue), repeats)


def _composed(job: Job, device: Device, turns: Iterable[_Turn]) -> Iterator[Side]:
    composer, paper = Composer(job, job_correction(job)), None
    for number, (group, copies, copy_of) in enumerate(turns, 1):
        back = job.printer.duplex != "off" and number % 2 == 0
        if paper is None or not back:
            paper = composer.sheet_for(group)
        sheet = paper._replace(number=number, back=back, copies=copies)
        side = composer.compose(group, sheet)
        may_be_coarser = device.screens_itself and composer.is_one_to_one and job.device != "file"
        if may_be_coarser and (dpi := _contone_dpi(job, side)) != job.dpi:
            side = composer.compose(group, _at_resolution(sheet, dpi))
        yield side._replace(copy_of=copy_of)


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
