"""One IPP request and its answer."""

import contextlib
import itertools
import time
from typing import IO, NamedTuple

from rip.support import ipp, parsers
from rip.support.errors import CutOffError, RipError, one_line
from rip.support.ipp import Attributes, Group, GroupTag, Operation, Status, Tag, tagged
from rip.transport.address import CONNECT_SECONDS, Address
from rip.transport.ipp.connection import Connection
from rip.transport.ipp.description import Description
from rip.transport.ipp.status import ATTRIBUTES, status_of
from rip.transport.watch import Watch

_ANSWER_SECONDS = 30.0
_LOOK_SECONDS = 2.0  # between looks at a printer that has stopped reading a document
_VERSIONS = ((2, 0), (1, 1), (1, 0))


class Answer(NamedTuple):
    status: int
    message: str
    job: Description
    printer: Description
    unsupported: list[str]

    @property
    def is_ok(self) -> bool:
        return self.status < 0x100

    @property
    def cause(self) -> str:
        known = next((s.keyword for s in Status if s == self.status), f"status {self.status:#x}")
        details = [self.message, ", ".join(self.unsupported)]
        return one_line(": ".join([known, *filter(None, details)]))


def requesting(*names: str) -> Attributes:
    return {"requested-attributes": tagged(Tag.KEYWORD, *names)}


def job_target(number: int) -> Attributes:
    return {"job-id": tagged(Tag.INTEGER, number)}


class Client:
    def __init__(self, address: Address, watch: Watch | None = None) -> None:
        self.timeout, self.connect_timeout = address.timeout(), address.timeout(CONNECT_SECONDS)
        self.watch = watch or Watch(self.timeout)
        self._connection = Connection(address)
        self.name, self._asks_status = self._connection.name, address.asks_status
        address.query("waitjob", "compression", "uuid")  # CUPS adds the last to dnssd://
        self.follows_job = address.setting("waitjob", parsers.boolean, address.waits_for_end)
        self.compression = address.setting("compression", parsers.choice("gzip", "none"), None)
        self._version, self._is_agreed, self._ids = _VERSIONS[0], False, itertools.count(1)

    def ask(
        self,
        operation: Operation,
        attributes: Attributes,
        job: Attributes | None = None,
        document: IO[bytes] | None = None,
        seconds: float = _ANSWER_SECONDS,
    ) -> Answer:
        """An old printer calls a newer version a bad request, so earlier ones are then tried."""
        target = {"printer-uri": tagged(Tag.URI, self._connection.uri)}
        if "job-id" in attributes:  # the target comes first
            target["job-id"] = attributes["job-id"]
        user = {"requesting-user-name": tagged(Tag.NAME, self._connection.user)}
        groups = [Group(GroupTag.OPERATION, ipp.opening_attributes() | target | user | attributes)]
        groups += [Group(GroupTag.JOB, job)] if job else []
        seconds = self.timeout if document else min(seconds, self.timeout)
        for version in _VERSIONS[_VERSIONS.index(self._version) :]:
            self._version = version
            request = ipp.encode(ipp.Message(operation, next(self._ids), groups, self._version))
            reply = self._post(request, document, seconds)
            may_be_version = reply.code == Status.BAD_REQUEST and not self._is_agreed
            if reply.code != Status.VERSION_NOT_SUPPORTED and not may_be_version:
                break
        self._is_agreed |= reply.code < 0x100
        said = ipp.plain(reply.group(GroupTag.OPERATION)).get("status-message") or [""]
        return Answer(
            reply.code,
            str(said[0]).rstrip("."),
            Description(self.name, ipp.plain(reply.group(GroupTag.JOB))),
            Description(self.name, ipp.plain(reply.group(GroupTag.PRINTER))),
            list(reply.group(GroupTag.UNSUPPORTED)),
        )

    def _post(self, request: bytes, document: IO[bytes] | None, seconds: float) -> ipp.Message:
        """A printer that runs out of paper stops reading, and says why only if it is asked."""
        interval, looked = min(_LOOK_SECONDS, seconds / 3), 0.0

        def meanwhile(stalled: float) -> None:
            nonlocal looked
            self.watch.check()
            if (
                document
                and self._asks_status
                and min(stalled, time.monotonic() - looked) >= interval
            ):
                with contextlib.suppress(RipError):
                    wanted = requesting(*ATTRIBUTES)
                    answer = self.ask(Operation.GET_PRINTER_ATTRIBUTES, wanted, seconds=interval)
                    if answer.is_ok:
                        self.watch.report(status_of(answer.printer))
                looked = time.monotonic()

        try:
            return self._connection.post(request, document, seconds, meanwhile)
        except CutOffError:
            if (status := self.watch.status).state != "stopped":
                raise
            words = f"{self.name} {status.cause}; {status.remedy}, and print what is missing"
            raise CutOffError(words, status=status) from None
