"""A printer's jobs and their changes of state. The server's thread and the printer's share it."""

import contextlib
import dataclasses
import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from rip.server.addresses import is_loopback
from rip.server.options import Limits
from rip.server.spool.entry import Document, Entry
from rip.server.spool.store import Store, StoreFull
from rip.support.errors import RipError
from rip.support.ipp import JobState

HISTORY_JOBS = 200
MAX_DOCUMENTS = 50
INCOMING_SECONDS = 120  # that an open job waits for its next document
CUT_OFF = "job-held-for-review"

log = logging.getLogger("rip")


class QueueFull(RipError):
    pass


class NotPossible(RipError):
    """The job's state rules that out."""


class Queue:
    def __init__(self, store: Store, limits: Limits, printer: str = "") -> None:
        """`printer` is as in `Entry`."""
        self.store, self._limits, self._printer = store, limits, printer
        self.active: Entry | None = None  # being rendered or sent
        self.changed_at, self.log_prefix = time.time(), ""
        self.is_closed = False  # its printer is no longer served
        self._changed = threading.Condition()
        self._entries: dict[int, Entry] = {}
        self._unsaved: dict[int, Entry] = {}
        for entry in store.entries(printer):
            self._take_in(entry)

    def _take_in(self, entry: Entry) -> None:
        self._entries[entry.id] = entry
        for document in () if entry.finished else entry.documents:
            client = entry.owner.address
            self.store.documents.count(document.file, client, self._printer, document.size)

    def offer(self, entry: Entry) -> None:
        """Show another printer's job as held. It becomes ours only once something is done to it."""
        message = "sent to the printer of `rip serve --to`; release it to print it here instead"
        held = {"state": JobState.PENDING_HELD, "reason": CUT_OFF, "held_at": time.time()}
        vars(entry).update(held, message=message, printer=self._printer, incoming=False)
        with self._changed:
            self._take_in(entry)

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
    def has_work(self) -> bool:
        return any(e.state == JobState.PROCESSING or _is_ready(e) for e in self.entries())

    # What clients ask for. Each change is stored before it takes effect, or raises.

    def check_room(self, client: str) -> None:
        """Another machine gets a quarter of the queue. This one may take it all, but then keeps
        that quarter from nobody."""
        if self.is_closed:
            raise NotPossible("the printer has been removed; choose another")
        most = self._limits.max_jobs
        share = max(1, most // 4)
        jobs = Counter(entry.owner.address for entry in self.entries() if not entry.finished)
        own = jobs.pop(client, 0)
        if own + sum(min(count, max(1, most - share)) for count in jobs.values()) >= most:
            raise QueueFull(f"the queue is full, with {most} jobs; try again later")
        if own >= share and not is_loopback(client):
            raise QueueFull(f"{client} has its share of the queue, {own} jobs; try again later")

    def add(self, entry: Entry) -> None:
        with self._changed:
            self.check_room(entry.owner.address)
            entry.printer = self._printer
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
                held = {"reason": "job-hold-until-specified", "held_at": time.time()}
                self._change(entry, state=JobState.PENDING_HELD, **held)

    def release(self, entry: Entry) -> None:
        with self._changed:
            self._require(entry, "released", JobState.PENDING_HELD)
            self._change(entry, state=JobState.PENDING, reason="none", message="", impressions=0)

    def release_all(self, is_meant: Callable[[Entry], bool]) -> int:
        """Of the held jobs. They print in the order of their numbers. Returns how many."""
        with self._changed:
            held = [e for e in self.entries() if e.state == JobState.PENDING_HELD and is_meant(e)]
            for entry in held:
                self.release(entry)
        return len(held)

    def cancel(self, entry: Entry, reason: str) -> None:
        with self._changed:
            self._require(entry, "cancelled", *JobState)
            self.finish(entry, JobState.CANCELED, reason)

    def _require(self, entry: Entry, verb: str, *states: JobState) -> None:
        if entry.finished or entry.state not in states:
            raise NotPossible(f"job {entry.id} is {entry.state.keyword}, so it cannot be {verb}")

    def _change(self, entry: Entry, **changes: Any) -> None:
        starts = changes.get("state") == JobState.PROCESSING
        save = self.store.save_start if starts else self.store.save
        save(dataclasses.replace(entry, **changes))
        self._unsaved.pop(entry.id, None)
        vars(entry).update(changes)
        self._changed.notify_all()

    # What the printing thread does.

    def wait_for(self, condition: Callable[[], object], seconds: float | None = None) -> None:
        with self._changed:
            self._changed.wait_for(condition, seconds)

    @contextlib.contextmanager
    def changing(self) -> Iterator[None]:
        """For a change, from any thread, to something that the printing thread waits for."""
        with self._changed:
            yield
            self._changed.notify_all()

    def next_ready(self) -> Entry | None:
        return next(filter(_is_ready, self.entries()), None)

    def work_on(self, entry: Entry | None) -> None:
        self.active, self.changed_at = entry, time.time()

    def start(self, entry: Entry, impressions: int = 0) -> None:
        """Before the first byte goes."""
        with self._changed:
            begun = {"reason": "job-printing", "started_at": time.time()}
            self._change(entry, state=JobState.PROCESSING, impressions=impressions, **begun)

    # What has happened, whether or not the disk has room to say so.

    def put_back(self, entry: Entry) -> None:
        """The printer took none of it, so it waits again."""
        with self._changed:
            if entry.state == JobState.PROCESSING:
                self._conclude(
                    entry, state=JobState.PENDING, reason="none", impressions=0, started_at=None
                )

    def hold_for_review(self, entry: Entry, cause: str) -> None:
        message = f"{cause}; release it to print it again, or cancel it"
        with self._changed:
            if not entry.finished:
                held = {"reason": CUT_OFF, "message": message, "held_at": time.time()}
                self._conclude(entry, state=JobState.PENDING_HELD, **held)

    def hold_what_is_printing(self) -> None:
        for entry in self.entries():
            if entry.state == JobState.PROCESSING:
                self.hold_for_review(entry, "cut off in mid-print, as the server was stopped")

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
            self.store.documents.delete(entry.documents)
            if not recorded:  # there may be room now
                self._record(concluded)
        if concluded.state != JobState.PENDING:
            log.info("%s%s", self.log_prefix, _log_line(concluded))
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
        """Now and then: store what could not be stored, and end jobs left open or held."""
        with self._changed, contextlib.suppress(StoreFull):
            while self._unsaved and self._record(next(iter(self._unsaved.values()))):
                pass
            for entry in self.entries():
                silent = time.monotonic() - entry.heard_at > INCOMING_SECONDS
                if entry.incoming and silent and not entry.uploads:
                    self.extend(entry, [], last=True)
                hours = self._limits.hold_hours
                is_overdue = hours and time.time() - entry.held_at > hours * 3600
                if entry.state == JobState.PENDING_HELD and is_overdue:
                    message = f"expired, as nobody released it within {hours:g} h; send it again"
                    self.finish(entry, JobState.ABORTED, "aborted-by-system", message)


def _is_ready(entry: Entry) -> bool:
    return entry.state == JobState.PENDING and not entry.incoming


def _log_line(entry: Entry) -> str:
    outcome = entry.state.keyword if entry.finished else "held"
    sides = f", {entry.impressions} side{'s' * (entry.impressions != 1)}" * bool(entry.impressions)
    notes = ". Warning: ".join([f": {entry.message}" * bool(entry.message), *entry.warnings])
    user, address, _ = entry.owner
    return f"job {entry.id} {entry.name!r} from {user!r} at {address}: {outcome}{sides}{notes}"
