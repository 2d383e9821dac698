"""One IPP request and its answer, over HTTP."""

import contextlib
import getpass
import http.client
import itertools
import os
import time
from typing import IO, Any, NamedTuple

from rip.support import ipp
from rip.support.errors import RipError, one_line
from rip.support.ipp import Attributes, Group, GroupTag, Operation, Status, Tag, tagged
from rip.transport import Address
from rip.transport.ipp.trust import secure_connection
from rip.transport.network import CONNECT_SECONDS

PORT = 631
_ANSWER_SECONDS = 30.0
_CHUNK_BYTES = 1 << 16
_HTTP_REMEDIES = {
    401: "it wants a password, so print through a CUPS queue that has one",
    403: "allow this computer in the printer's settings",
    404: "check the URI's path, which is usually /ipp/print",
    413: "print fewer pages at once",
    426: "use ipps:// in place of ipp://",
}


class Unreachable(RipError):
    pass


class Answer(NamedTuple):
    status: int
    message: str
    job: dict[str, list[Any]]
    printer: dict[str, list[Any]]
    unsupported: list[str]

    @property
    def is_ok(self) -> bool:
        return self.status < 0x100

    @property
    def cause(self) -> str:
        known = next((s.keyword for s in Status if s == self.status), f"status {self.status:#x}")
        details = [self.message, ", ".join(self.unsupported)]
        return one_line(": ".join([known, *filter(None, details)]))


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "rip"


class Client:
    def __init__(self, address: Address) -> None:
        address.query("timeout")
        parts, self.timeout = address.parts, address.timeout()
        self._path = parts.path if parts.path.strip("/") else "/ipp/print"
        try:
            self._host, self._port = parts.hostname or "", parts.port or PORT
            target = self._host.encode("idna").decode() + self._path
            if not self._host or "@" in parts.netloc or not all(" " < c <= "~" for c in target):
                raise ValueError
        except ValueError:
            raise address.wrong("give a host and a path, as in ipp://192.0.2.7/ipp/print") from None
        self.uri = f"{parts.scheme}://{parts.netloc}{self._path}"
        self.name = f"the printer at {self.uri}"
        self._secure, self._version, self._ids = parts.scheme == "ipps", (2, 0), itertools.count(1)

    def ask(
        self,
        operation: Operation,
        attributes: Attributes,
        job: Attributes | None = None,
        document: IO[bytes] | None = None,
        seconds: float = _ANSWER_SECONDS,
    ) -> Answer:
        target = {"printer-uri": tagged(Tag.URI, self.uri)}
        if "job-id" in attributes:  # the target comes first
            target["job-id"] = attributes["job-id"]
        user = {"requesting-user-name": tagged(Tag.NAME, _user())}
        groups = [Group(GroupTag.OPERATION, ipp.opening_attributes() | target | user | attributes)]
        groups += [Group(GroupTag.JOB, job)] if job else []
        request = ipp.encode(ipp.Message(operation, next(self._ids), groups, self._version))
        reply = self._post(request, document, self.timeout if document else seconds)
        if reply.code == Status.VERSION_NOT_SUPPORTED and self._version != (1, 1):
            self._version = (1, 1)
            return self.ask(operation, attributes, job, document, seconds)
        said = ipp.plain(reply.group(GroupTag.OPERATION)).get("status-message") or [""]
        return Answer(
            reply.code,
            str(said[0]).rstrip("."),
            ipp.plain(reply.group(GroupTag.JOB)),
            ipp.plain(reply.group(GroupTag.PRINTER)),
            list(reply.group(GroupTag.UNSUPPORTED)),
        )

    def _connect(self, seconds: float) -> http.client.HTTPConnection:
        wait = min(seconds, self.timeout, CONNECT_SECONDS)
        try:
            if self._secure:
                link: http.client.HTTPConnection = secure_connection(self._host, self._port, wait)
            else:
                link = http.client.HTTPConnection(self._host, self._port, timeout=wait)
                link.connect()
        except OSError as error:
            raise Unreachable(
                f"cannot reach {self.name}: {error.strerror or error}; "
                "check the address, and that it is on"
            ) from None
        link.sock.settimeout(min(seconds, self.timeout))
        return link

    def _post(self, request: bytes, document: IO[bytes] | None, seconds: float) -> ipp.Message:
        size = len(request) + (document.seek(0, os.SEEK_END) if document else 0)
        with contextlib.closing(self._connect(seconds)) as link:
            try:
                link.putrequest("POST", self._path)
                link.putheader("Content-Type", "application/ipp")
                link.putheader("Content-Length", str(size))
                link.endheaders(request)
                if document:
                    document.seek(0)
                    # A printer that refuses may answer early and hang up.
                    with contextlib.suppress(BrokenPipeError, ConnectionResetError):
                        while chunk := document.read(_CHUNK_BYTES):
                            link.send(chunk)
                return self._read(link.getresponse(), seconds)
            except TimeoutError:
                raise Unreachable(
                    f"{self.name} stopped answering; check it for paper and errors, and print again"
                ) from None
            except OSError as error:
                raise Unreachable(
                    f"{self.name} dropped the connection ({error.strerror or error}); "
                    "check it, and print again"
                ) from None
            except (http.client.HTTPException, ipp.MalformedMessage):
                raise RipError(
                    f"{self.name} does not answer in IPP; check the URI's port and path"
                ) from None

    def _read(self, response: http.client.HTTPResponse, seconds: float) -> ipp.Message:
        if response.status == http.client.SERVICE_UNAVAILABLE:
            return ipp.Message(Status.SERVICE_UNAVAILABLE, 0, [])
        if response.status != http.client.OK:
            remedy = _HTTP_REMEDIES.get(response.status, "check the URI's port and path")
            raise RipError(f"{self.name} answers with HTTP status {response.status}; {remedy}")
        decoder, deadline = ipp.Decoder(), time.monotonic() + seconds
        while chunk := response.read1(_CHUNK_BYTES):
            if message := decoder.feed(chunk):
                return message
            if time.monotonic() > deadline:
                raise TimeoutError
        raise ipp.MalformedMessage
