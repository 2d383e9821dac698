"""Prints the queue's jobs, one at a time, on a thread of its own."""

import contextlib
import time
from collections.abc import Callable

from rip.model.pages import Progress
from rip.options.remedies import explain
from rip.server.link import Link, LinkFailed
from rip.server.printer import Printer
from rip.server.rendering.messages import Piece, Stopped
from rip.server.rendering.tasks import print_task
from rip.server.rendering.worker import Worker
from rip.server.spool.entry import Entry
from rip.server.spool.queue import Queue, Trouble
from rip.server.spool.store import StoreFull
from rip.support.errors import UsageError
from rip.support.ipp import JobState

RETRY_SECONDS = 1.5
_STALL_SECONDS = 5.0
_MAX_WARNINGS = 5


class Spooler:
    def __init__(self, printer: Printer, queue: Queue, worker: Worker, to: str) -> None:
        self._printer, self._queue, self._worker, self._to = printer, queue, worker, to
        self._link: Link | None = None
        self._stop_at: float | None = None
        self._stalled = False

    def run(self) -> None:
        """Until `stop`. Raises RipError if nothing can be rendered with the defaults."""
        queue = self._queue
        try:
            while not self._stop_at:
                self._worker.prepare()
                queue.wait_for(lambda: self._stop_at or queue.next_ready())
                if not self._stop_at and (entry := queue.next_ready()):
                    queue.work_on(entry)
                    self._print(entry)
                    queue.work_on(None)
        finally:
            self._worker.close()

    def stop(self, grace_seconds: float) -> None:
        """Start no more jobs. One that is printing is broken off if it outlasts the grace."""
        self._stop_at = time.monotonic() + grace_seconds
        self._queue.wake()

    def watch(self) -> None:
        """For another thread to call now and then, as this one may be blocked by the printer."""
        link = self._link
        since = link.blocked_since if link else None
        if link and since and (trouble := _stall(link, time.monotonic() - since)):
            if link.is_open or not self._queue.trouble:
                self._stalled = link.is_open
                self._queue.report(trouble)
        elif self._stalled:
            self._stalled = False
            self._queue.report(None)

    def _print(self, entry: Entry) -> None:
        self._link = link = Link(self._to, entry.name)

        def is_called_off() -> bool:
            if link.is_open and entry.state == JobState.PROCESSING:
                return bool(self._stop_at and time.monotonic() > self._stop_at)
            return bool(self._stop_at) or entry.state != JobState.PENDING

        def check() -> None:
            if link.is_open and is_called_off():
                raise Stopped

        try:
            task = print_task(entry, self._printer, self._queue.store)
            with contextlib.closing(self._worker.run(task, is_called_off)) as pieces:
                for piece in pieces:
                    if piece.data:
                        if not link.is_open:
                            self._begin(entry, link, is_called_off)
                        link.write(piece.data)
                    self._note(entry, piece)
            if entry.finished:
                raise Stopped
            link.finish(check)
            self._note(entry, Piece(b"", warnings=tuple(link.remarks)))
        except LinkFailed as failure:
            self._queue.cut_off(entry, str(failure).partition("; ")[0])
            self._queue.wait_for(lambda: self._stop_at, RETRY_SECONDS)  # it may be going down
        except Stopped as stop:
            link.abandon(stop)
            self._queue.hold_what_is_printing()
        except Exception as error:
            link.abandon(error)
            reason = (
                "aborted-by-system" if isinstance(error, UsageError) else "document-format-error"
            )
            self._queue.finish(entry, JobState.ABORTED, reason, explain(error))
        else:
            outcome = "with-warnings" if entry.warnings else "successfully"
            self._queue.finish(entry, JobState.COMPLETED, f"job-completed-{outcome}")

    def _begin(self, entry: Entry, link: Link, is_called_off: Callable[[], bool]) -> None:
        """Wait for the printer, then record that the job has begun. Raises `Stopped`."""
        while not is_called_off():
            retry_at = time.monotonic() + RETRY_SECONDS
            try:
                if not link.is_open:
                    link.open()
                if self._queue.start(entry):
                    self._queue.report(None)
                    return
            except LinkFailed as failure:
                self._queue.report(Trouble("offline-report", str(failure)))
            except StoreFull as failure:
                self._queue.report(Trouble("spool-area-full", str(failure)))
            self._queue.wait_for(is_called_off, retry_at - time.monotonic())
        raise Stopped

    def _note(self, entry: Entry, piece: Piece) -> None:
        for warning in piece.warnings:
            if warning not in entry.warnings and len(entry.warnings) < _MAX_WARNINGS:
                entry.warnings.append(warning)
        if piece.progress:
            _advance(entry, piece.progress)


def _advance(entry: Entry, progress: Progress) -> None:
    entry.side, entry.sides = progress.side, progress.sides
    entry.progress = (
        (progress.side - 1 + progress.done) / progress.sides if progress.sides else None
    )
    if progress.done == 1 and entry.state == JobState.PROCESSING:
        entry.impressions += progress.copies


def _stall(link: Link, seconds: float) -> Trouble | None:
    if link.complaint:
        is_empty = "paper" in link.complaint and "jam" not in link.complaint
        return Trouble("media-empty-error" if is_empty else "other-error", link.complaint)
    if seconds < _STALL_SECONDS or (link.is_open and link.follows_job):
        return None
    if not link.is_open:
        return Trouble("connecting-to-device", "the printer does not answer; check that it is on")
    message = "the printer is taking no data; if it is not busy, check it for paper and errors"
    return Trouble("timed-out-report", message)
