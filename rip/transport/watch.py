"""Joins a job's waits to the front that sent it: what the printer says, and when to give up."""

import time
from collections.abc import Callable

from rip.model.status import Status, plain_words
from rip.support.errors import one_line
from rip.support.log import log

STEP_SECONDS = 0.25  # the longest wait without a look at whether the job is cancelled


class Watch:
    """`on_status` hears each change; without it, troubles are logged. `check` raises to cancel.

    `on_sending` hears True just before any of the job may reach the printer, and may raise too. It
    hears False if the printer then turns out to have taken none.
    """

    def __init__(
        self,
        timeout: float,
        on_status: Callable[[Status], None] | None = None,
        check: Callable[[], None] | None = None,
        on_sending: Callable[[bool], None] | None = None,
    ) -> None:
        self.timeout = timeout
        self.status = Status()  # the latest
        self.is_cancelled = False
        self._on_status, self._check = on_status, check
        self._on_sending, self._is_sending = on_sending, False
        self._stopped_since: float | None = None
        self._told: set[str] = set()

    def check(self) -> None:
        """Raises only once, so that a cancelled job can still reset the printer."""
        if self._check and not self.is_cancelled:
            try:
                self._check()
            except BaseException:
                self.is_cancelled = True
                raise

    def sending(self, is_sending: bool) -> None:
        if self._on_sending and is_sending != self._is_sending:
            self._on_sending(is_sending)
            self._is_sending = is_sending

    def sleep(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        self.check()
        while (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, STEP_SECONDS))
            self.check()

    def report(self, status: Status, quietly: bool = False) -> None:
        if status.state != "stopped":
            self._stopped_since = None
        elif self._stopped_since is None:
            self._stopped_since = time.monotonic()
        before, self.status = self.status, status
        if self._on_status and status != before:
            self._on_status(status)
        elif not (self._on_status or quietly):
            self._log(status)

    @property
    def stopped_too_long(self) -> bool:
        since = self._stopped_since
        return since is not None and time.monotonic() - since >= self.timeout

    def _log(self, status: Status) -> None:
        news = [r for r in status.reasons if r not in self._told]
        self._told = set(status.reasons) | (self._told if status.state != "stopped" else set())
        if status.state == "stopped" and news:
            cause = one_line(status.cause)
            log.warning("the printer %s; %s, and the job will go on", cause, status.remedy)
        elif status.state != "stopped":
            for reason in news:
                log.warning("the printer %s; %s", *map(one_line, plain_words(reason)))
