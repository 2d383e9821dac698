"""Starts the rendering process, holds it to its time, and replaces it when it fails."""

import contextlib
import sys
import time
from collections.abc import Callable, Generator
from typing import Any

from rip.server.options import Limits
from rip.server.rendering.messages import STOP, Ended, Piece, Ready, Stopped, Task
from rip.support.errors import RipError
from rip.support.spelling import flag
from rip.support.system import Child

_LOOK_UP_SECONDS = 0.1  # between looks for a cancel; messages are taken at once
_STOP_SECONDS = 1.5
_START_SECONDS = 300.0  # the first start compiles kernels
_STARTS = 3
_AHEAD_BYTES = 32 << 10  # what is rendered ahead is still printed after a cancel


class _Died(RipError):
    pass


class _NeverBegan(_Died):
    pass


class Worker:
    """One child, which does one task after another. For one thread at a time."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._child: Child | None = None
        self.is_starting = True

    @property
    def is_running(self) -> bool:
        return bool(self._child and self._child.process.poll() is None)

    def _start(self) -> None:
        self.close()
        self.is_starting, memory_bytes = True, self._limits.render_megabytes << 20
        command = [sys.executable, "-P", "-m", "rip.server.rendering.child", str(memory_bytes)]
        self._child = Child(command, _AHEAD_BYTES)

    def close(self) -> None:
        if child := self._child:
            self._child = None
            child.kill()

    def run(self, task: Task, is_called_off: Callable[[], bool]) -> Generator[Piece, None, None]:
        """The task's result. Raises RipError or `Stopped`, after the printer's reset."""
        for _ in range(_STARTS - 1):  # it may have been killed for another's want of memory
            with contextlib.suppress(_NeverBegan):
                return (yield from self._run(task, is_called_off))
        yield from self._run(task, is_called_off)

    def _run(self, task: Task, is_called_off: Callable[[], bool]) -> Generator[Piece, None, None]:
        if not self.is_running:
            self._start()
        resets, reset, ended, is_dropped = None, b"", None, False
        messages = self._messages(task, lambda: is_dropped or is_called_off())
        try:
            for message in messages:
                self.is_starting = False
                if isinstance(message, Ended):
                    ended = message
                    break
                if isinstance(message, Ready):
                    resets = message
                    continue
                if message.progress and resets:
                    # Progress is reported before each band, so at 0 the page has not begun.
                    within = 0 < message.progress.done < 1
                    reset = resets.within_page if within else resets.between_pages
                yield message
        except GeneratorExit:  # the child is still good, if it stops in time
            is_dropped = True
            with contextlib.suppress(_Died, Stopped):
                ended = next(message for message in messages if isinstance(message, Ended))
            raise
        except (_Died, Stopped) as failure:
            self.close()
            if isinstance(failure, _Died) and not resets:
                raise _NeverBegan(*failure.args) from None
            yield Piece(reset)
            raise
        finally:
            if not ended or ended.worn:
                self.close()
        if ended and ended.error:
            raise ended.error

    def _messages(
        self, task: Task, is_called_off: Callable[[], bool]
    ) -> Generator[Ready | Piece | Ended, None, None]:
        """Only the time spent waiting for the child counts, not that spent on the printer."""
        self._send(task)
        seconds_left, stopping = _START_SECONDS, False
        while seconds_left > 0:
            if not stopping and is_called_off():
                self._send(STOP)
                seconds_left, stopping = _STOP_SECONDS, True
            since = time.monotonic()
            message = self._receive(_LOOK_UP_SECONDS)
            seconds_left -= time.monotonic() - since
            if message:
                yield message
                progress = message.progress if isinstance(message, Piece) else None
                begins_page = isinstance(message, Ready) or (progress and progress.done == 1)
                if begins_page and not stopping:
                    seconds_left = self._limits.page_seconds
        if stopping:
            raise Stopped
        raise _Died(
            f"a page took over {self._limits.page_seconds:g} s to render, which is this printer's "
            f"limit; simplify the page, or lower {flag('quality')}"
        )

    def _send(self, message: object) -> None:
        assert self._child
        with contextlib.suppress(OSError):  # a dead child is noticed on receiving
            self._child.line.send(message)

    def _receive(self, seconds: float) -> Any:
        assert self._child
        with contextlib.suppress(EOFError, OSError):
            if self._child.line.poll(seconds):
                return self._child.line.recv()
            if self._child.process.poll() is None:
                return None
        raise _Died(
            "the renderer crashed; the document may be damaged, or need more than this printer's "
            f"{self._limits.render_megabytes} MB of memory"
        )
