"""file:///dev/usb/lp0: a device node, or any other file."""

import contextlib
import errno
import os
import re
import shutil
import sys
import time
from pathlib import Path
from selectors import EVENT_READ, EVENT_WRITE
from typing import IO
from urllib.parse import unquote

from rip.model.device_id import parse_device_id
from rip.model.status import Status
from rip.support import parsers, system
from rip.support.errors import UnreachableError
from rip.support.whole_files import whole_file
from rip.transport.address import Address
from rip.transport.link import BusyError, Link, SpoolingLink, Submission, wait_for
from rip.transport.port_status import status_of_port
from rip.transport.usb_quirks import quirks_of
from rip.transport.watch import Watch

USB_NODES = Path("/sys/class/usbmisc")  # where Linux describes /dev/usb/lp0 and its like
_LPGETSTATUS = 0x060B
_POLL_SECONDS = 0.01
_REMEDIES = {
    errno.ENOENT: "check that the printer is plugged in and on",
    errno.EACCES: "join the group that owns it (usually lp), and log in again",
    errno.EBUSY: "wait for the other program that is using the printer",
    errno.ENOSPC: "load paper",  # as Linux's printer drivers mean it
}


def make_link(address: Address) -> Link:
    address.query()
    path = unquote(address.parts.path)
    if address.parts.netloc not in ("", "localhost") or not path.startswith("/"):
        raise address.wrong("give a whole path after two slashes, as in file:///dev/usb/lp0")
    path = system.path_in_uri(path)
    is_unplugged = re.match("/dev/(?!shm/)", path) and not os.path.exists(path)
    is_node = is_unplugged or system.is_device(path)
    must_read = address.setting("status", parsers.boolean, False)
    return NodeLink(path, must_read) if is_node else FileLink(path)


class FileLink(SpoolingLink):
    def __init__(self, path: str) -> None:
        self.name = path

    def submit(self, document: IO[bytes], job: Submission, watch: Watch) -> None:
        with whole_file(self.name) as file:
            shutil.copyfileobj(document, file)


class NodeLink(Link):
    """Only Linux's USB printer nodes are read: a pipe or a terminal would echo the job."""

    def __init__(self, path: str, must_read: bool) -> None:
        self._path, self._must_read, self.name = path, must_read, f"the printer at {path}"
        self.is_cable = bool(re.match(r"/dev/(usb/)?(u?lp|tty)|(?i:LPT|COM)", path))
        self._node: int | None = None
        self._is_usb = False
        self.can_be_probed = self.opens_for_status = not Path(path).is_fifo()  # its reader quits

    def _usb_fact(self, name: str) -> str:
        folder = USB_NODES / os.path.basename(os.path.realpath(self._path)) / "device"
        is_parallel = re.match(r"/dev/lp\d", os.path.realpath(self._path))
        with contextlib.suppress(OSError):
            return "" if is_parallel else (folder / name).read_text("latin-1").strip()
        return ""

    def _failure(self, error: OSError) -> UnreachableError:
        remedy = _REMEDIES.get(error.errno or 0, "check the printer and its cable")
        # ENXIO is a pipe that nobody reads yet.
        kind = BusyError if error.errno in (errno.EBUSY, errno.ENXIO) else UnreachableError
        return kind(f"cannot write to {self._path}: {error.strerror}; {remedy}")

    def open(self) -> None:
        ids = [self._usb_fact(f"../{name}") for name in ("idVendor", "idProduct")]
        self._is_usb = self.two_way = all(ids)
        if self._is_usb:
            self.is_cable = True
            self.two_way = self._must_read or not quirks_of(*(int(n, 16) for n in ids)).one_way
        flags = sum(getattr(os, name, 0) for name in ("O_NOCTTY", "O_NONBLOCK", "O_BINARY"))
        try:
            self._node = os.open(self._path, flags | (os.O_RDWR if self.two_way else os.O_WRONLY))
        except OSError as error:
            raise self._failure(error) from None

    def write(self, data: bytes, seconds: float) -> int:
        assert self._node is not None
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            try:
                return os.write(self._node, data)
            except BlockingIOError:
                if wait_for(self._node, EVENT_WRITE, left) and not self._is_usb:
                    time.sleep(_POLL_SECONDS * self.is_cable)  # a parallel port is always "ready"
            except OSError as error:
                if error.errno != errno.ENOSPC or not self.is_cable:
                    raise self._failure(error) from None
                time.sleep(left)  # it is out of paper, and goes on once it has some
        return 0

    def read(self, seconds: float) -> bytes:
        assert self._node is not None
        try:
            data = os.read(self._node, 4096) if wait_for(self._node, EVENT_READ, seconds) else b""
        except BlockingIOError:
            data = b""
        except OSError:  # it is one-way, or gone, which the next write will say
            raise EOFError from None
        if not data:
            time.sleep(min(seconds, _POLL_SECONDS))
        return data

    def unsent(self) -> int:
        """The USB driver holds one write, and drops it if the node is closed."""
        is_open = self._is_usb and self._node is not None
        return int(is_open and not wait_for(self._node, EVENT_WRITE, 0))

    def status(self) -> Status:
        if sys.platform != "linux" or self._node is None or not self._is_usb:
            return Status()
        import fcntl

        with contextlib.suppress(OSError):
            reply = fcntl.ioctl(self._node, _LPGETSTATUS, bytes(4))
            return status_of_port(int.from_bytes(reply, sys.byteorder) & 0xFF)
        return Status()

    def device_id(self) -> dict[str, str]:
        return parse_device_id(self._usb_fact("ieee1284_id"))

    def close(self) -> None:
        if self._node is not None:
            with contextlib.suppress(OSError):
                os.close(self._node)
        self._node = None
