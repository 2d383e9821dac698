"""A queue of this computer's own spooler: a raw job is handed in whole, and followed until out."""

import contextlib
import time
from typing import IO, NamedTuple

from rip.model.status import Status
from rip.support.errors import CutOffError, RipError, UnreachableError, one_line
from rip.support.log import log
from rip.transport.address import Address
from rip.transport.link import SpoolingLink, Submission
from rip.transport.watch import Watch

_FIRST_PAUSE = 0.05
_LEAST_WAIT_SECONDS = 10.0  # a back end takes a while to start, and to say what is wrong


class Pending(NamedTuple):
    """A job that is still in the queue."""

    status: Status  # of the queue, with whatever holds this job
    entry: object  # changes as the job gets on


class QueueLink(SpoolingLink):
    where_to_look: str  # for a job that is left in the queue
    longest_pause = 2.0  # between looks at the job

    def __init__(self, address: Address, queue: str) -> None:
        address.query()
        self._address, self._queue, self.name = address, queue, f"the queue {one_line(queue)}"

    def hand_in(self, document: IO[bytes], title: str, watch: Watch) -> str | None:
        """The job's ID, if the spooler gives it."""
        raise NotImplementedError

    def look_at(self, job: str) -> Pending | None:
        """None once it is out. Raises `given_up` if it has ended in another way."""
        raise NotImplementedError

    def cancel(self, job: str) -> None:
        raise NotImplementedError

    def given_up(self, job: str, why: str) -> CutOffError:
        return CutOffError(
            f"{self.name} gave up job {job} ({one_line(why)}); "
            "check the printer, and print what is missing"
        )

    def submit(self, document: IO[bytes], job: Submission, watch: Watch) -> None:
        watch.sending(True)
        number = self.hand_in(document, one_line(job.title)[:60] or "rip", watch)
        if not (number and self._address.asks_status and self._address.waits_for_end):
            return
        try:
            self._follow(number, watch)
        except UnreachableError as error:
            raise CutOffError(f"{error}, and see whether job {number} printed") from None
        except BaseException as error:
            if watch.is_cancelled or isinstance(error, KeyboardInterrupt):
                with contextlib.suppress(RipError):
                    self.cancel(number)
            raise

    def _follow(self, job: str, watch: Watch) -> None:
        pause, changed = _FIRST_PAUSE, time.monotonic()
        before: object = None
        while pending := self.look_at(job):
            watch.report(status := pending.status)
            if watch.stopped_too_long:
                raise CutOffError(
                    f"{self.name} {one_line(status.cause)}; {status.remedy}, "
                    f"as job {job} is still in it",
                    status=status,
                )
            if pending.entry != before or status.state == "stopped":
                before, changed = pending.entry, time.monotonic()
            elif time.monotonic() - changed >= max(watch.timeout, _LEAST_WAIT_SECONDS):
                log.warning("job %s is still in %s; %s", job, self.name, self.where_to_look)
                return
            watch.sleep(pause)
            pause = min(1.5 * pause, self.longest_pause)
