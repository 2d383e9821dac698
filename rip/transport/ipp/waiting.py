"""Waits for a printer, and tells the user why."""

import logging
import time
from collections.abc import Callable, Iterator

from rip.support.errors import RipError
from rip.support.ipp import Status
from rip.transport.cancelling import cancel_check
from rip.transport.ipp.client import Answer, Client

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_PASSING = (
    Status.BUSY,
    Status.SERVICE_UNAVAILABLE,
    Status.TEMPORARY_ERROR,
    Status.TOO_MANY_JOBS,
)


def pauses() -> Iterator[float]:
    pause = _FIRST_PAUSE
    while True:
        cancel_check.get()()
        yield pause
        pause = min(1.5 * pause, _LONGEST_PAUSE)


def when_free(client: Client, request: Callable[[], Answer]) -> Answer:
    """The first answer that does not say to come again later."""
    deadline, waits = time.monotonic() + client.timeout, pauses()
    if (answer := request()).status in _PASSING:
        logging.getLogger("rip").warning("the printer is busy; the job waits for it")
    while answer.status in _PASSING:
        if time.monotonic() > deadline:
            raise RipError(
                f"{client.name} stayed busy for {client.timeout:g} s ({answer.cause}); "
                "check it, and print again"
            )
        time.sleep(next(waits))
        answer = request()
    return answer
