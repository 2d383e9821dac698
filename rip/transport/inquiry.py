"""Asks a printer how it is: the link carries the bytes, and the language's query reads them."""

import functools
import time
from collections.abc import Callable, Hashable

from rip.model.status import Status, StatusQuery
from rip.transport.link import Link
from rip.transport.watch import STEP_SECONDS

# For a printer that may never answer, and for one that has answered before.
FIRST_ANSWER_SECONDS, ANSWER_SECONDS = 0.55, 3.0
BABBLE_SECONDS = 0.9  # in all, for one that has sent only what is no answer
ACKNOWLEDGE_SECONDS = 0.1
_KEPT_BYTES, _MOST_OLD_REPLIES = 4096, 64
_FORGET_SECONDS = 600.0


class Habits:
    """What has been learnt of a printer, so that its silence is waited for only once."""

    def __init__(self) -> None:
        self.answers: bool | None = None
        self.learnt_at = time.monotonic()
        self.turns_away: bool | None = None  # it hangs up while it is busy; None until a job is out

    @staticmethod
    @functools.lru_cache(maxsize=256)
    def of(printer: Hashable) -> "Habits":
        """They last as long as the process, so a program's later jobs gain as a server's do."""
        return Habits()

    @property
    def is_silent(self) -> bool:
        """It is asked again now and then, as it may only have been starting up."""
        return self.answers is False and time.monotonic() - self.learnt_at < _FORGET_SECONDS

    def learn(self, answers: bool) -> None:
        self.answers, self.learnt_at = answers or bool(self.answers), time.monotonic()


class Inquiry:
    """The questions and answers on one open link. With no query, replies are only drained."""

    def __init__(
        self, link: Link, query: StatusQuery | None, habits: Habits, check: Callable[[], None]
    ) -> None:
        usable = query and link.two_way and (query.over_network or not link.is_network)
        self._link, self._habits, self._check = link, habits, check
        self._query = query if usable else None
        self._heard = b""
        self.unsent = b""  # of a request: it must go before anything else does
        self.has_asked = self.has_answered = False
        self.is_over = not link.two_way  # no more replies can come

    def ask(self, in_full: bool = False) -> Status:
        """The link is asked where the language gives no answer, or `in_full` for supplies."""
        said = self._ask_in_language()
        if said and not in_full:
            return said
        beside = self._link.status()
        if said := said or self.overhear():
            return _joined(said, beside)
        # Many ports always say that all is well, even of a printer that a fault has silenced.
        is_silenced = self.has_answered and not self.is_over and self._link.is_cable
        return Status() if is_silenced and beside.state == "idle" else beside

    def overhear(self, seconds: float = 0) -> Status | None:
        """What has come unasked, or too late. Replies that are left unread may block a printer."""
        is_owed = self.has_asked and not self.has_answered
        if not (self._read(seconds) and self._query and (self._query.unsolicited or is_owed)):
            return None
        if status := self._query.parse(self._heard):
            self.has_answered |= is_owed
            self._habits.learn(answers=True)
        return status

    def begin_job(self) -> bool:
        """Whether the printer will say when it has worked through the job."""
        if not (self.has_answered and self._query):
            return False
        self._say(self._query.before_job)
        return bool(self._query.acknowledged) and self.is_through(ACKNOWLEDGE_SECONDS)

    def end_job(self) -> None:
        if self.has_answered and self._query:
            self._say(self._query.after_job)

    def is_through(self, seconds: float) -> bool:
        """Whether what went before or after the job has been acknowledged."""
        assert self._query and self._query.acknowledged
        deadline = time.monotonic() + seconds
        while not self._query.acknowledged(self._heard):
            if self.is_over or (left := deadline - time.monotonic()) <= 0:
                return False
            self._read(left)
        return True

    def _say(self, data: bytes) -> None:
        self._heard = b""
        self.unsent += data
        if self.unsent:
            self.unsent = self.unsent[self._link.write(self.unsent, STEP_SECONDS) :]

    def _read(self, seconds: float) -> bytes:
        self._check()
        try:
            data = b"" if self.is_over else self._link.read(min(seconds, STEP_SECONDS))
        except EOFError:
            data, self.is_over = b"", True
        self._heard = (self._heard + data)[-_KEPT_BYTES:]
        return data

    def _ask_in_language(self) -> Status | None:
        if not self._query or self._habits.is_silent or self.is_over:
            return None
        for _ in range(_MOST_OLD_REPLIES):  # what has come until now answers something else
            if not self._read(0):
                break
        earlier, self.has_asked = self._heard, True
        self._say(b"" if self.unsent else self._query.request)
        status = self._answer(self._query)
        if self._query.acknowledged:
            self._heard = (earlier + self._heard)[-_KEPT_BYTES:]
        elif status:
            self._heard = b""
        self.has_answered |= status is not None
        if status or not (self.unsent or self.is_over):  # or it had no chance to answer
            self._habits.learn(answers=status is not None)
        return status

    def _answer(self, query: StatusQuery) -> Status | None:
        start = time.monotonic()
        deadline = start + (ANSWER_SECONDS if self._habits.answers else FIRST_ANSWER_SECONDS)
        while not self.is_over and (left := deadline - time.monotonic()) > 0:
            if self._read(left):
                if status := query.parse(self._heard):
                    return status
                # The rest may follow, but a printer that babbles must not hold up the job.
                limit = start + (ANSWER_SECONDS if self._habits.answers else BABBLE_SECONDS)
                deadline = min(time.monotonic() + FIRST_ANSWER_SECONDS, limit)
        return query.parse_partial(self._heard)


def _joined(said: Status, beside: Status) -> Status:
    """The printer's own answer decides the state. The link adds supplies and their warnings."""
    more = beside.reasons if beside.state != "stopped" or said.state == "stopped" else ()
    reasons = tuple(dict.fromkeys(said.reasons + more))
    return said._replace(reasons=reasons, supplies=said.supplies or beside.supplies)
