"""HTTP to a printer: TLS from the start or by upgrade, and Basic authentication."""

import contextlib
import getpass
import http.client
import ipaddress
import os
import re
import socket
import time
from collections.abc import Callable, Sequence
from http import HTTPStatus
from typing import IO
from urllib.parse import unquote

from rip.support import ipp
from rip.support.errors import CutOffError, RipError, UnreachableError, one_line
from rip.support.log import log
from rip.transport.address import CONNECT_SECONDS, PASSWORD_VARIABLE, Address
from rip.transport.ipp import discovery, password
from rip.transport.ipp.polled_socket import PolledSocket
from rip.transport.ipp.trust import secure_socket
from rip.transport.link import BusyError

PORT = 631
_CHUNK_BYTES = 1 << 16
_AS_IPP_STATUS: dict[int, ipp.Status] = {
    HTTPStatus.BAD_REQUEST: ipp.Status.BAD_REQUEST,
    HTTPStatus.INTERNAL_SERVER_ERROR: ipp.Status.INTERNAL_ERROR,
    HTTPStatus.SERVICE_UNAVAILABLE: ipp.Status.SERVICE_UNAVAILABLE,
}
_REMEDIES: dict[int, str] = {
    HTTPStatus.FORBIDDEN: "allow this computer in the printer's settings",
    HTTPStatus.NOT_FOUND: "check the URI's path, which is usually /ipp/print",
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: "print fewer pages at once",
    HTTPStatus.UPGRADE_REQUIRED: "use ipps:// in place of ipp://",
}


def _local_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "rip"


class Connection:
    """Each request has a socket of its own. What the printer has asked for is remembered."""

    def __init__(self, address: Address) -> None:
        parts, self._timeout = address.parts, address.timeout()
        place = parts.netloc.rpartition("@")[2]
        service = re.fullmatch(r"(.+)\._ipp(s?)\._tcp\.local\.?", unquote(place), re.I)
        self._service = service[1] if service else ""
        self._is_secure, self._upgrades = parts.scheme == "ipps", False
        self._uri = ""
        if service:
            self._is_secure |= bool(service[2])
            self.name = f"the printer {one_line(self._service)}"
        elif parts.scheme == "dnssd":
            raise address.wrong("give a URI from `rip devices`, as dnssd://NAME._ipp._tcp.local/")
        else:
            self._path = parts.path if parts.path.strip("/") else "/ipp/print"
            self._host, self._port = _host_and_port(address, self._path)
            self._addresses: Sequence[str] = [self._host]
            self._uri = f"{parts.scheme}://{place}{self._path}"
            self.name = f"the printer at {self._uri}"
        self._named_user = unquote(parts.username or "")
        self.user = self._named_user or _local_user()
        self._authorization = ""

    @property
    def uri(self) -> str:
        """A DNS-SD name is looked up when it is first needed."""
        if self._uri:
            return self._uri
        found = discovery.named_printer(self._service, min(self._timeout, discovery.LOOKUP_SECONDS))
        if not found or found.scheme == "socket":
            raise UnreachableError(
                f"{self.name} is not on the network; check that it is on, and see `rip devices`"
            )
        self._host, self._port, self._path = found.host, found.port, found.path
        self._addresses = found.addresses  # the system may not resolve names in .local
        self._upgrades = self._is_secure and found.scheme == "ipp"
        self._is_secure |= found.scheme == "ipps"
        self._uri = f"{found.scheme}://{found.host}:{found.port}{found.path}"
        return self._uri

    def post(
        self,
        request: bytes,
        document: IO[bytes] | None,
        seconds: float,
        meanwhile: Callable[[float], None],
    ) -> ipp.Message:
        """Raises `UnreachableError` only where the printer has none of a document."""
        while True:
            with self._connect(min(seconds, CONNECT_SECONDS)) as connected:
                link = http.client.HTTPConnection(self._host, self._port)
                link.sock = PolledSocket(connected, seconds, meanwhile)
                reply = self._exchange(link, request, document, seconds)
            if isinstance(reply, ipp.Message):
                return reply
            if reply.status == HTTPStatus.UNAUTHORIZED:
                self._log_in(", ".join(reply.headers.get_all("WWW-Authenticate", ["Basic"])))
            elif reply.status != HTTPStatus.UPGRADE_REQUIRED or not self._start_upgrading():
                remedy = _REMEDIES.get(reply.status, "check the URI's port and path")
                raise RipError(f"{self.name} answers with HTTP status {reply.status}; {remedy}")

    def _connect(self, seconds: float) -> socket.socket:
        def connect() -> socket.socket:
            link = _first_to_answer(self._addresses, self._port, seconds)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return self._upgraded(link) if self._upgrades else link

        try:
            link = secure_socket(self._host, self._port, connect) if self._is_secure else connect()
            if self._upgrades:  # the request for the upgrade now gets its own answer
                _status_of_answer(link)
            return link
        except OSError as error:
            discovery.forget(self._service)
            raise (BusyError if isinstance(error, ConnectionError) else UnreachableError)(
                f"cannot reach {self.name}: {error.strerror or error}; "
                "check the address, and that it is on"
            ) from error

    def _upgraded(self, link: socket.socket) -> socket.socket:
        """RFC 2817. The socket is then ready for the TLS handshake."""
        asking = http.client.HTTPConnection(self._host, self._port)
        asking.sock = link
        try:
            offer = {"Connection": "Upgrade", "Upgrade": "TLS/1.3,TLS/1.2,TLS/1.1,TLS/1.0"}
            asking.request("OPTIONS", "*", headers=offer)
            if _status_of_answer(link) == HTTPStatus.SWITCHING_PROTOCOLS:
                return link
        except OSError:
            pass
        link.close()
        raise ConnectionError("it does not change to TLS")

    def _start_upgrading(self) -> bool:
        """Whether a plain connection could be changed to TLS. All later ones then are."""
        if self._is_secure:
            return False
        self._is_secure = self._upgrades = True
        try:
            self._connect(min(self._timeout, CONNECT_SECONDS)).close()
        except UnreachableError:
            self._is_secure = self._upgrades = False
        return self._is_secure

    def _log_in(self, challenge: str) -> None:
        if "basic" not in challenge.lower():
            raise RipError(
                f"{self.name} wants a kind of login that rip lacks; "
                "set it to Basic authentication, or print through a CUPS queue"
            )
        if self._authorization:
            raise RipError(f"{self.name} refuses the password of {self.user}; check both")
        if not (login := password.basic_login(self._host, self._named_user, self.user)):
            raise RipError(
                f"{self.name} wants a password; name the user, as in ipp://USER@HOST/, and put "
                f"the password in ${PASSWORD_VARIABLE} or ~/.netrc"
            )
        if not (self._is_secure or self._start_upgrading() or _is_loopback(self._host)):
            log.warning("%s has no TLS, so the password crosses the network as it is", self.name)
        self.user, self._authorization = login

    def _exchange(
        self,
        link: http.client.HTTPConnection,
        request: bytes,
        document: IO[bytes] | None,
        seconds: float,
    ) -> ipp.Message | http.client.HTTPResponse:
        size = len(request) + (document.seek(0, os.SEEK_END) if document else 0)
        try:
            link.putrequest("POST", self._path)
            link.putheader("Content-Type", "application/ipp")
            link.putheader("Content-Length", str(size))
            if self._authorization:
                link.putheader("Authorization", self._authorization)
            link.endheaders(request)
            if document:
                document.seek(0)
                # A printer that refuses may answer early and hang up.
                with contextlib.suppress(ConnectionError):
                    while chunk := document.read(_CHUNK_BYTES):
                        link.send(chunk)
            with link.getresponse() as response:
                return _read(response, seconds)
        except TimeoutError as error:
            raise (CutOffError if document else UnreachableError)(
                f"{self.name} stopped answering; check it for paper and errors"
            ) from error
        except OSError as error:
            raise (CutOffError if document else BusyError)(
                f"{self.name} dropped the connection ({error.strerror or error}); check it"
            ) from error
        except (http.client.HTTPException, ipp.MalformedMessage):
            raise (CutOffError if document else RipError)(
                f"{self.name} does not answer in IPP; check the URI's port and path"
            ) from None


def _host_and_port(address: Address, path: str) -> tuple[str, int]:
    with contextlib.suppress(ValueError):
        host, port = unquote(address.parts.hostname or ""), address.parts.port or PORT
        if host and all(" " < c <= "~" for c in host.encode("idna").decode() + path):
            return host, port
    raise address.wrong("give a host and a path, as in ipp://192.0.2.7/ipp/print")


def _first_to_answer(hosts: Sequence[str], port: int, seconds: float) -> socket.socket:
    for host in hosts[:-1]:
        with contextlib.suppress(OSError):
            return socket.create_connection((host, port), seconds / len(hosts))
    return socket.create_connection((hosts[-1], port), seconds)


def _status_of_answer(link: socket.socket) -> int:
    """The socket is closed if there is none."""
    try:
        with http.client.HTTPResponse(link) as reply:
            reply.begin()
            if reply.length:  # CUPS calls an answer chunked, and then sends no chunk
                reply.read(min(reply.length, _CHUNK_BYTES))
            return reply.status
    except (OSError, http.client.HTTPException):
        link.close()
        raise ConnectionError("it does not change to TLS") from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _read(
    response: http.client.HTTPResponse, seconds: float
) -> ipp.Message | http.client.HTTPResponse:
    if response.status in _AS_IPP_STATUS:
        return ipp.Message(_AS_IPP_STATUS[response.status], 0, [])
    if response.status != HTTPStatus.OK:
        return response
    decoder, deadline = ipp.Decoder(), time.monotonic() + seconds
    while chunk := response.read1(_CHUNK_BYTES):
        if message := decoder.feed(chunk):
            return message
        if time.monotonic() > deadline:
            raise TimeoutError
    raise ipp.MalformedMessage
