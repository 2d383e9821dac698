"""Linux, macOS and their like."""

import contextlib
import ctypes
import mmap
import os
import stat
from pathlib import Path

_pages: list[mmap.mmap] = []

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


def is_private(found: os.stat_result) -> bool:
    """Whether only this user and root can write to it."""
    return found.st_uid in (0, os.geteuid()) and not found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def private_temporary_folder(name: str) -> Path | None:
    """The same one in each run. None if there is no room, or somebody else has taken its name."""
    with contextlib.suppress(OSError):
        folder = Path(os.environ.get("TMPDIR") or "/tmp", f"{name}-{os.geteuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid() and is_private(found):
            return folder
    return None
