"""The jobs and their changes of state. The HTTP thread and the printing thread share it."""

import contextlib
import dataclasses
import logging
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from rip.server.spool.entry import Document, Entry
from rip.server.spool.store import Store, StoreFull
from rip.support.errors import RipError
from rip.support.ipp import JobState, PrinterState

HISTORY_JOBS = 200
MAX_DOCUMENTS = 50
INCOMING_SECONDS = 120  # that an open job waits for its next document
CUT_OFF = "job-held-for-review"

log = logging.getLogger("rip")


class QueueFull(RipError):
    pass


class NotPossible(RipError):
    """The job's state rules that out."""


class Trouble(NamedTuple):
    """Why nothing prints."""

    reason: str  # a keyword of printer-state-reasons
    message: str


class Queue:
    def __init__(self, store: Store, max_jobs: int) -> None:
        self.store, self._max_jobs = store, max_jobs
        self.active: Entry | None = None  # being rendered or sent
        self.trouble: Trouble | None = None
        self.changed_at = time.time()
        self._changed = threading.Condition()
        self._entries = {entry.id: entry for entry in store.entries()}
        self._unsaved: dict[int, Entry] = {}
        self.hold_what_is_printing()
        needed = {document.file for entry in self.waiting() for document in entry.documents}
        for file in store.documents.iterdir():
            if file.name not in needed:
                with contextlib.suppress(OSError):
                    file.unlink()

    def find(self, number: int) -> Entry | None:
        return self._entries.get(number)

    def entries(self) -> list[Entry]:
        with self._changed:
            return list(self._entries.values())

    def waiting(self) -> list[Entry]:
        """The unfinished jobs, in the order of their turns."""
        unfinished = [entry for entry in self.entries() if not entry.finished]
        return sorted(unfinished, key=lambda e: (e is not self.active, not _is_ready(e), e.id))

    def history(self) -> list[Entry]:
        """The finished jobs, the latest first."""
        finished = [entry for entry in self.entries() if entry.finished]
        return sorted(finished, key=lambda entry: entry.ended_at or 0, reverse=True)

    @property
    def state(self) -> PrinterState:
        if self.trouble:
            return PrinterState.STOPPED
        busy = any(e.state == JobState.PROCESSING or _is_ready(e) for e in self.entries())
        return PrinterState.PROCESSING if busy else PrinterState.IDLE

    # What clients ask for. Each change is stored before it takes effect, or raises.

    def check_room(self) -> None:
        if sum(not entry.finished for entry in self.entries()) >= self._max_jobs:
            raise QueueFull(f"the queue is full, with {self._max_jobs} jobs; try again later")

    def add(self, entry: Entry) -> None:
        with self._changed:
            self.check_room()
            self.store.save(entry)
            self._entries[entry.id] = entry
            self._changed.notify_all()

    def check_open(self, entry: Entry) -> None:
        if entry.finished or not entry.incoming:
            state = entry.state.keyword if entry.finished else "closed"
            raise NotPossible(f"job {entry.id} is {state}; send the document as a new job")

    def extend(self, entry: Entry, documents: list[Document], last: bool) -> None:
        with self._changed:
            self.check_open(entry)
            if len(documents := entry.documents + documents) > MAX_DOCUMENTS:
                raise NotPossible(f"a job has at most {MAX_DOCUMENTS} documents; start another")
            if last and not documents:
                self.finish(entry, JobState.ABORTED, "aborted-by-system", "no document was sent")
            else:
                self._change(entry, documents=documents, incoming=not last)

    def hold(self, entry: Entry) -> None:
        with self._changed:
            self._require(entry, "held", JobState.PENDING, JobState.PENDING_HELD)
            if entry.state == JobState.PENDING:
                self._change(entry, state=JobState.PENDING_HELD, reason="job-hold-until-specified")

    def release(self, entry: Entry) -> None:
        with self._changed:
            self._require(entry, "released", JobState.PENDING_HELD)
            self._change(entry, state=JobState.PENDING, reason="none", message="", impressions=0)

    def cancel(self, entry: Entry, reason: str) -> None:
        with self._changed:
            self._require(entry, "cancelled", *JobState)
            self.finish(entry, JobState.CANCELED, reason)

    def _require(self, entry: Entry, verb: str, *states: JobState) -> None:
        if entry.finished or entry.state not in states:
            raise NotPossible(f"job {entry.id} is {entry.state.keyword}, so it cannot be {verb}")

    def _change(self, entry: Entry, **changes: Any) -> None:
        self.store.save(dataclasses.replace(entry, **changes))
        self._unsaved.pop(entry.id, None)
        vars(entry).update(changes)
        self._changed.notify_all()

    # What the printing thread does.

    def wait_for(self, condition: Callable[[], object], seconds: float | None = None) -> None:
        with self._changed:
            self._changed.wait_for(condition, seconds)

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    def next_ready(self) -> Entry | None:
        return next(filter(_is_ready, self.entries()), None)

    def work_on(self, entry: Entry | None) -> None:
        self.active, self.trouble, self.changed_at = entry, None, time.time()

    def report(self, trouble: Trouble | None) -> None:
        if trouble != self.trouble:
            self.trouble, self.changed_at = trouble, time.time()
            if trouble:
                log.info("waiting: %s", trouble.message)

    def start(self, entry: Entry) -> bool:
        """Before the first byte goes. False if the job was held or cancelled meanwhile."""
        with self._changed:
            if pending := entry.state == JobState.PENDING:
                self._change(
                    entry, state=JobState.PROCESSING, reason="job-printing", started_at=time.time()
                )
            return pending

    # What has happened, whether or not the disk has room to say so.

    def cut_off(self, entry: Entry, cause: str) -> None:
        message = f"cut off in mid-print, as {cause}; release it to print it again, or cancel it"
        with self._changed:
            if not entry.finished:
                self._conclude(entry, state=JobState.PENDING_HELD, reason=CUT_OFF, message=message)

    def hold_what_is_printing(self) -> None:
        for entry in self.entries():
            if entry.state == JobState.PROCESSING:
                self.cut_off(entry, "the server was stopped")

    def finish(self, entry: Entry, state: JobState, reason: str, message: str = "") -> None:
        with self._changed:
            if not entry.finished:
                self._conclude(
                    entry,
                    state=state,
                    reason=reason,
                    message=message,
                    ended_at=time.time(),
                    incoming=False,
                    documents=[document._replace(password="") for document in entry.documents],
                )

    def _conclude(self, entry: Entry, **changes: Any) -> None:
        """Clients read entries without the lock, so the entry changes once all else is done."""
        concluded = dataclasses.replace(entry, **changes)
        recorded = self._record(concluded)
        if concluded.finished:
            self.store.delete_documents(entry.documents)
            if not recorded:  # there may be room now
                self._record(concluded)
        _log(concluded, concluded.state.keyword if concluded.finished else "held")
        vars(entry).update(changes)
        self._changed.notify_all()

    def _record(self, entry: Entry) -> bool:
        self._unsaved[entry.id] = entry
        others = [old.id for old in self.history() if old.id != entry.id]
        forgotten = others[HISTORY_JOBS - entry.finished :]
        try:
            self.store.save(entry, forgotten)
        except StoreFull:
            return False
        del self._unsaved[entry.id]
        for number in forgotten:
            del self._entries[number]
            self._unsaved.pop(number, None)
        return True

    def tidy(self) -> None:
        """Now and then: store what could not be stored, and close jobs that were left open."""
        with self._changed, contextlib.suppress(StoreFull):
            while self._unsaved and self._record(next(iter(self._unsaved.values()))):
                pass
            for entry in self.entries():
                silent = time.monotonic() - entry.heard_at > INCOMING_SECONDS
                if entry.incoming and silent and not entry.uploads:
                    self.extend(entry, [], last=True)


def _is_ready(entry: Entry) -> bool:
    return entry.state == JobState.PENDING and not entry.incoming


def _log(entry: Entry, outcome: str) -> None:
    sides = f", {entry.impressions} side{'s' * (entry.impressions != 1)}" * bool(entry.impressions)
    notes = ". Warning: ".join([f": {entry.message}" * bool(entry.message), *entry.warnings])
    user, address, _ = entry.owner
    log.info(
        "job %d %r from %r at %s: %s", entry.id, entry.name, user, address, outcome + sides + notes
    )
