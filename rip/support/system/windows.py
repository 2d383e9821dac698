"""Windows. The numbers are those of its SDK's headers."""

import contextlib
import ctypes
import os
import sys
from ctypes import c_size_t, c_ulong, c_void_p
from pathlib import Path

assert sys.platform == "win32"
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.VirtualAlloc.restype = c_void_p


def _checked(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


# Machine code


def processor() -> object:
    features = [bool(_kernel.IsProcessorFeaturePresent(number)) for number in range(64)]
    return (model := os.environ.get("PROCESSOR_IDENTIFIER")) and (model, features)


def c_function(name: str) -> int:
    library = ctypes.CDLL("ntdll" if name == "__chkstk" else "ucrtbase")
    return ctypes.cast(library[name], c_void_p).value or 0


def allocate_pages(size: int) -> int:
    commit_and_reserve, read_and_write = 0x3000, 0x04
    return _checked(_kernel.VirtualAlloc(None, c_size_t(size), commit_and_reserve, read_and_write))


def make_executable(address: int, size: int) -> None:
    pages, read_and_execute = (c_void_p(address), c_size_t(size)), 0x20
    _checked(_kernel.VirtualProtect(*pages, read_and_execute, ctypes.byref(c_ulong())))
    _kernel.FlushInstructionCache(c_void_p(-1), *pages)


# Files


def is_private(found: os.stat_result) -> bool:
    return True  # a user's folders are, by the rights that they inherit


def private_temporary_folder(name: str) -> Path | None:
    import tempfile

    with contextlib.suppress(OSError, RuntimeError):
        folder = Path(tempfile.gettempdir(), name).resolve()
        if folder.is_relative_to(Path.home().resolve()):  # a service's is shared by all users
            folder.mkdir(mode=0o700, exist_ok=True)
            return folder
    return None
