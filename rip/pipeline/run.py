"""Runs a job: its sides in order, each rendered into bands and handed to the device."""

import contextlib
import functools
import itertools
import logging
from collections.abc import Callable, Generator, Iterator, Sequence

from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.model.pages import Band, Document, Progress
from rip.pipeline.renderer import Renderer
from rip.pipeline.side import Side
from rip.pipeline.sides import count_sides, plan_sides
from rip.support.errors import RipError
from rip.support.workers import can_fork, in_processes

_WARNINGS_SHOWN = 3

log = logging.getLogger("rip")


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
    started, printed, warnings = False, 0, set[str]()
    try:
        with contextlib.closing(_rendered(job, documents, device, renderer, total)) as sides:
            for (sheet, _), items in sides:
                for band in _without_warnings(items, warnings):
                    if not started:  # nothing is sent until a page has proved readable
                        device.start_job()
                        started = True
                    report(Progress(sheet.number, total, band.top / sheet.height, sheet.copies))
                    if band.top == 0:
                        device.start_page(sheet)
                    device.write_band(band)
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
    if len(warnings) > _WARNINGS_SHOWN:
        log.warning("and the same for %d more pages", len(warnings) - _WARNINGS_SHOWN)
    return printed


def _without_warnings(items: Iterator[Band | str], warnings: set[str]) -> Iterator[Band]:
    """Warnings travel with the bands, as they may come from another process."""
    for item in items:
        if isinstance(item, Band):
            yield item
        elif item not in warnings:
            warnings.add(item)
            if len(warnings) <= _WARNINGS_SHOWN:
                log.warning("%s", item)


def _rendered(
    job: Job, documents: Sequence[Document], device: Device, renderer: Renderer, total: int | None
) -> Generator[tuple[Side, Iterator[Band | str]], None, None]:
    sides = plan_sides(job, documents, device)
    # The first side is always rendered here. It is out before the second starts, and it leaves
    # kernels and fonts loaded for the workers.
    for side in itertools.islice(sides, 1):
        yield side, renderer.bands(side, job.workers)
    workers = min(job.workers, (total or 0) - 1)
    if workers > 1 and all(document.forkable for document in documents) and can_fork():
        yield from in_processes(functools.partial(renderer.bands, threads=1), list(sides), workers)
    else:
        yield from ((side, renderer.bands(side, job.workers)) for side in sides)
