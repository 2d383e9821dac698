"""Runs a job: its sides in order, each rendered into bands and handed to the device."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple, cast

from rip.jobs.device import Device, EncodesApart, Typist
from rip.jobs.job import Job
from rip.model.pages import Band, Document, Progress, Sheet
from rip.model.typed_text import TypedPage
from rip.pipeline.page_warnings import PageWarnings
from rip.pipeline.rendering.renderer import Renderer
from rip.pipeline.side import Side
from rip.pipeline.sides import count_sides, plan_sides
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


def print_documents(
    job: Job,
    documents: Sequence[Document],
    device: Device,
    flush: Callable[[], None] = lambda: None,
    progress: Callable[[Progress], None] | None = None,
) -> int:
    """Print the documents; return the number of sides. `progress` may raise, to cancel."""
    renderer = Renderer(job, screened=not device.screens_itself)
    if device.screens_itself:
        device.take_curves(renderer.curves)
    total = count_sides(job, documents, device)
    report = progress or (lambda _: None)
    started, printed, warnings = False, 0, PageWarnings()
    try:
        with contextlib.closing(_rendered(job, documents, device, renderer, total)) as sides:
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
                    report(Progress(sheet.number, total, top / sheet.height, sheet.copies))
                    _write(device, sheet, item, in_page)
                    in_page = True
                device.end_page()
                flush()
                printed += sheet.copies
                report(Progress(sheet.number, total, 1.0, sheet.copies))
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
        cast(EncodesApart, device).write_encoded(item.data, item.ending)


def _rendered(
    job: Job, documents: Sequence[Document], device: Device, renderer: Renderer, total: int | None
) -> Generator[tuple[Side, Iterator[Item]], None, None]:
    sides = plan_sides(job, documents, device)
    items = functools.partial(_items, renderer, isinstance(device, Typist))
    # The first side is always rendered here. It is out before the second starts, and it leaves
    # kernels and fonts loaded for the workers.
    for side in itertools.islice(sides, 1):
        yield side, items(side, job.workers)
    workers = min(job.workers, (total or 0) - 1)
    if workers > 1 and all(document.forkable for document in documents) and can_fork():
        yield from in_processes(lambda s: _encoded(device, s, items(s, 1)), list(sides), workers)
    else:
        yield from ((side, items(side, job.workers)) for side in sides)


def _items(renderer: Renderer, can_type: bool, side: Side, threads: int) -> Iterator[Item]:
    if not (typed := can_type and typed_part(side)):
        yield from renderer.bands(side, threads)
        return
    yield typed.page
    if typed.rest:
        yield from renderer.bands(typed.rest, threads)
    yield from typed.warnings


def _encoded(device: Device, side: Side, items: Iterator[Item]) -> Iterator[Item]:
    encoder = device.page_encoder(side.sheet) if isinstance(device, EncodesApart) else None
    for item in items:
        if encoder and isinstance(item, Band):
            yield _Encoded(item.top, encoder.encode(item), encoder.ending())
        else:
            yield item
