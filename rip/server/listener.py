"""Accepts connections, plain or TLS on one port, within the limits on their number and silence."""

import asyncio
import contextlib
import errno
import socket
import ssl
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from rip.server.access import address_of
from rip.server.addresses import client_address, is_loopback
from rip.server.options import Limits, ServerOptions
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag

_TLS_HANDSHAKE = b"\x16"
_SWITCHING = (
    b"HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: TLS/1.2, HTTP/1.1\r\n\r\n"
)


class TooSlow(ConnectionError):
    """An upload has fallen below the least rate."""


def listen(address: str, port: int, option: str) -> socket.socket:
    """`option` is the one that gave the port."""
    host = address.strip("[]")
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        both = host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server(place, family=family, backlog=256, dualstack_ipv6=both)
    except (OSError, UnicodeError) as error:
        remedy = {
            errno.EADDRINUSE: f"stop what is using it, or give another {flag(option)}",
            errno.EACCES: f"give a {flag(option)} from 1024 up",
        }.get(getattr(error, "errno", 0), "give --listen one of this machine's")
        cause = (getattr(error, "strerror", "") or "it is no address").partition(" (while")[0]
        raise RipError(f"cannot listen on {host} port {port}: {cause}; {remedy}") from None


def tls_context(options: ServerOptions) -> ssl.SSLContext | None:
    if not options.certificate:
        if options.key:
            raise UsageError("--key is of no use alone; add --certificate")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    # libcups 2.4 takes a session ticket for the start of the answer, and then waits for ever.
    context.num_tickets = 0
    context.options |= ssl.OP_NO_TICKET
    try:
        context.load_cert_chain(options.certificate, options.key, password="")
    except OSError as error:
        cause = "it or its key is wrong" if isinstance(error, ssl.SSLError) else error.strerror
        raise RipError(
            f"cannot use the certificate {options.certificate}: {cause}; give a PEM file, and "
            "with --key its key, which has no passphrase"
        ) from None
    return context


async def paced(read: Callable[[], Awaitable[bytes]], limits: Limits) -> AsyncIterator[bytes]:
    """What a client sends. Raises TimeoutError if it falls silent, or `TooSlow`.

    Waiting uses up its credit and bytes earn it back, so a pause is forgiven but a trickle is not.
    """
    credit = limits.idle_seconds
    while True:
        since = time.monotonic()
        async with asyncio.timeout(limits.idle_seconds):
            if not (chunk := await read()):
                return
        credit += len(chunk) / limits.min_rate - (time.monotonic() - since)
        if (credit := min(credit, limits.idle_seconds)) < 0:
            raise TooSlow(f"it came at under {limits.min_rate} bytes a second")
        yield chunk


def body_of(request: web.Request, limits: Limits) -> AsyncIterator[bytes]:
    """The rest of a request's body, `paced`."""

    async def read() -> bytes:
        try:
            return await request.content.readany()
        except web.RequestPayloadError as error:
            raise ConnectionError(error) from None

    return paced(read, limits)


@dataclass
class _Connection:
    link: socket.socket
    address: str  # within a request, that of the client behind a proxy
    task: asyncio.Task[None] = field(init=False)
    idle_since: float | None = field(default_factory=time.monotonic)  # None within a request

    def drop(self) -> None:
        """Whoever is reading then finds the end, and closes."""
        with contextlib.suppress(OSError):
            self.link.shutdown(socket.SHUT_RDWR)


class Listener:
    def __init__(self, tls: ssl.SSLContext | None, limits: Limits) -> None:
        self._tls, self._limits = tls, limits
        self._connections: dict[object, _Connection] = {}  # those of HTTP by their protocol

    async def serve_http(
        self, port: socket.socket, make_protocol: Callable[[], asyncio.Protocol]
    ) -> None:
        """Until cancelled."""
        self._make_protocol = make_protocol
        await self._accept(port, self._start_http)

    async def serve_raw(
        self, port: socket.socket, take: Callable[[socket.socket, str], Coroutine[Any, Any, None]]
    ) -> None:
        """Until cancelled. `take` has the connection for one job, and closes it."""

        def start(link: socket.socket, address: str) -> None:
            connection = self._connections[link] = _Connection(link, address, idle_since=None)
            connection.task = asyncio.create_task(take(link, address))
            taking.add(connection.task)
            connection.task.add_done_callback(taking.remove)

        taking = set[asyncio.Task[None]]()
        try:
            await self._accept(port, start)
        finally:
            for task in taking:
                task.cancel()

    async def _accept(
        self, port: socket.socket, start: Callable[[socket.socket, str], None]
    ) -> None:
        port.setblocking(False)
        with port:
            while True:
                try:
                    link, (peer, *_) = await asyncio.get_running_loop().sock_accept(port)
                except OSError:  # out of descriptors, or the client has gone already
                    await asyncio.sleep(0.1)
                    continue
                if self._make_room(address := client_address(peer)):
                    start(link, address)
                else:
                    link.close()
                await asyncio.sleep(0)

    def _start_http(self, link: socket.socket, address: str, request: bytes = b"") -> None:
        protocol = self._make_protocol()
        connection = self._connections[protocol] = _Connection(link, address)
        connection.task = asyncio.create_task(self._open(link, protocol, request))

    def upgrade(self, request: web.Request) -> None:
        """Turn to TLS if an OPTIONS request asks to (RFC 2817), and answer it again from there."""
        asks = "TLS/" in request.headers.get("Upgrade", "").upper()
        if not (asks and self._tls and request.transport) or request.secure:
            return
        link = self._connections[request.protocol].link.dup()  # aiohttp cannot change its own
        request.transport.abort()
        with contextlib.suppress(OSError):
            link.send(_SWITCHING)
        again = f"OPTIONS * HTTP/1.1\r\nHost: {request.host}\r\n\r\n"
        self._start_http(link, client_address(request.remote), again.encode())

    @contextlib.contextmanager
    def in_request(self, request: web.Request) -> Iterator[None]:
        if not (connection := self._connections.get(request.protocol)):
            raise web.HTTPRequestTimeout  # it has been dropped
        peer, client = connection.address, address_of(request)
        if client != peer and self._has_its_share(client):
            raise web.HTTPTooManyRequests(text=f"{client} has too many requests open; try again")
        connection.idle_since, connection.address = None, client
        try:
            yield
        finally:
            connection.idle_since, connection.address = time.monotonic(), peer

    def drop_idle(self) -> None:
        """A request's head must be whole in time, so a trickle of bytes does not count."""
        due = time.monotonic() - self._limits.idle_seconds
        for protocol, connection in list(self._connections.items()):
            if connection.link.fileno() < 0 or (connection.idle_since or due) < due:
                self._connections.pop(protocol).drop()

    def _has_its_share(self, address: str) -> bool:
        """Another machine gets a quarter of the connections."""
        own = sum(connection.address == address for connection in self._connections.values())
        return own >= self._limits.max_connections // 4 and not is_loopback(address)

    def _make_room(self, address: str) -> bool:
        """The longest idle connection gives way."""
        self.drop_idle()
        rivals = self._connections
        if self._has_its_share(address):
            rivals = {key: c for key, c in rivals.items() if c.address == address}
        elif len(rivals) < self._limits.max_connections:
            return True
        idle = {key: c.idle_since for key, c in rivals.items() if c.idle_since}
        if idle:
            self._connections.pop(min(idle, key=idle.__getitem__)).drop()
        return bool(idle)

    async def _open(self, link: socket.socket, protocol: asyncio.Protocol, request: bytes) -> None:
        try:
            tls = self._tls if self._tls and await _first_byte(link) == _TLS_HANDSHAKE else None
            loop = asyncio.get_running_loop()
            await loop.connect_accepted_socket(lambda: protocol, link, ssl=tls)
            if request and tls:
                protocol.data_received(request)
        except (OSError, asyncio.CancelledError):
            link.close()


async def _first_byte(link: socket.socket) -> bytes:
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(link, readable.set)
    try:
        await readable.wait()
    finally:
        loop.remove_reader(link)
    return link.recv(1, socket.MSG_PEEK)
