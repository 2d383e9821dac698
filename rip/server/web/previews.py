"""Renders previews one at a time, in a process of their own, so that they and jobs never wait for
each other."""

import asyncio
import base64
import time
from typing import Any

from rip.server.options import Limits
from rip.server.printer import Printer
from rip.server.rendering.messages import Stopped, Task
from rip.server.rendering.worker import Worker
from rip.server.spool.queue import QueueFull
from rip.support.errors import RipError

_MAX_WAITING = 4
_KEPT_SECONDS = 300


class Previews:
    def __init__(self, printer: Printer, limits: Limits) -> None:
        self._worker, self._seconds = Worker(printer, limits, warms_up=False), limits.page_seconds
        self._turn, self._waiting, self._used_at = asyncio.Lock(), 0, 0.0
        self._closed = False

    async def render(self, task: Task) -> dict[str, Any]:
        if self._waiting >= _MAX_WAITING:
            raise QueueFull("other previews are being drawn; try again in a moment")
        self._waiting += 1
        try:
            async with self._turn:
                return await asyncio.to_thread(self._render, task)
        finally:
            self._waiting, self._used_at = self._waiting - 1, time.monotonic()

    def _render(self, task: Task) -> dict[str, Any]:
        self._worker.prepare()
        due = time.monotonic() + self._seconds  # for all the sides up to the one that is wanted
        try:
            pieces = list(self._worker.run(task, lambda: self._closed or time.monotonic() > due))
        except Stopped:
            raise RipError("the preview takes too long; choose an earlier side") from None
        picture = base64.b64encode(b"".join(piece.data for piece in pieces)).decode()
        return {
            "picture": picture and f"data:image/png;base64,{picture}",
            "sides": next((piece.progress.sides for piece in pieces if piece.progress), 0),
            "warnings": [warning for piece in pieces for warning in piece.warnings],
        }

    def tidy(self) -> None:
        """Give the process's memory back while nobody is previewing."""
        if not self._waiting and time.monotonic() - self._used_at > _KEPT_SECONDS:
            self._worker.close()

    def close(self) -> None:
        self._closed = True
