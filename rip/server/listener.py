"""Accepts connections, plain or TLS on one port, within the limits on their number and silence."""

import asyncio
import contextlib
import errno
import socket
import ssl
import time
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass, field

from aiohttp import web

from rip.server.access import is_loopback
from rip.server.options import Limits, ServerOptions
from rip.support.errors import RipError, UsageError

_TLS_HANDSHAKE = b"\x16"
_REMEDIES = {
    errno.EADDRINUSE: "stop what is using it, or give another --port",
    errno.EACCES: "give a --port from 1024 up",
}


def listen(options: ServerOptions) -> socket.socket:
    host = options.listen.strip("[]")
    try:
        found = socket.getaddrinfo(host, options.port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        both = host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server(address, family=family, backlog=256, dualstack_ipv6=both)
    except (OSError, UnicodeError) as error:
        remedy = _REMEDIES.get(getattr(error, "errno", 0), "give --listen one of this machine's")
        cause = (getattr(error, "strerror", "") or "it is no address").partition(" (while")[0]
        raise RipError(f"cannot listen on {host} port {options.port}: {cause}; {remedy}") from None


def tls_context(options: ServerOptions) -> ssl.SSLContext | None:
    if not options.certificate:
        if options.key:
            raise UsageError("--key is of no use alone; add --certificate")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(options.certificate, options.key, password="")
    except OSError as error:
        cause = "it or its key is wrong" if isinstance(error, ssl.SSLError) else error.strerror
        raise RipError(
            f"cannot use the certificate {options.certificate}: {cause}; give a PEM file, and "
            "with --key its key, which has no passphrase"
        ) from None
    return context


async def body_of(request: web.Request, idle_seconds: float) -> AsyncIterator[bytes]:
    """The rest of a request's body. Raises TimeoutError if the client falls silent."""
    while True:
        try:
            async with asyncio.timeout(idle_seconds):
                chunk = await request.content.readany()
        except web.RequestPayloadError as error:
            raise ConnectionError(error) from None
        if not chunk:
            return
        yield chunk


@dataclass
class _Connection:
    link: socket.socket
    address: str
    opening: asyncio.Task[None] = field(init=False)
    idle_since: float | None = field(default_factory=time.monotonic)  # None within a request

    def drop(self) -> None:
        """Whoever is reading then finds the end, and closes."""
        with contextlib.suppress(OSError):
            self.link.shutdown(socket.SHUT_RDWR)


class Listener:
    def __init__(self, port: socket.socket, tls: ssl.SSLContext | None, limits: Limits) -> None:
        self._port, self._tls, self._limits = port, tls, limits
        self._connections: dict[asyncio.Protocol, _Connection] = {}

    async def accept(self, make_protocol: Callable[[], asyncio.Protocol]) -> None:
        """Until cancelled."""
        self._port.setblocking(False)
        try:
            while True:
                try:
                    link, (address, *_) = await asyncio.get_running_loop().sock_accept(self._port)
                except OSError:  # out of descriptors, or the client has gone already
                    await asyncio.sleep(0.1)
                    continue
                if self._make_room(address):
                    protocol, connection = make_protocol(), _Connection(link, address)
                    connection.opening = asyncio.create_task(self._open(link, protocol))
                    self._connections[protocol] = connection
                else:
                    link.close()
                await asyncio.sleep(0)
        finally:
            self._port.close()

    @contextlib.contextmanager
    def in_request(self, request: web.Request) -> Iterator[None]:
        if not (connection := self._connections.get(request.protocol)):
            raise web.HTTPRequestTimeout  # it has been dropped
        connection.idle_since = None
        try:
            yield
        finally:
            connection.idle_since = time.monotonic()

    def drop_idle(self) -> None:
        """A request's head must be whole in time, so a trickle of bytes does not count."""
        due = time.monotonic() - self._limits.idle_seconds
        for protocol, connection in list(self._connections.items()):
            if connection.link.fileno() < 0 or (connection.idle_since or due) < due:
                self._connections.pop(protocol).drop()

    def _make_room(self, address: str) -> bool:
        """Another machine gets a quarter of the connections. The longest idle one gives way."""
        self.drop_idle()
        rivals, most = self._connections, self._limits.max_connections
        own = {key: c for key, c in rivals.items() if c.address == address}
        if len(own) >= most // 4 and not is_loopback(address):
            rivals = own
        elif len(rivals) < most:
            return True
        idle = {key: c.idle_since for key, c in rivals.items() if c.idle_since}
        if idle:
            self._connections.pop(min(idle, key=idle.__getitem__)).drop()
        return bool(idle)

    async def _open(self, link: socket.socket, protocol: asyncio.Protocol) -> None:
        try:
            tls = self._tls if self._tls and await _first_byte(link) == _TLS_HANDSHAKE else None
            loop = asyncio.get_running_loop()
            await loop.connect_accepted_socket(lambda: protocol, link, ssl=tls)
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
