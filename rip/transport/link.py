"""What each way to a printer offers. A link moves bytes both ways, and knows no language."""

import selectors
import tempfile
from typing import IO, Any, NamedTuple

from rip.model.status import Status
from rip.model.ticket import TicketReader
from rip.support.errors import RipError, UnreachableError
from rip.transport.watch import Watch


class BusyError(UnreachableError):
    """The printer is there but turns us away, as it does while it has another job."""


class Submission(NamedTuple):
    """What a spooler is told of a job."""

    title: str
    ticket: TicketReader | None = None


class Link:
    """Making one only checks its URI. It may be opened again once it is closed.

    Its failures are UnreachableError, as only the caller knows whether a job had begun.
    """

    name: str  # for messages: "the printer at 192.0.2.7:9100"
    two_way = False  # known once it is open
    is_cable = False  # it has no way of its own to say where a job ends
    is_network = False
    opens_for_status = False  # `status` needs it open
    can_be_probed = True  # opening it, and sending nothing, does no harm
    asks_before_job = True  # False where `finish` does that itself
    stall_remedy = "check it for paper and errors"

    def open(self) -> None:
        return

    def settle(self, seconds: float) -> None:
        """Before the first byte, give a busy printer time to hang up."""

    def write(self, data: bytes, seconds: float) -> int:
        """Wait up to `seconds` for room, and return how many bytes went."""
        raise NotImplementedError

    def read(self, seconds: float) -> bytes:
        """Wait up to `seconds` for a reply. Raises EOFError once no more can come."""
        raise EOFError

    def unsent(self) -> int:
        """Bytes that were written, and that the printer is known not to have yet."""
        return 0

    def raise_if_lost(self) -> None:
        """For a wait in which nothing is written or read."""

    def status(self) -> Status:
        """What can be learnt beside the data: by USB's port status, by SNMP, or of a spooler."""
        return Status()

    def device_id(self) -> dict[str, str]:
        """The IEEE 1284 ID with short keys, or nothing. The link is closed, and stays so."""
        return {}

    def finish(self, job: Submission, watch: Watch) -> None:
        """End a job of which every byte was sent."""

    def close(self) -> None:
        """Never fails, even if it is not open. A spooling link drops an unfinished job."""


class SpoolingLink(Link):
    """Hands a job on only once it is whole, so a failure until then has printed nothing."""

    _spool: IO[bytes] | None = None

    def write(self, data: bytes, seconds: float) -> int:
        try:
            self._spool = self._spool or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            return self._spool.write(data)
        except OSError as error:
            raise RipError(
                f"cannot spool the job: {error.strerror}; make room in {tempfile.gettempdir()}"
            ) from None

    def finish(self, job: Submission, watch: Watch) -> None:
        if self._spool:
            self._spool.seek(0)
            self.submit(self._spool, job, watch)

    def submit(self, document: IO[bytes], job: Submission, watch: Watch) -> None:
        """Hand the job on and follow it. Its errors reach the caller as they are."""
        raise NotImplementedError

    def close(self) -> None:
        if self._spool:
            self._spool.close()
        self._spool = None


def wait_for(file: Any, events: int, seconds: float) -> int:
    """Which of the selector's events came in time."""
    # select() fails on high descriptors, and epoll on devices that are always ready.
    with getattr(selectors, "PollSelector", selectors.SelectSelector)() as selector:
        selector.register(file, events)
        return sum(came for _, came in selector.select(seconds))
