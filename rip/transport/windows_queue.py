"""windows://NAME: a queue of Windows' spooler, which is how USB printers are reached there."""

import contextlib
from collections.abc import Iterator
from typing import IO, NamedTuple
from urllib.parse import quote, unquote

from rip.model.status import Status, flagged
from rip.support.errors import UnreachableError, choose_from, one_line
from rip.support.log import log
from rip.transport import winspool
from rip.transport.address import Address
from rip.transport.queues import Pending, QueueLink
from rip.transport.watch import Watch
from rip.transport.winspool import SpoolerError

# Bits of PRINTER_STATUS_*, then of JOB_STATUS_*.
_QUEUE_HOLDS = {0x1: "paused", 0x80 | 0x1000: "offline"}
_QUEUE_FAULTS = {
    0x8: "media-jam",
    0x10: "media-empty",
    0x20 | 0x40: "media-needed",
    0x800: "output-area-full",
    0x40000: "toner-empty",
    0x400000: "door-open",
}
_QUEUE_WARNINGS = {0x20000: "toner-low"}
_QUEUE_ERROR = 0x2 | 0x80000 | 0x100000 | 0x200000
_QUEUE_BUSY = 0x100 | 0x200 | 0x400 | 0x4000
_JOB_FAULTS = {0x40: "media-empty", 0x20: "offline", 0x1: "paused"}
_JOB_ERROR, _JOB_OUT, _JOB_DELETED = 0x2 | 0x200 | 0x400, 0x80 | 0x1000, 0x4 | 0x100
_WORKS_OFFLINE = 0x400  # an attribute, which Windows also sets while a USB printer is unplugged

_ACCESS_DENIED, _NO_SUCH_JOB, _DISK_FULL = 5, 87, 112
_NO_SUCH_PRINTER, _WRONG_DATA_TYPE = 1801, 1804
_REMEDIES = {
    _ACCESS_DENIED: "get the right to print, in the printer's Security settings",
    _DISK_FULL: "free some space on the system's disk",
    _WRONG_DATA_TYPE: "add the printer again with the driver Generic / Text Only",
}
_CHUNK_BYTES = 1 << 16


class FoundQueue(NamedTuple):
    uri: str
    name: str
    driver: str
    port: str


def find_queues() -> list[FoundQueue]:
    """None on another system."""
    try:
        found = winspool.list_queues() if winspool.library() else []
    except SpoolerError as error:
        log.warning("cannot list Windows' printers: %s; %s", error, _remedy(error))
        return []
    return [
        FoundQueue(f"windows://{quote(q.name, safe='')}", q.name, q.driver or "", q.port or "")
        for q in sorted(found, key=lambda q: q.name.casefold())
    ]


def _remedy(error: SpoolerError) -> str:
    return _REMEDIES.get(error.code, "check that the Print Spooler service is running")


def _status(queue: winspool.QueueInfo, job: winspool.JobInfo | None = None) -> Status:
    """A queue may keep its printer's last fault until the next job, so that counts only in one."""
    faults = flagged(queue.status, _QUEUE_FAULTS) + flagged(job.status if job else 0, _JOB_FAULTS)
    holds = flagged(queue.status, _QUEUE_HOLDS)
    holds += flagged(queue.attributes, {_WORKS_OFFLINE: "offline"})
    if not (faults or holds) and (queue.status & _QUEUE_ERROR or (job and job.status & _JOB_ERROR)):
        faults = ["other"]
    warnings = flagged(queue.status, _QUEUE_WARNINGS)
    if not (job or queue.jobs):
        return Status.of(holds, faults + warnings, bool(queue.status & _QUEUE_BUSY))
    message = job.message if job and job.message and (faults or holds) else ""
    return Status.of(faults + holds, warnings, True, message=message)


class WindowsLink(QueueLink):
    where_to_look = "open its queue in Windows' printer settings"
    longest_pause = 0.5  # a job that has left the queue leaves no word of why

    def __init__(self, address: Address) -> None:
        super().__init__(address, unquote(address.parts.netloc + address.parts.path))
        if not winspool.library():
            raise address.wrong("that is for Windows, so give cups://QUEUE or usb:// here")
        if not self._queue.strip() or "\0" in self._queue:
            raise address.wrong("give a printer from `rip devices`, as in windows://Zebra%20GK420d")
        self._was_stopped = False

    @contextlib.contextmanager
    def _opened(self) -> Iterator[winspool.Queue]:
        try:
            with contextlib.closing(winspool.Queue(self._queue)) as queue:
                yield queue
        except SpoolerError as error:
            if error.code != _NO_SUCH_PRINTER:
                failure = f"cannot use {self.name}: {error}; {_remedy(error)}"
                raise UnreachableError(failure) from None
            names = [found.name for found in find_queues()]
            remedy = choose_from(self._queue, names) if names else "add it in Windows' settings"
            raise UnreachableError(
                one_line(f"Windows has no printer {self._queue}; {remedy}"), option="to"
            ) from None

    def status(self) -> Status:
        with self._opened() as queue:
            return _status(queue.info())

    def hand_in(self, document: IO[bytes], title: str, watch: Watch) -> str:
        number, self._was_stopped = None, False
        with self._opened() as queue:
            try:
                with queue.raw_job(title) as number:
                    while data := document.read(_CHUNK_BYTES):
                        watch.check()
                        queue.write(data)
            except SpoolerError as error:
                if number is None:
                    raise
                raise self.given_up(str(number), str(error)) from None  # it prints as it spools
        return str(number)

    def look_at(self, job: str) -> Pending | None:
        with self._opened() as queue:
            try:
                entry = queue.job(int(job))
            except SpoolerError as error:
                info = queue.info()
                if info.jobs and error.code != _NO_SUCH_JOB:
                    raise
                if self._was_stopped and _status(info).state == "stopped":
                    raise self.given_up(job, "it was deleted") from None
                if self._was_stopped:
                    log.warning("job %s has left %s; check that it printed", job, self.name)
                return None
            if entry.status & _JOB_OUT and not entry.status & _JOB_ERROR:
                return None
            if entry.status & _JOB_DELETED:
                raise self.given_up(job, "it was deleted")
            status = _status(queue.info(), entry)
        self._was_stopped = status.state == "stopped"
        return Pending(status, (entry.status, entry.position, entry.pages_printed))

    def cancel(self, job: str) -> None:
        with self._opened() as queue:
            queue.delete_job(int(job))


make_link = WindowsLink
