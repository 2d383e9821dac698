"""socket://host:9100, a network printer's raw port."""

import contextlib
import os
import socket
import struct
import sys
import time
from collections.abc import Iterator
from selectors import EVENT_READ, EVENT_WRITE

from rip.model.status import Status
from rip.support import parsers
from rip.support.errors import UnreachableError
from rip.support.log import log
from rip.transport.address import CONNECT_SECONDS, Address
from rip.transport.link import BusyError, Link, Submission, wait_for
from rip.transport.snmp import SNMP_PORT, Agent
from rip.transport.watch import STEP_SECONDS, Watch

PORT = 9100
# To hang up, once it has every byte: for a printer that has said that the job is out, and not.
IDLE_CLOSE_SECONDS, CLOSE_SECONDS = 0.5, 5.0
RESET_SECONDS = 0.15  # for a printer that has hung up to refuse what it was then sent
_QUEUED_BYTES = 16384


def _snmp_port(value: object) -> int:
    """0 for none."""
    with contextlib.suppress(ValueError):
        return SNMP_PORT * parsers.boolean(value)
    try:
        return parsers.integer(1, 65535)(value)
    except ValueError:
        raise ValueError("give true, false or a port") from None


def _unacknowledged(link: socket.socket) -> int | None:
    if sys.platform != "linux":
        return None
    import fcntl
    import termios

    return int(struct.unpack("i", fcntl.ioctl(link, termios.TIOCOUTQ, bytes(4)))[0])


class SocketLink(Link):
    two_way = is_network = True

    def __init__(self, address: Address) -> None:
        community = address.query("snmp", "community").get("community", "public")
        try:
            host, port = address.parts.hostname, address.parts.port or PORT
            if not host or not host.encode("idna"):
                raise ValueError
        except ValueError:
            raise address.wrong("give a host and a port, as in socket://192.0.2.7:9100") from None
        self.name, self._address = f"the printer at {host}:{port}", address
        self._place = host, port
        self._socket: socket.socket | None = None
        # Behind another port is a tunnel or a print server's second printer, which SNMP would
        # mistake for the first.
        snmp_port = address.setting("snmp", _snmp_port, SNMP_PORT if port == PORT else 0)
        self._agent = Agent(host, snmp_port, community) if snmp_port else None
        self._has_lingered = False

    def open(self) -> None:
        try:
            seconds = min(self._address.timeout(), CONNECT_SECONDS)
            self._socket = link = socket.create_connection(self._place, seconds)
        except OSError as error:
            raise (BusyError if isinstance(error, ConnectionError) else UnreachableError)(
                f"cannot reach {self.name}: {error.strerror or error}; "
                "check the address, and that it is on"
            ) from None
        with self._connection():
            link.setblocking(False)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if hasattr(socket, "TCP_NOTSENT_LOWAT"):  # or megabytes would print after a cancel
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _QUEUED_BYTES)
            else:
                link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * _QUEUED_BYTES)
        self._is_readable, self._replies = True, b""
        self._doubtful, self._doubt_ends = 0, 0.0

    @contextlib.contextmanager
    def _connection(self) -> Iterator[socket.socket]:
        assert self._socket
        try:
            yield self._socket
        except OSError as error:
            raise BusyError(
                f"{self.name} dropped the connection ({error.strerror}); check it"
            ) from None

    def _receive(self, link: socket.socket) -> None:
        with contextlib.suppress(BlockingIOError):
            data = link.recv(65536)
            self._is_readable, self._replies = bool(data), (self._replies + data)[-65536:]

    def settle(self, seconds: float) -> None:
        with self._connection() as link:
            if self._is_readable and wait_for(link, EVENT_READ, seconds):
                self._receive(link)

    def write(self, data: bytes, seconds: float) -> int:
        deadline = time.monotonic() + seconds
        with self._connection() as link:
            while (left := deadline - time.monotonic()) > 0:
                came = wait_for(link, EVENT_WRITE | EVENT_READ * self._is_readable, left)
                if came & EVENT_READ:  # a printer that cannot reply takes no more
                    self._receive(link)
                if came & EVENT_WRITE:
                    with contextlib.suppress(BlockingIOError):
                        self._doubt(sent := link.send(data))
                        return sent
        return 0

    def read(self, seconds: float) -> bytes:
        self.settle(0 if self._replies else seconds)
        data, self._replies = self._replies, b""
        if not (data or self._is_readable):
            raise EOFError
        return data

    def unsent(self) -> int:
        """Bytes that the printer has not acknowledged, or where the system does not tell, those
        that it may yet answer with a reset."""
        if not self._socket:
            return 0
        return self._doubtful if (count := _unacknowledged(self._socket)) is None else count

    def _doubt(self, sent: int) -> None:
        """A printer that has stopped replying has either hung up, or closed only its own half."""
        if not self._is_readable and sent and not self._doubt_ends:
            self._doubt_ends = time.monotonic() + RESET_SECONDS
        self._doubtful = self._doubtful + sent if time.monotonic() < self._doubt_ends else 0

    def raise_if_lost(self) -> None:
        self.settle(0)
        with self._connection() as link:
            if code := link.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise OSError(code, os.strerror(code))
            with contextlib.suppress(BlockingIOError):
                link.send(b"")  # some systems tell of a reset only so
        self._doubt(0)

    def status(self) -> Status:
        return self._agent.status() if self._agent else Status()

    def device_id(self) -> dict[str, str]:
        return self._agent.device_id() if self._agent else {}

    def finish(self, job: Submission, watch: Watch) -> None:
        """Let the printer hang up first, as it may still be reading."""
        assert self._socket
        if not (is_counted := _unacknowledged(self._socket) is not None):
            watch.sleep(RESET_SECONDS)
            self.raise_if_lost()
        if not self._is_readable:  # it has, with nothing left unread
            return
        with self._connection() as link:
            link.shutdown(socket.SHUT_WR)
        if not self._address.waits_for_end:
            return
        is_expected = self._has_lingered or watch.status.state == "idle"
        seconds = min(watch.timeout, IDLE_CLOSE_SECONDS if is_expected else CLOSE_SECONDS)
        deadline = time.monotonic() + seconds
        while self._is_readable and (left := deadline - time.monotonic()) > 0:
            watch.check()
            self.settle(min(left, STEP_SECONDS))
        if self._is_readable and not is_expected:
            self._has_lingered = True
            log.warning(
                "%s has all of the job but did not close the connection; "
                "?waiteof=false in the URI saves the wait"
                if is_counted
                else "%s did not close the connection; check that it has printed all of the job",
                self.name,
            )

    def close(self) -> None:
        if self._socket:
            with contextlib.suppress(OSError):  # an unread reply would turn the close into a reset
                self._socket.recv(1 << 20)
            self._socket.close()
        self._socket = None


make_link = SocketLink
