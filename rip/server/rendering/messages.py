"""What passes between the server and its rendering process."""

from collections.abc import Hashable
from typing import NamedTuple

from rip.jobs.job import Job
from rip.model.pages import Progress
from rip.server.spool.entry import Document
from rip.support.spelling import Spelling

STOP = "stop"


class Stopped(Exception):
    """A task was called off, and has ended."""


class Defaults(NamedTuple):
    """A printer's, from which its resets are found once."""

    key: Hashable
    job: Job


class Task(NamedTuple):
    job: Job
    documents: list[Document]  # each `file` is a whole path; with none, the child only warms up
    defaults: Defaults
    spelling: Spelling  # a module's function, as it is pickled
    warnings: tuple[str, ...] = ()  # that are known already
    preview_side: int | None = None  # the result is then a PNG of that side
    preview_dots: bool = False  # enlarged, to show them


class Piece(NamedTuple):
    """The next part of a task's result. It holds whole commands."""

    data: bytes
    progress: Progress | None = None
    warnings: tuple[str, ...] = ()
    will_print: bool = False  # so the printer can be called while the first page is drawn


class Ready(NamedTuple):
    """The first answer to a task: what ends a job and resets the printer, should the child die."""

    between_pages: bytes
    within_page: bytes


class Ended(NamedTuple):
    error: Exception | None = None  # a RipError, or `Stopped`
    worn: bool = False  # the child should make way for a fresh one
