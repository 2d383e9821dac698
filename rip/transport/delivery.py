"""One job's way to a printer: connect, wait until it is ready, send, and see the job out."""

import contextlib
import time
from collections.abc import Iterator
from typing import Self

from rip.model.status import Status, StatusQuery
from rip.support.errors import CutOffError, RipError, StoppedError, UnreachableError, one_line
from rip.support.log import log
from rip.transport.address import CONNECT_SECONDS, Address
from rip.transport.inquiry import Habits, Inquiry
from rip.transport.link import BusyError, Link, SpoolingLink, Submission
from rip.transport.watch import STEP_SECONDS, Watch

POLL_SECONDS = 0.5
# From connecting, for a busy printer to hang up before it gets any of a job: once bytes are sent,
# nothing tells whether it has read them. One that has never done so is not waited for.
SETTLE_SECONDS, STEADY_SETTLE_SECONDS = 0.5, 0.01
# For a printer that has the whole job to show progress: by its own answers, and by SNMP, which
# cannot tell our job from others'.
PRINTING_SECONDS, SHARED_PRINTING_SECONDS = 300.0, 30.0
_AFTER_CANCEL_SECONDS = 3.0
_STALL_NOTICE_SECONDS = 10.0
_STRAY_REPLY_SECONDS = 0.03
_CHUNK_BYTES = 16384


class Delivery:
    """A `Sink` for one job. Use it in a `with` block, or call `finish` or `abort` last.

    After UnreachableError and StoppedError the printer has none of the job. After CutOffError it
    has some, or all.
    """

    def __init__(
        self,
        address: Address,
        link: Link,
        query: StatusQuery | None,
        habits: Habits,
        watch: Watch,
        job: Submission,
        end_mark: bytes,
    ) -> None:
        self._address, self._link, self._query, self._habits = address, link, query, habits
        self._watch, self._job = watch, job
        self._end_mark = end_mark if link.is_cable else b""
        self._spools = isinstance(link, SpoolingLink)
        self._inquiry: Inquiry | None = None  # while the link is open
        self._waiting, self._tail = bytearray(), b""
        # What was sent, until the printer is known to have any of it: it can be sent again.
        self._unconfirmed: bytearray | None = bytearray()
        self._acknowledges = False
        self._busy_since: float | None = None
        self._failure: RipError | None = None

    @property
    def status(self) -> Status:
        """The latest that the printer has said."""
        return self._watch.status

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is None:
            self.finish()
        else:
            self.abort()

    def open(self) -> None:
        """Connect, and wait until the printer is ready. The first write does so too."""
        with self._sorting_failures():
            self._push(keep=len(self._waiting))

    def write(self, data: bytes) -> None:
        self._waiting += data
        self._tail = (self._tail + data[-16:])[-16:]
        with self._sorting_failures():
            self._push(keep=_CHUNK_BYTES - 1)

    def flush(self) -> None:
        if self._waiting:
            with self._sorting_failures():
                self._push(keep=0)

    def finish(self) -> None:
        """Returns once the job is out, as far as the printer tells."""
        try:
            if not self._tail:
                return
            with self._sorting_failures():
                self._send_the_rest()
                if not self._spools:
                    self._link.raise_if_lost()
                    is_out = self._see_out()
                    try:
                        self._link.finish(self._job, self._watch)
                    except UnreachableError:
                        if not is_out:  # otherwise it has only hung up rudely
                            raise
                    self._heed_late_answer()
            if self._spools:
                self._link.finish(self._job, self._watch)
            self._habits.turns_away = bool(self._habits.turns_away)
        finally:
            self._close()

    def abort(self) -> None:
        """What was written, which should end with a reset, still goes if it can go soon."""
        try:
            if self._inquiry and self._has_begun and not self._spools:
                self._watch.is_cancelled = True
                with contextlib.suppress(RipError), self._sorting_failures():
                    self._send_the_rest()
                    self._inquiry.end_job()
        finally:
            self._close()

    def _close(self) -> None:
        self._inquiry = None
        self._link.close()
        if not self._has_begun:
            self._watch.sending(False)

    @property
    def _has_begun(self) -> bool:
        return self._unconfirmed is None or bool(self._unconfirmed)

    @contextlib.contextmanager
    def _sorting_failures(self) -> Iterator[None]:
        if self._failure:
            raise self._failure
        try:
            yield
        except (UnreachableError, StoppedError) as error:
            status = error.status if isinstance(error, StoppedError) else None
            if self._unconfirmed is None and not self._spools:
                self._failure = CutOffError(f"{error}, and print what is missing", status=status)
            elif status:
                self._failure = StoppedError(f"{error}, and print again", status=status)
            else:
                self._failure = UnreachableError(str(error))
            raise self._failure from None
        except KeyboardInterrupt:
            self._watch.is_cancelled = True
            raise

    def _push(self, keep: int, drain: bool = False) -> None:
        """Send all but `keep` bytes. Start again while a busy printer hangs up and takes none."""
        while self._has_begun or not self._watch.is_cancelled:
            try:
                inquiry = self._inquiry or self._connect()
                self._send(inquiry, keep, drain)
                return
            except UnreachableError as error:
                self._confirm()
                if isinstance(error, BusyError):
                    self._habits.turns_away = True
                if self._unconfirmed is None or not isinstance(error, BusyError):
                    raise
                self._wait_for_turn(error)

    def _wait_for_turn(self, error: BusyError) -> None:
        assert self._unconfirmed is not None
        self._waiting[:0], self._unconfirmed = self._unconfirmed, bytearray()
        self._close()
        self._busy_since = self._busy_since or time.monotonic()
        waited = time.monotonic() - self._busy_since
        if (left := self._address.timeout(CONNECT_SECONDS) - waited) <= 0:
            raise error
        if waited > 1:
            self._watch.report(
                Status("processing", ("connecting-to-device",)), quietly=waited < CONNECT_SECONDS
            )
        self._watch.sleep(min(left, 0.1 + waited / 2, 2.0))

    def _connect(self) -> Inquiry:
        self._link.open()
        opened = time.monotonic()
        inquiry = Inquiry(self._link, self._query, self._habits, self._watch.check)
        status = (
            inquiry.ask() if self._address.asks_status and self._link.asks_before_job else Status()
        )
        self._watch.report(status)
        while self.status.state == "stopped":
            self._give_up_if_stopped_too_long()
            self._watch.sleep(min(POLL_SECONDS, self._watch.timeout))
            self._ask_again(inquiry)
            if inquiry.is_over and inquiry.has_answered:
                raise BusyError(f"{self._link.name} hung up; check it")
            self._busy_since = None
        if not inquiry.has_answered:
            seconds = STEADY_SETTLE_SECONDS if self._habits.turns_away is False else SETTLE_SECONDS
            self._link.settle(max(0, opened + seconds - time.monotonic()))
        self._acknowledges = inquiry.begin_job()
        self._inquiry = inquiry
        return inquiry

    def _ask_again(self, inquiry: Inquiry) -> Status:
        """Silence does not clear a fault."""
        if said := inquiry.overhear():
            self._watch.report(said)
        if (status := inquiry.ask()).state != "unknown":
            self._watch.report(status)
        return status

    def _give_up_if_stopped_too_long(self) -> None:
        if self._watch.stopped_too_long:
            raise self._stopped()

    def _stopped(self) -> StoppedError:
        words = f"{self._link.name} {one_line(self.status.cause)}; {self.status.remedy}"
        return StoppedError(words, status=self.status)

    def _send_the_rest(self) -> None:
        if not self._tail.endswith(self._end_mark):  # or the next job would seem more of this one
            self._waiting += self._end_mark
            self._tail = self._end_mark
        self._push(keep=0, drain=True)

    def _send(self, inquiry: Inquiry, keep: int, drain: bool) -> None:
        stalled = 0.0
        while len(self._waiting) > keep or (drain and self._link.unsent()):
            limit = self._watch.timeout
            limit = min(limit, _AFTER_CANCEL_SECONDS) if self._watch.is_cancelled else limit
            self._watch.check()
            step = min(STEP_SECONDS, limit)
            moved = self._offer(inquiry, step) if self._waiting else self._drain(step)
            self._confirm()
            said = inquiry.overhear() if self._link.is_network or not moved else None
            if said:
                self._watch.report(said)
            elif moved and stalled and self.status.state != "idle":
                self._watch.report(Status("processing"))
            stalled = 0 if moved else stalled + step
            if stalled:
                self._look_into_stall(stalled, limit)

    def _offer(self, inquiry: Inquiry, seconds: float) -> bool:
        if inquiry.unsent:
            sent = self._link.write(inquiry.unsent, seconds)
            inquiry.unsent = inquiry.unsent[sent:]
        else:
            self._watch.sending(not self._spools)  # a spooling link says so when it submits
            sent = self._link.write(bytes(self._waiting[:_CHUNK_BYTES]), seconds)
            if self._unconfirmed is not None:
                self._unconfirmed += self._waiting[:sent]
            del self._waiting[:sent]
        return sent > 0

    def _drain(self, seconds: float) -> bool:
        before, deadline = self._link.unsent(), time.monotonic() + seconds
        while before and self._link.unsent() >= before:
            if time.monotonic() > deadline:
                return False
            self._link.raise_if_lost()
            time.sleep(0.005)
        return True

    def _confirm(self) -> None:
        if self._unconfirmed and self._link.unsent() < len(self._unconfirmed):
            self._unconfirmed = None

    def _look_into_stall(self, seconds: float, limit: float) -> None:
        """A query would land inside the job's data, so only the link can be asked."""
        if self._address.asks_status and (beside := self._link.status()).state == "stopped":
            self._watch.report(beside)
        if self.status.state != "stopped" and seconds >= _STALL_NOTICE_SECONDS:
            self._watch.report(Status("processing", ("timed-out",)), quietly=True)
        if seconds >= limit and self.status.state == "stopped":
            raise self._stopped()
        if seconds >= limit:
            raise UnreachableError(
                f"{self._link.name} took no data for {limit:g} s; {self._link.stall_remedy}"
            )

    def _see_out(self) -> bool:
        """Wait while the printer is printing or stopped. True if it says that the job is out."""
        inquiry = self._inquiry
        if not (inquiry and self._address.asks_status) or self._watch.is_cancelled:
            return False
        # Picture data can look like a query, and be answered.
        if inquiry.has_answered and (said := inquiry.overhear(_STRAY_REPLY_SECONDS)):
            self._watch.report(said)
        if self.status.state == "idle":  # that was before the job
            self._watch.report(self.status._replace(state="processing"))
        inquiry.end_job()
        before, changed = self.status, time.monotonic()
        while True:
            pause = min(POLL_SECONDS, self._watch.timeout)
            is_through = not self._acknowledges or inquiry.is_through(pause)
            state = self._ask_again(inquiry).state
            can_answer = inquiry.has_answered and not inquiry.is_over
            limit = PRINTING_SECONDS if can_answer else SHARED_PRINTING_SECONDS
            if self.status != before:
                before, changed = self.status, time.monotonic()
            if self.status.state == "stopped":
                if inquiry.has_answered and inquiry.is_over:  # no better news can come
                    raise self._stopped()
                self._give_up_if_stopped_too_long()
            elif state == "idle" and (is_through or not can_answer):
                return can_answer
            elif state == "unknown" and not can_answer:
                if self._habits.answers and inquiry.has_asked and not inquiry.has_answered:
                    self._warn_unconfirmed("has not said that it is out")  # as some do at a fault
                return False
            elif not self._address.waits_for_end:
                return False
            elif time.monotonic() - changed >= min(limit, self._watch.timeout):
                if state == "processing":  # a long job looks like this, and nothing is at fault
                    self._warn_unconfirmed("is still printing")
                    return False
                what = "has stopped answering" if state == "unknown" else "has not printed it"
                raise UnreachableError(
                    f"{self._link.name} has all of the job, but {what}; check it for paper"
                )
            self._watch.sleep(pause if is_through else 0)

    def _heed_late_answer(self) -> None:
        """A slow printer may answer the first question only once a short job has gone."""
        if self._inquiry and not self._inquiry.has_answered and (said := self._inquiry.overhear()):
            self._watch.report(said, quietly=said.state == "stopped")
            if said.state == "stopped":
                raise self._stopped()

    def _warn_unconfirmed(self, what: str) -> None:
        log.warning("%s has all of the job, but %s; check it", self._link.name, what)
