"""Renders previews, one at a time."""

import asyncio
import base64
import time
from typing import Any

from rip.server.rendering.messages import Stopped, Task
from rip.server.spool.queue import QueueFull
from rip.server.system import System
from rip.support.errors import RipError

_MAX_WAITING = 4


class Previews:
    def __init__(self, system: System) -> None:
        self._system, self._turn, self._waiting = system, asyncio.Lock(), 0

    async def render(self, task: Task) -> dict[str, Any]:
        if self._waiting >= _MAX_WAITING:
            raise QueueFull("other previews are being drawn; try again in a moment")
        self._waiting += 1
        try:
            async with self._turn:
                return await asyncio.to_thread(self._render, task)
        finally:
            self._waiting -= 1

    def _render(self, task: Task) -> dict[str, Any]:
        system, pieces, due = self._system, [], float("inf")

        def is_called_off() -> bool:
            return system.is_ending or time.monotonic() > due

        try:
            for piece in system.pool.run(task, is_called_off):
                # The limit is for all the sides up to the one that is wanted.
                due = min(due, time.monotonic() + system.limits.page_seconds)
                pieces.append(piece)
        except Stopped:
            raise RipError("the preview takes too long; choose an earlier side") from None
        picture = base64.b64encode(b"".join(piece.data for piece in pieces)).decode()
        return {
            "picture": picture and f"data:image/png;base64,{picture}",
            "sides": next((piece.progress.sides for piece in pieces if piece.progress), 0),
            "warnings": [warning for piece in pieces for warning in piece.warnings],
        }
