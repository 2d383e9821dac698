"""Starts the rendering process, holds it to its time, and replaces it when it fails."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Generator
from multiprocessing.connection import Connection
from typing import Any

from rip.server.options import Limits
from rip.server.printer import Printer
from rip.server.rendering.messages import STOP, Ended, Piece, Ready, Setup, Stopped, Task
from rip.support.errors import RipError
from rip.support.spelling import flag

_LOOK_UP_SECONDS = 0.1  # between looks for a cancel; messages are taken at once
_STOP_SECONDS = 1.5
_START_SECONDS = 300.0  # the first start compiles kernels
_STARTS = 3
_AHEAD_BYTES = 32 << 10  # what is rendered ahead is still printed after a cancel


class _Died(RipError):
    pass


class Worker:
    """One child, which does one task after another. For one thread at a time."""

    def __init__(self, printer: Printer, limits: Limits, warms_up: bool = True) -> None:
        self._printer, self._limits, self._warms_up = printer, limits, warms_up
        self._child: subprocess.Popen[bytes] | None = None

    def prepare(self) -> None:
        """Have a child that is ready. Raises RipError if the defaults cannot be rendered."""
        if self._child and self._child.poll() is None:
            return
        for _ in range(_STARTS - 1):  # it may have been killed for another's want of memory
            with contextlib.suppress(_Died):
                return self._start()
        self._start()

    def _start(self) -> None:
        self.close()
        ours, theirs = socket.socketpair()
        theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _AHEAD_BYTES)
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "rip.server.rendering.child", str(theirs.fileno())],
                stdin=subprocess.PIPE,  # never written to: when it closes, the child ends
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        self._line = Connection(ours.detach())
        try:
            self._send(Setup(self._printer.usual_job, self._limits.render_megabytes << 20))
            self._resets: Ready = self._answer()
            if self._warms_up:
                self._send(None)
        except BaseException:
            self.close()
            raise

    def _answer(self) -> Any:
        answer = self._receive(_START_SECONDS)
        if isinstance(answer, Ready):
            return answer
        raise answer.error if answer else RipError("the renderer does not start; see the log")

    def close(self) -> None:
        if child := self._child:
            self._child = None
            with contextlib.suppress(OSError):
                os.killpg(child.pid, signal.SIGKILL)  # with the processes that share its pages
            with child:
                self._line.close()

    def run(self, task: Task, is_called_off: Callable[[], bool]) -> Generator[Piece, None, None]:
        """The task's result. Raises RipError or `Stopped`, after the printer's reset."""
        self.prepare()
        reset, ended = b"", None
        try:
            for message in self._messages(task, is_called_off):
                if isinstance(message, Ended):
                    ended = message
                    break
                if message.progress and task.preview_side is None:
                    # Progress is reported before each band, so at 0 the page has not begun.
                    within = 0 < message.progress.done < 1
                    reset = self._resets.within_page if within else self._resets.between_pages
                yield message
        except (_Died, Stopped):
            self.close()
            yield Piece(reset)
            raise
        finally:
            if not ended or ended.worn:
                self.close()
        if ended and ended.error:
            raise ended.error

    def _messages(
        self, task: Task, is_called_off: Callable[[], bool]
    ) -> Generator[Piece | Ended, None, None]:
        """Only the time spent waiting for the child counts, not that spent on the printer."""
        self._send(task)
        seconds_left, stopping, begun = _START_SECONDS, False, False
        while seconds_left > 0:
            if not stopping and is_called_off():
                self._send(STOP)
                seconds_left, stopping = _STOP_SECONDS, True
            since = time.monotonic()
            message = self._receive(_LOOK_UP_SECONDS)
            seconds_left -= time.monotonic() - since
            if message:
                yield message
                # The first piece is empty, and says that the child has finished warming up.
                if not stopping and (
                    not begun or (message.progress and message.progress.done == 1)
                ):
                    seconds_left, begun = self._limits.page_seconds, True
        if stopping:
            raise Stopped
        raise _Died(
            f"a page took over {self._limits.page_seconds:g} s to render, which is this printer's "
            f"limit; simplify the page, or lower {flag('quality')}"
        )

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # a dead child is noticed on receiving
            self._line.send(message)

    def _receive(self, seconds: float) -> Any:
        assert self._child
        with contextlib.suppress(EOFError, OSError):
            if self._line.poll(seconds):
                return self._line.recv()
            if self._child.poll() is None:
                return None
        raise _Died(
            "the renderer crashed; the document may be damaged, or need more than this printer's "
            f"{self._limits.render_megabytes} MB of memory"
        )
