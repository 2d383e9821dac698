"""socket://host:9100, a network printer's raw port."""

import contextlib
import logging
import select
import socket
import struct
import sys
import time
from collections.abc import Iterator

from rip.support.errors import RipError
from rip.transport import Address
from rip.transport.pump import Pump

PORT = 9100
CONNECT_SECONDS = 15.0
DRAIN_SECONDS = 90.0
_QUEUED_BYTES = 16384

log = logging.getLogger("rip")


def prepare(address: Address, title: str) -> contextlib.AbstractContextManager[Pump]:
    address.query("timeout")
    try:
        host, port = address.parts.hostname, address.parts.port or PORT
        if not host or not host.encode("idna"):
            raise ValueError
    except ValueError:
        raise address.wrong("give a host and a port, as in socket://192.0.2.7:9100") from None
    return _connection(host, port, address.timeout())


@contextlib.contextmanager
def _connection(host: str, port: int, timeout: float) -> Iterator[Pump]:
    name = f"the printer at {host}:{port}"
    stalled = (
        f"{name} took no data for {timeout:g} s; check it for paper and errors, and print again"
    )
    try:
        link = socket.create_connection((host, port), min(timeout, CONNECT_SECONDS))
    except OSError as error:
        raise RipError(
            f"cannot reach {name}: {error.strerror or error}; check the address, and that it is on"
        ) from None

    @contextlib.contextmanager
    def failures() -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RipError(
                f"{name} dropped the connection ({error.strerror}); check it, and print again"
            ) from None

    readers = [link]

    def send(data: bytes, seconds: float) -> int:
        deadline = time.monotonic() + seconds
        with failures():
            while (left := deadline - time.monotonic()) > 0:
                readable, writable, _ = select.select(readers, [link], [], left)
                # Status replies are thrown away: left unread, they would block the printer.
                if readable and not link.recv(65536):
                    readers.clear()
                if writable:
                    return link.send(data)
        return 0

    with link:
        link.setblocking(False)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if hasattr(socket, "TCP_NOTSENT_LOWAT"):  # or megabytes would still print after a cancel
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _QUEUED_BYTES)
        pump = Pump(send, lambda: stalled, timeout)
        yield pump
        pump.flush()
        with failures():
            link.shutdown(socket.SHUT_WR)
            closed = _drain(link, timeout)
            if _unsent(link):
                raise RipError(stalled)
        if not closed:
            log.warning("%s has all of the job but did not close the connection", name)


def _drain(link: socket.socket, timeout: float) -> bool:
    """Wait until the printer has everything and closes. Closing first could cut the job short."""
    closed, unsent, since = False, _unsent(link), time.monotonic()
    while time.monotonic() - since < (timeout if unsent else min(timeout, DRAIN_SECONDS)):
        if select.select([] if closed else [link], [], [], 0.02)[0]:
            closed = not link.recv(65536)
        if code := link.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise OSError(code, "it closed before the job's end")
        before, unsent = unsent, _unsent(link)
        since = time.monotonic() if unsent < before else since
        if closed and not unsent:
            break
    return closed


def _unsent(link: socket.socket) -> int:
    """Bytes that the printer has not acknowledged, where the system tells."""
    if sys.platform != "linux":
        return 0
    import fcntl
    import termios

    return int(struct.unpack("i", fcntl.ioctl(link, termios.TIOCOUTQ, bytes(4)))[0])
