"""Windows. The numbers are those of its SDK's headers."""

from __future__ import annotations

import contextlib
import ctypes
import errno
import io
import os
import re
import signal
import struct
import sys
import time
from collections.abc import Callable, Iterator
from ctypes import byref, c_size_t, c_ulong, c_void_p
from pathlib import Path
from typing import TYPE_CHECKING

assert sys.platform == "win32"
if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from multiprocessing.connection import PipeConnection as Connection

IS_WINDOWS = True
_THIS_PROCESS = _NO_HANDLE = c_void_p(-1)
_PATIENCE_SECONDS = 1.0  # virus scanners and indexers open each new file for a moment
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
for _function in (_kernel.VirtualAlloc, _kernel.CreateFileW, _kernel.CreateJobObjectW):
    _function.restype = c_void_p


def _checked(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


# The user's surroundings


def prepare_process() -> None:
    import msvcrt

    # Redirected, they would be in the ANSI code page, which is wrong for TOML, JSON and names.
    for stream in () if "PYTHONIOENCODING" in os.environ else (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with contextlib.suppress(OSError):
        console, mode, takes_escape_sequences = c_void_p(msvcrt.get_osfhandle(2)), c_ulong(), 0x4
        if _kernel.GetConsoleMode(console, byref(mode)):
            _kernel.SetConsoleMode(console, mode.value | takes_escape_sequences)


def files_named_by(word: str) -> list[str]:
    """Its shells leave wildcards to the program. Brackets are not among them."""
    if not re.search(r"[*?]", word):
        return [word]
    import glob

    found = filter(os.path.isfile, glob.glob(word.replace("[", "[[]")))
    return sorted(found, key=str.casefold) or [word]


def paper_name() -> str:
    paper_size, found = 0x100A, ctypes.create_unicode_buffer(8)
    _kernel.GetLocaleInfoEx(None, paper_size, found, len(found))
    return {"1": "letter", "5": "legal", "8": "a3", "9": "a4"}.get(found.value, "")


def font_folders() -> list[str]:
    folders = (r"%SystemRoot%\Fonts", r"%LOCALAPPDATA%\Microsoft\Windows\Fonts")
    return list(map(os.path.expandvars, folders))


def find_ghostscript() -> str | None:
    """Its installer may leave PATH alone. The present folder, where downloads lie, is not tried."""
    installed = Path(os.environ.get("PROGRAMFILES", "C:/Program Files")).glob("gs/gs*/bin")
    newest = sorted(installed, key=lambda p: [*map(int, re.findall(r"\d+", p.parent.name))])[::-1]
    folders = [*filter(os.path.isabs, os.get_exec_path()), *newest]
    programs = (os.path.join(f, name) for f in folders for name in ("gswin64c.exe", "gswin32c.exe"))
    return next(filter(os.path.isfile, programs), None)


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
    _checked(_kernel.VirtualProtect(*pages, read_and_execute, byref(c_ulong())))
    _kernel.FlushInstructionCache(_THIS_PROCESS, *pages)


# Files


def replace(source: str | os.PathLike[str], target: str | os.PathLike[str]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with contextlib.suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(0.02)
    check_can_replace(target)
    return os.replace(source, target)


def check_can_replace(path: str | os.PathLike[str]) -> None:
    """A file that is open, as in a viewer, cannot be."""
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    to_delete, share_all, existing, sharing_violation = 0x10000, 0x7, 3, 32
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        file = _kernel.CreateFileW(os.fspath(path), to_delete, share_all, None, existing, 0, None)
        if file != _NO_HANDLE.value:
            _kernel.CloseHandle(c_void_p(file))
        if file != _NO_HANDLE.value or ctypes.get_last_error() != sharing_violation:
            return
        time.sleep(0.02)
    raise OSError(errno.EBUSY, "another program has it open")


def is_device(path: str | os.PathLike[str]) -> bool:
    """Also LPT1, COM3 and NUL, and a shared printer, which is \\\\host\\name and no more."""
    is_port_or_share = re.fullmatch(r"\\\\[^\\]+\\[^\\]+\\?", os.path.abspath(path))
    return bool(is_port_or_share) or (os.path.exists(path) and not os.path.isfile(path))


def contents(path: str) -> bytes:
    """A mapped file could not be deleted or saved again until the collector had run."""
    return Path(path).read_bytes()


def path_in_uri(path: str) -> str:
    return re.sub(r"^/(?=[A-Za-z]:|(LPT|COM)\d$)", "", path, flags=re.I)


@contextlib.contextmanager
def locked_folder(folder: Path, wait: bool) -> Iterator[None]:
    """Only files can be locked, so one beside it stands for it."""
    import msvcrt

    with open(folder.with_suffix(".lock"), "ab") as file:
        while True:
            with contextlib.suppress(PermissionError):
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                break
            if not wait:
                raise BlockingIOError
            time.sleep(0.02)
        try:
            yield
        finally:
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)


def is_own(found: os.stat_result) -> bool:
    return True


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


# The server and its children

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)


def call_on_stop_signal(loop: AbstractEventLoop, stop: Callable[[], None]) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(stop))


def _confine(process: c_void_p, memory_bytes: int = 0) -> c_void_p:
    """In a job object, which ends it and its children once the returned handle is closed."""
    job = c_void_p(_checked(_kernel.CreateJobObjectW(None, None)))
    kill_on_close, no_crash_dialog, limit_memory, extended_limits = 0x2000, 0x400, 0x100, 9
    flags = kill_on_close | no_crash_dialog | limit_memory * bool(memory_bytes)
    limits = struct.pack("16xI92xQ24x", flags, memory_bytes)  # as on a 64-bit Windows
    _checked(_kernel.SetInformationJobObject(job, extended_limits, limits, len(limits)))
    _checked(_kernel.AssignProcessToJobObject(job, process))
    return job


class Child:
    def __init__(self, command: list[str], ahead_bytes: int) -> None:
        """The pipe holds less than any `ahead_bytes`."""
        import subprocess
        from multiprocessing import Pipe

        self.line, theirs = Pipe()
        with theirs:
            os.set_handle_inheritable(theirs.fileno(), True)
            self.process = subprocess.Popen(
                [*command, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                startupinfo=subprocess.STARTUPINFO(
                    lpAttributeList={"handle_list": [theirs.fileno()]}
                ),
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,  # deaf to Ctrl-C
            )
        self._job = None
        with contextlib.suppress(OSError):  # it has ended already
            self._job = _confine(c_void_p(self.process._handle))  # type: ignore[attr-defined]

    def kill(self) -> None:
        self.process.kill()
        _kernel.CloseHandle(self._job)
        with self.process:
            self.line.close()


def join_parent(last_word: str, memory_bytes: int) -> Connection:
    """In a virtual environment the parent has only confined a launcher, which started us."""
    from multiprocessing.connection import PipeConnection

    signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    _confine(_THIS_PROCESS, memory_bytes)
    return PipeConnection(int(last_word))


def peak_memory_bytes() -> int:
    counters = (c_size_t * 9)()  # the second is the peak of the working set
    _kernel.K32GetProcessMemoryInfo(_THIS_PROCESS, counters, ctypes.sizeof(counters))
    return int(counters[1])
