"""Follows a job that the printer has taken, to its end."""

import time

from rip.model.status import Status
from rip.support import ipp
from rip.support.errors import CutOffError, RipError, one_line
from rip.support.ipp import JobState, Operation
from rip.support.log import log
from rip.transport.delivery import SHARED_PRINTING_SECONDS
from rip.transport.ipp.client import Answer, Client, job_target, requesting
from rip.transport.ipp.description import Description
from rip.transport.ipp.status import ATTRIBUTES, has_error, status_of
from rip.transport.ipp.submission import cancel
from rip.transport.ipp.waiting import BUSY_CODES, PASSING_CODES, rounds

_JOB_FACTS = ("job-state", "job-state-reasons", "job-state-message", "job-impressions-completed")
_FORGOTTEN = (ipp.Status.NOT_FOUND, ipp.Status.GONE, ipp.Status.NOT_POSSIBLE)
_MOST_ERRORS = 5  # in a row, as in CUPS, before a printer is taken to be unable to tell


def follow(client: Client, number: int) -> None:
    """The time limit runs only while the job is held up, or the printer does not answer."""
    job, moved = _Job(client, number), time.monotonic()
    try:
        for _ in rounds(client):
            hindrance = job.look()
            if job.is_out:
                return
            if job.failure:
                break
            if not hindrance:
                moved = time.monotonic()
            elif time.monotonic() - moved >= client.timeout:
                job.failure = f"{client.name} {hindrance}, as job {number} is still in its queue"
                break
    except BaseException:
        cancel(client, number)
        raise
    raise CutOffError(job.failure, status=client.watch.status)


class _Job:
    def __init__(self, client: Client, number: int) -> None:
        self._client, self._number = client, number
        self.is_out, self.failure = False, ""
        self._is_untraced = False  # only the printer's own state then tells how it goes
        self._traced_at = time.monotonic()
        self._errors, self._impressions, self._told = 0, 0, ""

    def look(self) -> str:
        """What holds the job up, with the remedy, if anything does."""
        client = self._client
        wanted = job_target(self._number) | requesting(*_JOB_FACTS)
        answer = None if self._is_untraced else self._ask(Operation.GET_JOB_ATTRIBUTES, wanted)
        if answer:
            self._traced_at = time.monotonic()
            self._take_in(answer)
        described = self._ask(Operation.GET_PRINTER_ATTRIBUTES, requesting(*ATTRIBUTES))
        printer = described.printer if described and described.is_ok else None
        job = answer.job if answer and answer.is_ok else Description(client.name, {})
        state, status = job.first("job-state", 0), status_of(printer) if printer else Status()
        before, self._impressions = self._impressions, job.first("job-impressions-completed", 0)
        is_stuck = printer and has_error(printer) and self._impressions <= before
        if status.reasons and (state == JobState.PROCESSING_STOPPED or (is_stuck and state)):
            status = status._replace(state="stopped")
        if self.is_out or self.failure:
            return self._sum_up(status)
        if printer:
            client.watch.report(status)
        if (status := client.watch.status).state == "stopped":  # silence does not clear a fault
            return f"{status.cause}; {status.remedy}"
        if self._is_untraced:  # it may be printing ours still, or another's
            is_busy = printer and status.state == "processing"
            limit = min(SHARED_PRINTING_SECONDS, client.timeout)
            self.is_out = not is_busy or time.monotonic() - self._traced_at >= limit
        if self._is_untraced or state in (JobState.PENDING, JobState.PROCESSING):
            return ""
        if not state:
            return "does not say how the job goes; see to it"
        if (held := f"holds the job ({_reasons(job)})") != self._told:
            log.warning("the printer %s; see to it, and the job will go on", held)
        self._told = held
        return f"{held}; see to it"

    def _sum_up(self, status: Status) -> str:
        """A printer that ran out with a job's last sheet has still printed that job."""
        if self.failure:
            cause = f", and {status.cause}" if status.state == "stopped" else ""
            self.failure += f"{cause}; {status.remedy if cause else 'check it'}, and print again"
        elif status.state == "stopped":
            log.warning("the job is out, and the printer %s; %s", status.cause, status.remedy)
        if status.state == "stopped":
            self._client.watch.status = status
        elif status.state != "unknown":
            self._client.watch.report(status)
        return ""

    def _ask(self, operation: Operation, attributes: ipp.Attributes) -> Answer | None:
        try:
            return self._client.ask(operation, attributes)
        except RipError:  # printers fall silent while they work
            return None

    def _take_in(self, answer: Answer) -> None:
        job, number = answer.job, self._number
        state, reasons = job.first("job-state", 0), job.all("job-state-reasons", str)
        if answer.status in BUSY_CODES:
            return
        self._errors = 0 if answer.is_ok and state else self._errors + 1
        may_pass = answer.is_ok or answer.status in PASSING_CODES
        # A printer with little memory forgets a job once it has read it.
        if answer.status in _FORGOTTEN or "queued-in-device" in reasons:
            self._is_untraced = True
        elif self._errors >= (_MOST_ERRORS if may_pass else 1):
            log.warning("the printer has job %d, but does not say how it goes", number)
            self._is_untraced = True
        elif self._errors:
            return
        elif state == JobState.CANCELED:
            self.failure = f"job {number} was cancelled at {job.name} ({_reasons(job)})"
        elif state == JobState.ABORTED or "job-completed-with-errors" in reasons:
            self.failure = f"{job.name} gave up job {number} ({_reasons(job)})"
        elif state == JobState.COMPLETED:
            self.is_out = True
            if "job-completed-with-warnings" in reasons:
                log.warning("the printer finished job %d with warnings (%s)", number, _reasons(job))


def _reasons(job: Description) -> str:
    words = [*job.all("job-state-reasons", str), job.first("job-state-message", "").rstrip(".")]
    return one_line(", ".join(word for word in words if word not in ("", "none")) or "no reason")
