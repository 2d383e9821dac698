"""Runs a job: its sides in order, each rendered into bands and handed to the device."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple, cast

from rip.jobs.device import Device, ParallelEncoding, Typist
from rip.jobs.job import Job
from rip.model.pages import Band, Document, Progress, Sheet
from rip.model.typed_text import TypedPage
from rip.pipeline.copies import KeptSides
from rip.pipeline.page_warnings import PageWarnings
from rip.pipeline.rendering.renderer import Renderer
from rip.pipeline.side import Side
from rip.pipeline.sides import Plan, plan_sides
from rip.pipeline.typed_sides import typed_part
from rip.support.errors import RipError
from rip.support.workers import can_fork, in_processes


class _Encoded(NamedTuple):
    top: int
    data: bytes
    ending: bytes


# What a side comes as: any typed lines, then bands or their bytes. Warnings travel with them, as
# they may come from another process.
Item = TypedPage | Band | _Encoded | str
_Sides = Generator[tuple[Side, Iterator[Item]], None, None]


def print_documents(
    job: Job,
    documents: Sequence[Document],
    device: Device,
    flush: Callable[[], None] = lambda: None,
    progress: Callable[[Progress], None] | None = None,
) -> int:
    """Print the documents; return the number of sides. `progress` may raise, to cancel."""
    if not documents:  # a job of one option, such as opening the cash drawer
        device.start_job()
        device.end_job()
        flush()
        return 0
    renderer = Renderer(job, screened=not device.screens_itself)
    if device.screens_itself:
        device.take_curves(renderer.curves)
    plan = plan_sides(job, documents, device)
    report = progress or (lambda _: None)
    started, printed, warnings = False, 0, PageWarnings()
    try:
        with contextlib.closing(_rendered(job, documents, device, renderer, plan)) as sides:
            for side, items in sides:
                sheet, in_page = side.sheet, False
                for item in items:
                    if isinstance(item, str):
                        warnings.add(item, side)
                        continue
                    if not started:  # nothing is sent until a page has proved readable
                        device.start_job()
                        started = True
                    top = 0 if isinstance(item, TypedPage) else item.top
                    report(Progress(sheet.number, plan.total, top / sheet.height, sheet.copies))
                    _write(device, sheet, item, in_page)
                    in_page = True
                device.end_page()
                flush()
                printed += sheet.copies
                report(Progress(sheet.number, plan.total, 1.0, sheet.copies))
    except BaseException:
        if started:
            with contextlib.suppress(RipError, OSError):
                device.abort()
                flush()
        raise
    device.end_job()
    flush()
    warnings.sum_up()
    return printed


def _write(device: Device, sheet: Sheet, item: TypedPage | Band | _Encoded, in_page: bool) -> None:
    if isinstance(item, TypedPage):
        cast(Typist, device).start_typed_page(sheet, item)
        return
    if not in_page:
        device.start_page(sheet)
    if isinstance(item, Band):
        device.write_band(item)
    else:
        cast(ParallelEncoding, device).write_encoded(item.data, item.ending)


def _rendered(
    job: Job, documents: Sequence[Document], device: Device, renderer: Renderer, plan: Plan
) -> _Sides:
    kept = KeptSides[Item](plan.repeats)
    items = functools.partial(_items, renderer, isinstance(device, Typist))

    def here(side: Side) -> Iterator[Item]:
        if side.copy_of and side.copy_of in kept:
            return kept.again(side.copy_of)
        rendered = items(side, job.workers)
        return _encoded(device, side, rendered) if kept.is_wanted(side.sheet.number) else rendered

    def in_workers(sides: list[Side], is_due: Callable[[Side], bool]) -> _Sides:
        due = list(filter(is_due, sides))
        workers = min(job.workers, len(due))
        if workers < 2 or not can_fork():
            due, workers = [], 0
        numbers = {side.sheet.number for side in due}
        results = in_processes(lambda s: _encoded(device, s, items(s, 1)), due, workers)
        with contextlib.closing(results):
            for side in sides:
                yield next(results) if side.sheet.number in numbers else (side, here(side))

    def in_order() -> _Sides:
        # The first side is always rendered here. It is out before the second starts, and it leaves
        # kernels and fonts loaded for the workers.
        forks = job.workers > 1 and plan.total and all(x.forkable for x in documents)
        yield from ((s, here(s)) for s in itertools.islice(plan.sides, 1 if forks else None))
        sides = list(plan.sides)
        # Which copies must be rendered after all is known once the last new side is out.
        stop = max((n for n, side in enumerate(sides, 1) if not side.copy_of), default=0)
        yield from in_workers(sides[:stop], lambda side: not side.copy_of)
        yield from in_workers(sides[stop:], lambda side: side.copy_of not in kept)

    with contextlib.closing(in_order()) as sides:
        for side, found in sides:
            number = side.sheet.number
            yield side, kept.keeping(number, found) if kept.is_wanted(number) else found


def _items(renderer: Renderer, can_type: bool, side: Side, threads: int) -> Iterator[Item]:
    if not (typed := can_type and typed_part(side)):
        yield from renderer.bands(side, threads)
        return
    yield typed.page
    if typed.rest:
        yield from renderer.bands(typed.rest, threads)
    yield from typed.warnings


def _encoded(device: Device, side: Side, items: Iterator[Item]) -> Iterator[Item]:
    encoder = device.page_encoder(side.sheet) if isinstance(device, ParallelEncoding) else None
    for item in items:
        if encoder and isinstance(item, Band):
            yield _Encoded(item.top, encoder.encode(item), encoder.ending())
        else:
            yield item
