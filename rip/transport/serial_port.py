"""serial:///dev/ttyUSB0?baud=19200&flow=rtscts, or serial://COM3: a serial port, by pyserial."""

import contextlib
import errno
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import serial

from rip.support import parsers
from rip.support.checked_fields import read_record, setting, settings_of
from rip.support.errors import RipError
from rip.transport import Address
from rip.transport.pump import Pump

_POLL_SECONDS = 0.01
_BYTES_AFTER_DSR = 16  # that may still be on their way when the printer says stop
_CUPS_FLOWS = {"hard": "rtscts", "soft": "xonxoff", "dtrdsr": "dsrdtr"}
_REMEDIES = {
    errno.ENOENT: "check that it is plugged in, and its name in `rip devices`",
    errno.EACCES: "join the group that owns it (usually dialout), and log in again",
    errno.EBUSY: "wait for the other program that is using it",
    errno.EAGAIN: "wait for the other program that is using it",
}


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


def prepare(address: Address, title: str) -> contextlib.AbstractContextManager[Pump]:
    # CUPS writes these URIs with + between the settings.
    address = address._replace(
        parts=address.parts._replace(query=address.parts.query.replace("+", "&"))
    )
    query = address.query(*settings_of(_Line), "timeout")
    query.pop("timeout", None)
    name = unquote(address.parts.netloc + address.parts.path)
    if not name.strip("/") or (address.parts.netloc and address.parts.path):
        raise address.wrong("give a port, as in serial:///dev/ttyUSB0?baud=19200 or serial://COM3")
    try:
        return _connection(name, read_record(_Line, query), address.timeout())
    except ValueError as error:
        raise address.wrong(str(error)) from None


def _open(name: str, line: _Line) -> Any:
    try:
        return serial.Serial(
            name,
            line.baud,
            parity=line.parity[0].upper(),
            stopbits=line.stop,
            rtscts=line.flow == "rtscts",
            xonxoff=line.flow == "xonxoff",
            timeout=0,
            write_timeout=0,
            exclusive=True,
        )
    except ValueError:
        raise RipError(f"{name} cannot run at {line.baud} baud; choose another rate") from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else "it is no serial port"
        remedy = _REMEDIES.get(error.errno or 0, "choose a port from `rip devices`")
        raise RipError(f"cannot open {name}: {cause}; {remedy}") from None


def _offer(port: Any, data: bytes, by_dsr: bool) -> int:
    """How much of the data the port takes now."""
    port.read(port.in_waiting)  # unread replies would make the system send XOFF within the job
    if by_dsr:  # which Unix's drivers do not watch
        if not port.dsr or port.out_waiting:
            return 0
        data = data[:_BYTES_AFTER_DSR]
    if os.name != "posix":
        return 0 if port.out_waiting else int(port.write(data))
    try:
        return os.write(port.fileno(), data)  # pyserial's write never returns while it is held up
    except BlockingIOError:
        return 0


def _drain(port: Any, timeout: float) -> bool:
    """Whether everything has gone. Closing the port first could cut the job short."""
    left, since = port.out_waiting, time.monotonic()
    while left and time.monotonic() - since < timeout:
        time.sleep(_POLL_SECONDS)
        before, left = left, port.out_waiting
        since = time.monotonic() if left < before else since
    return not left


@contextlib.contextmanager
def _connection(name: str, line: _Line, timeout: float) -> Iterator[Pump]:
    stalled = (
        f"the printer on {name} took no data for {timeout:g} s; check it for paper, "
        f"and that its flow control is {line.flow}, and print again"
    )

    @contextlib.contextmanager
    def failures() -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in (errno.ENOTTY, errno.EINVAL):
                raise RipError(f"{name} has no DSR line; choose another flow control") from None
            raise RipError(f"{name} was unplugged; reconnect it, and print again") from None

    def send(data: bytes, seconds: float) -> int:
        deadline = time.monotonic() + seconds
        with failures():
            while not (sent := _offer(port, data, line.flow == "dsrdtr")):
                if time.monotonic() > deadline:
                    break
                time.sleep(_POLL_SECONDS)
        return sent

    with _open(name, line) as port:
        pump = Pump(send, lambda: stalled, timeout)
        try:
            yield pump
            pump.flush()
            with failures():
                if not _drain(port, timeout):
                    raise RipError(stalled)
        except BaseException:
            with contextlib.suppress(Exception):  # an unplugged port fails in several ways
                if not _drain(port, min(timeout, 1.0)):
                    port.reset_output_buffer()  # or closing would wait for the printer
            raise
