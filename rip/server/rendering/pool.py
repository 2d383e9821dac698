"""The rendering processes, which all printers and previews share.

One stays warm. Another starts only when all are taken, as by a printer that has stopped in
mid-job, and ends again soon after it falls idle.
"""

import threading
import time
from collections.abc import Callable, Generator

from rip.server.options import Limits
from rip.server.rendering.messages import Piece, Stopped, Task
from rip.server.rendering.worker import Worker
from rip.support.errors import RipError

_WAIT_SECONDS = 0.4  # for one to come free, which is about the time that a new one takes to start
_SPARE_SECONDS = 5.0
_AFTER_FAILURE_SECONDS = 60.0


class Pool:
    """Any thread may call."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._changed = limits, threading.Condition()
        self._idle: list[tuple[Worker, float]] = []  # each with the time, the latest last
        self._busy: set[Worker] = set()
        self._resting_until = 0.0

    def run(self, task: Task, is_called_off: Callable[[], bool]) -> Generator[Piece, None, None]:
        """As `Worker.run`."""
        worker = self._take(is_called_off)
        try:
            yield from worker.run(task, is_called_off)
        finally:
            self._give_back(worker)

    def keep_warm(self, task: Callable[[], Task], failed: Callable[[RipError], None]) -> None:
        """Now and then: start a process if there is none, and end the spare ones."""
        with self._changed:
            for ended in [entry for entry in self._idle if not entry[0].is_running]:
                self._idle.remove(ended)
                ended[0].close()
            while len(self._idle) > 1 and time.monotonic() - self._idle[0][1] > _SPARE_SECONDS:
                self._idle.pop(0)[0].close()
            if self._idle or self._busy or time.monotonic() < self._resting_until:
                return
            self._busy.add(worker := Worker(self._limits))

        def warm_up(task: Task) -> None:
            try:
                list(worker.run(task, lambda: False))
            except RipError as error:
                self._resting_until = time.monotonic() + _AFTER_FAILURE_SECONDS
                failed(error)
            finally:
                self._give_back(worker)

        threading.Thread(target=warm_up, args=[task()], daemon=True).start()

    def close(self) -> None:
        """One that is still at work ends with this process."""
        with self._changed:
            while self._idle:
                self._idle.pop()[0].close()

    def _take(self, is_called_off: Callable[[], bool]) -> Worker:
        with self._changed:
            due = time.monotonic() + _WAIT_SECONDS
            while self._busy and not self._idle:
                if is_called_off():
                    raise Stopped
                if any(worker.is_starting for worker in self._busy):  # one at a time
                    due = time.monotonic() + _WAIT_SECONDS
                elif time.monotonic() > due:
                    break
                self._changed.wait(0.05)
            worker = self._idle.pop()[0] if self._idle else Worker(self._limits)
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: Worker) -> None:
        with self._changed:
            self._busy.remove(worker)
            if worker.is_running:
                self._idle.append((worker, time.monotonic()))
            self._changed.notify()
