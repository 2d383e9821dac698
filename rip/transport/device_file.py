"""file:///dev/usb/lp0: a device node, or any other file."""

import contextlib
import errno
import os
from collections.abc import Iterator
from urllib.parse import unquote

from rip.support.errors import RipError
from rip.support.whole_files import whole_file
from rip.transport import Address, Sink

_REMEDIES = {
    errno.ENOENT: "check that the printer is plugged in and on",
    errno.EACCES: "join the group that owns it (usually lp), and log in again",
    errno.EBUSY: "wait for the other program that is using the printer",
    errno.ENOSPC: "load paper, and print again",  # as Linux's printer drivers mean it
}


def prepare(address: Address, title: str) -> contextlib.AbstractContextManager[Sink]:
    address.query()
    path = unquote(address.parts.path)
    if address.parts.netloc not in ("", "localhost") or not path.startswith("/"):
        raise address.wrong("give a whole path after two slashes, as in file:///dev/usb/lp0")
    missing_node = (
        not os.path.exists(path) and path.startswith("/dev/") and not path.startswith("/dev/shm/")
    )
    is_node = os.path.exists(path) and not os.path.isfile(path)
    return _node(path) if is_node or missing_node else whole_file(path)


@contextlib.contextmanager
def _node(path: str) -> Iterator[Sink]:
    try:
        with open(os.open(path, os.O_WRONLY | getattr(os, "O_NOCTTY", 0)), "wb") as node:
            yield node
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "check the printer and its cable, and print again")
        raise RipError(f"cannot write to {path}: {error.strerror}; {remedy}") from None
