"""The calls that rip makes to Windows' print spooler. Each raises `SpoolerError` if it fails."""

import contextlib
import ctypes
import functools
import sys
from collections.abc import Iterator
from ctypes import byref, c_uint32, c_void_p, c_wchar_p
from typing import Any, NamedTuple

_BUFFER_TOO_SMALL = 122
_LOCAL_AND_CONNECTED = 0x2 | 0x4
_DELETE_JOB = 5


class SpoolerError(Exception):
    def __init__(self, code: int, words: str) -> None:
        super().__init__(words.strip().rstrip(".") or f"error {code}")
        self.code = code


class Library(NamedTuple):
    functions: Any
    last_error: Any


@functools.cache
def library() -> Library | None:
    if sys.platform != "win32":
        return None

    def last_error() -> SpoolerError:
        return SpoolerError(code := ctypes.get_last_error(), ctypes.FormatError(code))

    return Library(ctypes.WinDLL("winspool.drv", use_last_error=True), last_error)


def _fields(kind: type, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class QueueInfo(ctypes.Structure):
    """PRINTER_INFO_2W."""

    _fields_ = (
        *_fields(c_wchar_p, "server name share port driver comment location"),
        ("device_mode", c_void_p),
        *_fields(c_wchar_p, "separator processor data_type parameters"),
        ("security", c_void_p),
        *_fields(c_uint32, "attributes priority usual_priority start until status jobs speed"),
    )


class JobInfo(ctypes.Structure):
    """JOB_INFO_1W."""

    _fields_ = (
        ("number", c_uint32),
        *_fields(c_wchar_p, "queue machine user title data_type message"),
        *_fields(c_uint32, "status priority position pages pages_printed"),
        ("submitted", ctypes.c_uint16 * 8),
    )


def _call(name: str, *arguments: object) -> int:
    found = library()
    assert found
    if not (result := getattr(found.functions, name)(*arguments)):
        raise found.last_error()
    return int(result)


def _fetch(name: str, *before: object, after: tuple[object, ...] = ()) -> Any:
    """The buffer that it fills. It says how large that must be, which may change meanwhile."""
    size = c_uint32(1024)
    while True:
        buffer = ctypes.create_string_buffer(size.value)
        try:
            _call(name, *before, buffer, len(buffer), byref(size), *after)
            return buffer
        except SpoolerError as error:
            if error.code != _BUFFER_TOO_SMALL or size.value <= len(buffer):
                raise


def list_queues() -> list[QueueInfo]:
    count = c_uint32()
    buffer = _fetch("EnumPrintersW", _LOCAL_AND_CONNECTED, None, 2, after=(byref(count),))
    return list((QueueInfo * count.value).from_buffer(buffer))


class Queue:
    def __init__(self, name: str) -> None:
        self._handle = c_void_p()
        _call("OpenPrinterW", name, byref(self._handle), None)

    def close(self) -> None:
        with contextlib.suppress(SpoolerError):
            _call("ClosePrinter", self._handle)

    def info(self) -> QueueInfo:
        return QueueInfo.from_buffer(_fetch("GetPrinterW", self._handle, 2))

    def job(self, number: int) -> JobInfo:
        return JobInfo.from_buffer(_fetch("GetJobW", self._handle, number, 1))

    def delete_job(self, number: int) -> None:
        _call("SetJobW", self._handle, number, 0, None, _DELETE_JOB)

    def _untouched_data_type(self) -> str:
        """A version 4 driver would take RAW data for XPS."""
        with contextlib.suppress(SpoolerError):
            if c_uint32.from_buffer(_fetch("GetPrinterDriverW", self._handle, None, 2)).value >= 4:
                return "XPS_PASS"
        return "RAW"

    @contextlib.contextmanager
    def raw_job(self, title: str) -> Iterator[int]:
        """Gives its number. Unless the block ends well, it is taken out of the queue."""
        described = (c_wchar_p * 3)(title, None, self._untouched_data_type())  # DOC_INFO_1W
        number = _call("StartDocPrinterW", self._handle, 1, described)
        try:
            _call("StartPagePrinter", self._handle)
            yield number
            _call("EndPagePrinter", self._handle)
            _call("EndDocPrinter", self._handle)
        except BaseException:
            with contextlib.suppress(SpoolerError):
                _call("AbortPrinter", self._handle)
            raise

    def write(self, data: bytes) -> None:
        taken = c_uint32()
        while data:
            _call("WritePrinter", self._handle, data, len(data), byref(taken))
            if not taken.value:
                raise SpoolerError(0, "it takes no more data")
            data = data[taken.value :]
