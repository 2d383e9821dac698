"""Where a back end's bytes go: files, an open stream or a transport."""

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.whole_files import StagedFiles, write_failure
from rip.transport.sink import Sink

Target = str | os.PathLike[str] | BinaryIO


class Output:
    """What a back end writes to. Nothing is opened before the first byte."""

    def __init__(self, path: str | None, files: StagedFiles, connect: Callable[[], Sink]) -> None:
        self.path = path  # None for a stream or a transport
        self.files = files  # for a back end that makes several files
        self._connect = connect
        self._sink: Sink | None = None

    def write(self, data: bytes) -> None:
        if self._sink is None:
            self._sink = self._connect()
        # An unbuffered stream may take only a part, when a signal arrives.
        while isinstance(taken := self._sink.write(data), int) and taken < len(data):
            data = data[taken:]

    def flush(self) -> None:
        if self._sink is not None:
            self._sink.flush()


@contextlib.contextmanager
def open_output(
    target: Target | None,
    to: contextlib.AbstractContextManager[Sink] | None = None,
    inputs: Iterable[str] = (),
) -> Iterator[Output]:
    """The output for a path, `-`, an open binary stream, or else the delivery `to`."""
    with StagedFiles(inputs) as files, contextlib.ExitStack() as stack:
        if to is not None:
            yield Output(None, files, lambda: stack.enter_context(to))
        elif isinstance(target, str | os.PathLike) and target != "-":
            path = os.fspath(target)
            yield Output(path, files, lambda: files.create(path))
        else:
            stream = _standard_output() if target in (None, "-") else target
            assert not isinstance(stream, str | os.PathLike | None)
            _check_stream(stream)
            try:
                yield Output(None, files, lambda: stream)
            except OSError as error:
                raise write_failure("the output", error) from None


def _check_stream(stream: BinaryIO) -> None:
    if isinstance(stream, io.TextIOBase):
        raise UsageError("the output is open as text; open it with mode 'wb', or use io.BytesIO")
    if not hasattr(stream, "write"):
        raise UsageError(
            f"the output cannot be {type(stream).__name__}; give a path or a binary file"
        )
    if isinstance(stream, io.IOBase) and (stream.closed or not stream.writable()):
        raise UsageError("the output is not open for writing; open it with mode 'wb'")


def _standard_output() -> BinaryIO:
    if sys.stdout is None or sys.stdout.isatty():
        raise UsageError(
            "standard output is no place for printer data; "
            f"redirect it, or use {flag('output', 'FILE')}",
            option="output",
        )
    return sys.stdout.buffer


def default_path(first_input: str | None, suffix: str, inputs: Iterable[str]) -> str:
    """The input's stem with the device's suffix, in the current folder, and never an input."""
    stem = Path(first_input).stem if first_input else "output"
    taken = {os.path.realpath(path) for path in inputs}
    while os.path.realpath(stem + suffix) in taken:
        stem += "-rip"
    return stem + suffix
