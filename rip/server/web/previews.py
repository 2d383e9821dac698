"""Renders previews, one at a time."""

import asyncio
import base64
import contextlib
import time
from typing import Any

from rip.jobs.rolls import with_roll
from rip.server.printer import Printer
from rip.server.ready_jobs import ready_pieces
from rip.server.rendering.messages import Piece, Stopped, Task
from rip.server.rendering.tasks import make_task
from rip.server.spool.entry import Entry
from rip.server.spool.queue import QueueFull
from rip.server.system import System
from rip.server.web.wording import as_label
from rip.support.errors import RipError

_MAX_WAITING = 4
_READY_JOB = "is already in the printer's language, so it has no preview and is sent as it is"


class _TooSlow(RipError):
    pass


class Previews:
    def __init__(self, system: System) -> None:
        self._system, self._turn, self._waiting = system, asyncio.Lock(), 0

    async def draw(
        self, printer: Printer, entry: Entry, side: int, dots: bool = False
    ) -> dict[str, Any]:
        if ready_pieces(entry, printer, lambda: False):
            return {"picture": "", "sides": 1, "warnings": [f"{entry.name} {_READY_JOB}"]}
        if self._waiting >= _MAX_WAITING:
            raise QueueFull("other previews are being drawn; try again in a moment")
        task = make_task(entry.name, entry.attributes, entry.documents, printer, as_label)
        job = with_roll(task.job, printer.status.media)
        task = task._replace(job=job, preview_side=side, preview_dots=dots)
        self._waiting += 1
        try:
            async with self._turn:
                pieces = await asyncio.to_thread(self._render, task)
        finally:
            self._waiting -= 1
        picture = base64.b64encode(b"".join(piece.data for piece in pieces)).decode()
        return {
            "picture": picture and f"data:image/png;base64,{picture}",
            "sides": next((piece.progress.sides for piece in pieces if piece.progress), 0),
            "warnings": [warning for piece in pieces for warning in piece.warnings],
        }

    async def check(self, printer: Printer, entry: Entry) -> None:
        """Raises what the job's first side would. A busy server gives it the benefit of doubt."""
        with contextlib.suppress(QueueFull, _TooSlow):
            await self.draw(printer, entry, 1)

    def _render(self, task: Task) -> list[Piece]:
        system, pieces, due = self._system, [], float("inf")

        def is_called_off() -> bool:
            return system.is_ending or time.monotonic() > due

        try:
            for piece in system.pool.run(task, is_called_off):
                # The limit is for all the sides up to the one that is wanted.
                due = min(due, time.monotonic() + system.limits.page_seconds)
                pieces.append(piece)
        except Stopped:
            raise _TooSlow("the preview takes too long; choose an earlier side") from None
        return pieces
