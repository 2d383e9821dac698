"""Waits for a printer that is busy or stopped."""

import time
from collections.abc import Callable, Collection, Iterator

from rip.model.status import Status
from rip.model.ticket import Ticket
from rip.support import ipp
from rip.support.errors import RipError, StoppedError, UnreachableError
from rip.transport.address import CONNECT_SECONDS
from rip.transport.ipp.client import Answer, Client, requesting
from rip.transport.ipp.description import Description
from rip.transport.ipp.status import status_of
from rip.transport.ipp.ticket import check_ticket
from rip.transport.link import BusyError

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_BUSY = Status("processing", ("connecting-to-device",))
BUSY_CODES = (
    ipp.Status.BUSY,
    ipp.Status.SERVICE_UNAVAILABLE,
    ipp.Status.TEMPORARY_ERROR,
    ipp.Status.TOO_MANY_JOBS,
)
# A question is safe to repeat after these too. A job is not: the printer may have begun it.
PASSING_CODES = (*BUSY_CODES, ipp.Status.INTERNAL_ERROR, ipp.Status.DEVICE_ERROR)


def rounds(client: Client) -> Iterator[float]:
    """Endless, with a growing pause between them. Each gives the seconds since the first."""
    start, pause = time.monotonic(), _FIRST_PAUSE
    while True:
        yield time.monotonic() - start
        client.watch.sleep(pause)
        pause = min(1.5 * pause, _LONGEST_PAUSE, client.timeout / 2)


def when_free(client: Client, request: Callable[[], Answer], busy: Collection[int]) -> Answer:
    """The first answer that does not say to come again later."""
    waits = rounds(client)
    while True:
        waited = next(waits)
        try:
            answer = request()
        except BusyError as error:
            if waited >= client.connect_timeout:
                raise UnreachableError(str(error)) from None
            if client.connect_timeout <= CONNECT_SECONDS:  # a mistyped port then gets one line
                continue
        else:
            if answer.status not in busy:
                return answer
            if waited >= client.timeout:
                raise UnreachableError(
                    f"{client.name} stayed busy for {client.timeout:g} s ({answer.cause}); check it"
                )
        client.watch.report(_BUSY)


def _described(answer: Answer) -> Description:
    if answer.is_ok:
        return answer.printer
    failure = UnreachableError if answer.status in PASSING_CODES else RipError
    raise failure(
        f"{answer.printer.name} does not describe itself ({answer.cause}); check the URI's path"
    )


def ask_once(client: Client, *names: str) -> Description:
    return _described(client.ask(ipp.Operation.GET_PRINTER_ATTRIBUTES, requesting(*names)))


def ask_printer(client: Client) -> Description:
    """All of its attributes, once it is free to give them."""
    operation, everything = ipp.Operation.GET_PRINTER_ATTRIBUTES, requesting("all")
    return _described(when_free(client, lambda: client.ask(operation, everything), PASSING_CODES))


def when_ready(client: Client, ticket: Ticket) -> Description:
    """A job that the printer could never print is refused at once."""
    waits = rounds(client)
    while True:
        waited, printer = next(waits), ask_printer(client)
        check_ticket(ticket, printer)
        status = status_of(printer)
        is_stopped, is_full = status.state == "stopped", "spool-area-full" in status.reasons
        is_open = printer.first("printer-is-accepting-jobs", True)
        client.watch.report(status if is_open or is_stopped or is_full else _BUSY)
        if is_open and not (is_stopped or is_full):
            return printer
        if waited >= client.timeout and is_stopped:
            raise StoppedError(
                f"{client.name} {status.cause}; {status.remedy}, and print again", status=status
            )
        if waited >= client.timeout:
            raise UnreachableError(
                f"{client.name} accepted no jobs for {client.timeout:g} s; check it"
            )
