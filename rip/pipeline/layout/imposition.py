"""Gathers pages into sides: one each, several each, a booklet's pairs, or a poster's sheets."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from rip.jobs.job import Job
from rip.model.pages import SourcePage
from rip.pipeline.layout import slots
from rip.pipeline.layout.labels.views import views_of
from rip.pipeline.layout.view import View
from rip.support.errors import UsageError

T = TypeVar("T")


class NothingChosen(UsageError):
    """The selection is empty. To a spooler that is a finished job, not a failed one."""


class Group(NamedTuple):
    """What goes on one side."""

    lead: View  # decides the paper, and how it is divided
    views: tuple[View | None, ...] = ()  # none for a blank side; None for an empty place
    tile: int = 0  # which of a poster's sheets
    upside_down: bool = False


def in_batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, size)):
        yield batch


def impose(job: Job, pages: Iterable[SourcePage]) -> Iterator[Group]:
    """Lazily, but for a booklet's signature, whose first side needs its last page."""
    views = views_of(job, pages)
    first = None
    for batch in in_batches(views, job.page.signature or sys.maxsize) if job.page.booklet else ():
        first = first or batch[0]
        yield from _signature(job, first, batch)
    for batch in in_batches(views, job.page.number_up):
        if job.page.poster:
            first = first or batch[0]
            poster = slots.poster_of(job, batch[0], slots.common_sheet(job, first))
            yield from (Group(first, (batch[0],), tile) for tile in range(len(poster.corners)))
        elif job.page.number_up > 1:
            first = first or batch[0]
            yield Group(first, tuple(batch))
        else:
            yield Group(batch[0], (batch[0],))


def _signature(job: Job, lead: View, views: list[View]) -> Iterator[Group]:
    """The sheets that are folded together."""
    padded = [*views, *[None] * (-len(views) % 4)]
    # The fold runs along the short edge. A printer that binds the long one turns each back over.
    turns_backs = job.printer.duplex == "long"
    for n in range(0, len(padded) // 2, 2):
        yield Group(lead, (padded[-1 - n], padded[n]))
        yield Group(lead, (padded[n + 1], padded[-2 - n]), upside_down=turns_backs)
