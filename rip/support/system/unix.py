"""Linux, macOS and their like."""

from __future__ import annotations

import contextlib
import ctypes
import errno
import mmap
import os
import re
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from multiprocessing.connection import Connection as Connection

IS_WINDOWS = False
_LETTER_TERRITORIES = "BZ CA CL CO CR GT MX NI PA PH PR SV US VE"
_pages: list[mmap.mmap] = []

# The user's surroundings


def prepare_process() -> None:
    """For rip's own programs, and not for one that uses the API."""
    # By default glibc hands each band's memory back, and the next band faults it in again.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, mmap_threshold = -1, -3
        mallopt(trim_threshold, 128 << 20)
        mallopt(mmap_threshold, 32 << 20)


def files_named_by(word: str) -> list[str]:
    """For a word of the command line, where the shell has dealt with any wildcards."""
    return [word]


def paper_name() -> str:
    """The paper that people use here, if that is known."""
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_PAPER", "LANG"))), "")
    if territory := re.match(r"[a-z]+_([A-Z]{2})", locale):
        return "letter" if territory[1] in _LETTER_TERRITORIES.split() else "a4"
    with contextlib.suppress(OSError):
        return Path("/etc/papersize").read_text("ascii", "replace").strip().lower()
    return ""


def font_folders() -> list[str]:
    shared = ["/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts"]
    return [*shared, os.path.expanduser("~/.local/share/fonts"), "/Library/Fonts"]


def find_ghostscript() -> str | None:
    import shutil

    return shutil.which("gs")


# Machine code


def processor() -> object:
    """What differs wherever compiled code must, or nothing where the system does not tell."""
    with contextlib.suppress(OSError), open("/proc/cpuinfo", "rb") as file:
        lines = file.read(8192).split(b"\n\n")[0].splitlines()
        return [x for x in lines if x.startswith((b"model", b"flags", b"Features", b"CPU p"))]
    return None


def c_function(name: str) -> int:
    """The address of one such as memset or pow."""
    return ctypes.cast(ctypes.CDLL(None)[name], ctypes.c_void_p).value or 0


def allocate_pages(size: int) -> int:
    """The address of memory that is never freed."""
    _pages.append(pages := mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE))
    return ctypes.addressof(ctypes.c_char.from_buffer(pages))


def make_executable(address: int, size: int) -> None:
    start, end = ctypes.c_void_p(address), ctypes.c_void_p(address + size)
    if os.uname().machine == "aarch64":  # its instruction cache does not follow writes
        ctypes.CDLL("libgcc_s.so.1")["__clear_cache"](start, end)
    if ctypes.CDLL(None).mprotect(start, ctypes.c_size_t(size), mmap.PROT_READ | mmap.PROT_EXEC):
        raise OSError("memory cannot be made executable")


# Files

replace = os.replace


def check_can_replace(path: str | os.PathLike[str]) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def is_device(path: str | os.PathLike[str]) -> bool:
    """Whether it is written to as it is, and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def contents(path: str) -> mmap.mmap | bytes:
    """Of a file that may be large, and be read by forked workers, or deleted, while in use."""
    with open(path, "rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)


def path_in_uri(path: str) -> str:
    return path


@contextlib.contextmanager
def locked_folder(folder: Path, wait: bool) -> Iterator[None]:
    """Against other processes, until this one ends at the latest. May raise BlockingIOError."""
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB * (not wait))
        yield
    finally:
        os.close(descriptor)


def is_own(found: os.stat_result) -> bool:
    return found.st_uid == os.geteuid()


def is_private(found: os.stat_result) -> bool:
    """Whether only this user and root can write to it."""
    return found.st_uid in (0, os.geteuid()) and not found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def private_temporary_folder(name: str) -> Path | None:
    """The same one in each run. None if there is no room, or somebody else has taken its name."""
    with contextlib.suppress(OSError):
        folder = Path(os.environ.get("TMPDIR") or "/tmp", f"{name}-{os.geteuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and is_own(found) and is_private(found):
            return folder
    return None


# The server and its children

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def call_on_stop_signal(loop: AbstractEventLoop, stop: Callable[[], None]) -> None:
    for number in STOP_SIGNALS:
        loop.add_signal_handler(number, stop)


class Child:
    """A process that ends with this one, and so do its own children. It must call `join_parent`."""

    def __init__(self, command: list[str], ahead_bytes: int) -> None:
        """The command gets one more word. The child can send about `ahead_bytes` unread."""
        import socket
        import subprocess
        from multiprocessing.connection import Connection

        ours, theirs = socket.socketpair()
        with ours, theirs:
            theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, ahead_bytes)
            self.process = subprocess.Popen(
                [*command, str(theirs.fileno())],
                stdin=subprocess.PIPE,  # never written to: when it closes, the child ends
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
            self.line = Connection(ours.detach())

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)
        with self.process:
            self.line.close()


def join_parent(last_word: str, memory_bytes: int) -> Connection:
    """In a `Child`: take the line to the parent, and hold this process to the memory."""
    import fcntl
    import resource
    from multiprocessing.connection import Connection

    # When the parent dies, however it does, its pipe closes and SIGIO ends our process group.
    fcntl.fcntl(sys.stdin, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(sys.stdin, fcntl.F_SETFL, os.O_ASYNC)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError):  # the limit is lower already
        resource.setrlimit(resource.RLIMIT_DATA, (memory_bytes, memory_bytes))
    return Connection(int(last_word))


def peak_memory_bytes() -> int:
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss << 10 * (sys.platform != "darwin")
