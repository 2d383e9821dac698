"""serial:///dev/ttyUSB0?baud=19200&flow=rtscts, or serial://COM3: a serial port, by pyserial."""

import contextlib
import errno
import os
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import serial

from rip.support import parsers
from rip.support.checked_fields import read_record, setting, settings_of
from rip.support.errors import RipError, UnreachableError
from rip.support.system import IS_WINDOWS
from rip.transport.address import Address
from rip.transport.link import BusyError, Link

_POLL_SECONDS = 0.01
_BYTES_AFTER_DSR = 16  # that may still be on their way when the printer says stop
_CUPS_FLOWS = {"hard": "rtscts", "soft": "xonxoff", "dtrdsr": "dsrdtr"}
# There pyserial gives the cause only in words, and a port that is in use denies access.
_ON_WINDOWS = {"FileNotFoundError(": errno.ENOENT, "PermissionError(": errno.EBUSY}
_REMEDIES = {
    errno.ENOENT: "check that it is plugged in, and its name in `rip devices`",
    errno.EACCES: "join the group that owns it (usually dialout), and log in again",
    errno.EBUSY: "wait for the other program that is using it",
    errno.EAGAIN: "wait for the other program that is using it",
}


def find_ports() -> list[tuple[str, str]]:
    """Each one's URI and description. Linux lists many ports that have no hardware."""
    try:
        from serial.tools.list_ports import comports
    except AttributeError:  # Wine lacks a function that pyserial binds
        return []
    return [(f"serial://{p.device}", p.description) for p in sorted(comports()) if p.hwid != "n/a"]


def _flow(value: object) -> str:
    word = _CUPS_FLOWS.get(str(value).lower(), value)
    return parsers.choice("none", "rtscts", "xonxoff", "dsrdtr")(word)


@dataclass(frozen=True)
class _Line:
    """Graphics need all eight bits of a byte, so their number is no choice."""

    baud: int = setting(9600, parsers.integer(50, 4_000_000))
    flow: str = setting("none", _flow)
    parity: str = setting("none", parsers.choice("none", "even", "odd"))
    stop: int = setting(1, parsers.integer(1, 2))
    bits: str = setting("8", parsers.choice("8"))


class _UnixPort(serial.Serial):  # type: ignore[misc]
    """pyserial's own read fails on a high descriptor, and its write may never return."""

    def take(self, count: int) -> bytes:
        return os.read(self.fileno(), count)

    def offer(self, data: bytes) -> int:
        """How much of the data the port takes now."""
        try:
            return os.write(self.fileno(), data)
        except BlockingIOError:
            return 0

    def held(self) -> int:
        return int(self.out_waiting)


class _WindowsPort(serial.Serial):  # type: ignore[misc]
    """Only a write that blocks tells when it has ended, so each runs on a thread."""

    _writing: Future[int] | None = None

    def take(self, count: int) -> bytes:
        return bytes(self.read(count))

    def offer(self, data: bytes) -> int:
        if self.held():
            return 0
        piece = data[: max(1, self.baudrate // 40)]  # a quarter of a second's worth
        thread = ThreadPoolExecutor(1)
        self._writing = thread.submit(self.write, piece)
        thread.shutdown(wait=False)
        return len(piece)

    def held(self) -> int:
        if self._writing and self._writing.done():
            self._writing.result()  # which raises if it failed
        return int(self.out_waiting or bool(self._writing and not self._writing.done()))


def _open(name: str, line: _Line) -> Any:
    try:
        return (_WindowsPort if IS_WINDOWS else _UnixPort)(
            name,
            line.baud,
            parity=line.parity[0].upper(),
            stopbits=line.stop,
            rtscts=line.flow == "rtscts",
            xonxoff=line.flow == "xonxoff",
            timeout=0,
            exclusive=True,
        )
    except ValueError:
        raise RipError(
            f"{name} cannot run at {line.baud} baud; choose another rate", option="to"
        ) from None
    except OSError as error:
        code = error.errno or next((n for word, n in _ON_WINDOWS.items() if word in str(error)), 0)
        cause = os.strerror(code) if code else "it is no serial port"
        remedy = _REMEDIES.get(code, "choose a port from `rip devices`")
        kind = BusyError if code in (errno.EBUSY, errno.EAGAIN) else UnreachableError
        raise kind(f"cannot open {name}: {cause}; {remedy}") from None


class SerialLink(Link):
    two_way = is_cable = True

    def __init__(self, address: Address) -> None:
        query = address.query(*settings_of(_Line))
        self._path = unquote(address.parts.netloc + address.parts.path)
        if not self._path.strip("/") or (address.parts.netloc and address.parts.path):
            raise address.wrong(
                "give a port, as in serial:///dev/ttyUSB0?baud=19200 or serial://COM3"
            )
        try:
            self._line = read_record(_Line, query)
        except ValueError as error:
            raise address.wrong(str(error)) from None
        self.name = f"the printer on {self._path}"
        self.stall_remedy = f"check it for paper, and that its flow control is {self._line.flow}"
        self._port: Any = None
        self._replies = b""

    def open(self) -> None:
        self._port, self._replies = _open(self._path, self._line), b""

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in (errno.ENOTTY, errno.EINVAL):
                raise RipError(
                    f"{self._path} has no DSR line; choose another flow control", option="to"
                ) from None
            raise UnreachableError(f"{self._path} was unplugged; reconnect it") from None

    def _receive(self) -> None:
        """Unread replies would make the system send XOFF within the job."""
        if count := self._port.in_waiting:
            self._replies = (self._replies + self._port.take(count))[-65536:]

    def _offer(self, data: bytes) -> int:
        port = self._port
        self._receive()
        if self._line.flow == "dsrdtr":  # which Unix's drivers do not watch
            if not port.dsr or port.held():
                return 0
            data = data[:_BYTES_AFTER_DSR]
        return int(port.offer(data))

    def write(self, data: bytes, seconds: float) -> int:
        deadline = time.monotonic() + seconds
        with self._failures():
            while not (sent := self._offer(data)) and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
        return sent

    def read(self, seconds: float) -> bytes:
        deadline = time.monotonic() + seconds
        self.raise_if_lost()
        while not self._replies and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            self.raise_if_lost()
        data, self._replies = self._replies, b""
        return data

    def unsent(self) -> int:
        with contextlib.suppress(OSError):
            return int(self._port.held()) if self._port else 0
        return 0

    def raise_if_lost(self) -> None:
        with self._failures():
            self._receive()
            self._port.held()

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with contextlib.suppress(Exception):  # an unplugged port fails in several ways
                if port.held():
                    port.reset_output_buffer()  # or closing would wait for the printer
            with contextlib.suppress(OSError):
                port.close()


make_link = SerialLink
