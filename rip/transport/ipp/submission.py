"""Hands a printer a job, and follows it to its end."""

import contextlib
import logging
import time
from typing import IO

from rip.support.errors import RipError, one_line
from rip.support.ipp import Attributes, JobState, Operation, PrinterState, Status, Tag, tagged
from rip.transport.ipp.client import Answer, Client, Unreachable
from rip.transport.ipp.description import Description
from rip.transport.ipp.ticket import Ticket
from rip.transport.ipp.waiting import pauses, when_free

_CANCEL_SECONDS = 3.0
_JOB_FACTS = ("job-state", "job-state-reasons", "job-state-message")
_PRINTER_FACTS = ("printer-state", "printer-state-reasons")
_IN_PLAIN_WORDS = {
    "media-empty": "is out of paper",
    "media-needed": "needs paper",
    "media-jam": "has a paper jam",
    "door-open": "has a door open",
    "cover-open": "has a cover open",
    "toner-low": "is low on toner",
    "toner-empty": "is out of toner",
    "paused": "is paused",
}

log = logging.getLogger("rip")


def print_document(
    client: Client, printer: Description, ticket: Ticket, title: str, document: IO[bytes]
) -> None:
    naming = {"job-name": tagged(Tag.NAME, title)}
    content = {"document-format": tagged(Tag.MIME_TYPE, ticket.format)}
    # A job that is created first has its number, and can be cancelled, while it is being sent.
    in_two_steps = {Operation.CREATE_JOB, Operation.SEND_DOCUMENT} <= set(
        printer.all("operations-supported", int)
    )

    def accepted(operation: Operation, attributes: Attributes) -> Answer:
        job = None if operation == Operation.SEND_DOCUMENT else ticket.job
        data = None if operation == Operation.CREATE_JOB else document
        answer = when_free(client, lambda: client.ask(operation, attributes, job, data))
        if not answer.is_ok:
            raise RipError(
                f"{client.name} refused the job ({answer.cause}); "
                "check the printer and the job's options, and print again"
            )
        if answer.unsupported:
            log.warning("the printer ignores %s", one_line(", ".join(answer.unsupported)))
        return answer

    if in_two_steps:
        answer = accepted(Operation.CREATE_JOB, naming)
    else:
        answer = accepted(Operation.PRINT_JOB, naming | content)
    if not (number := Description("", answer.job).first("job-id", 0)):
        raise RipError(f"{client.name} gave the job no number; see whether it printed")
    target = {"job-id": tagged(Tag.INTEGER, number)}
    is_delivered = not in_two_steps
    try:
        if in_two_steps:
            last = {"last-document": tagged(Tag.BOOLEAN, True)}
            accepted(Operation.SEND_DOCUMENT, target | content | last)
            is_delivered = True
        _follow(client, target, number)
    except BaseException as error:
        if not (is_delivered and isinstance(error, RipError)):
            _cancel(client, target, number, quietly=isinstance(error, RipError))
        raise


def _cancel(client: Client, target: Attributes, number: int, quietly: bool) -> None:
    with contextlib.suppress(RipError):
        answer = client.ask(Operation.CANCEL_JOB, target, seconds=_CANCEL_SECONDS)
        if answer.is_ok or answer.status == Status.NOT_POSSIBLE:  # it has ended already
            return
    if not quietly:
        log.warning("job %d could not be cancelled; cancel it at the printer", number)


def _requesting(names: tuple[str, ...]) -> Attributes:
    return {"requested-attributes": tagged(Tag.KEYWORD, *names)}


def _troubles(printer: Description) -> list[str]:
    """Its errors and warnings. Mere reports are left out."""
    reasons = [
        reason.removesuffix("-error").removesuffix("-warning")
        for reason in printer.all("printer-state-reasons", str)
        if reason != "none" and not reason.endswith("-report")
    ]
    return [_IN_PLAIN_WORDS.get(reason, f"reports {one_line(reason)}") for reason in reasons]


def _reasons(job: Description) -> str:
    words = [*job.all("job-state-reasons", str), job.first("job-state-message", "").rstrip(".")]
    return one_line(", ".join(word for word in words if word not in ("", "none")) or "no reason")


def _follow(client: Client, target: Attributes, number: int) -> None:
    """The time limit runs only while the job is held up, or the printer does not answer."""
    told: set[str] = set()
    moved = time.monotonic()
    for pause in pauses():
        try:
            answer = client.ask(Operation.GET_JOB_ATTRIBUTES, target | _requesting(_JOB_FACTS))
            job = Description(client.name, answer.job)
            if _has_ended(answer, job, number):
                return
            status = client.ask(Operation.GET_PRINTER_ATTRIBUTES, _requesting(_PRINTER_FACTS))
        except Unreachable:
            troubles, is_held_up = ["does not answer"], True
        else:
            printer = Description(client.name, status.printer)
            troubles, state = _troubles(printer), job.first("job-state", 0)
            is_held_up = state not in (JobState.PENDING, JobState.PROCESSING)
            is_held_up |= printer.first("printer-state", 0) == PrinterState.STOPPED
            if is_held_up and not troubles:
                troubles = [f"holds the job ({_reasons(job) if answer.is_ok else answer.cause})"]
        for trouble in troubles:
            if trouble not in told:
                log.warning("the printer %s%s", trouble, "; the job waits" * is_held_up)
        told |= set(troubles)
        if not is_held_up:
            moved = time.monotonic()
        elif time.monotonic() - moved > client.timeout:
            raise RipError(
                f"{client.name} {' and '.join(troubles)}; "
                f"see to it, as job {number} is still in its queue"
            )
        time.sleep(pause)


def _has_ended(answer: Answer, job: Description, number: int) -> bool:
    """Raises if it ended badly."""
    if answer.status in (Status.NOT_FOUND, Status.GONE):
        return True  # a printer with little memory forgets a job once it is out
    if Status.BAD_REQUEST <= answer.status <= Status.OPERATION_NOT_SUPPORTED:
        log.warning("the printer has job %d, but does not say how it goes", number)
        return True
    state, reasons = job.first("job-state", 0), job.all("job-state-reasons", str)
    if state == JobState.CANCELED:
        raise RipError(f"job {number} was cancelled at {job.name} ({_reasons(job)}); print again")
    if state == JobState.ABORTED or "job-completed-with-errors" in reasons:
        raise RipError(
            f"{job.name} gave up job {number} ({_reasons(job)}); check it, and print again"
        )
    if "job-completed-with-warnings" in reasons:
        log.warning("the printer finished job %d with warnings (%s)", number, _reasons(job))
    return state == JobState.COMPLETED
