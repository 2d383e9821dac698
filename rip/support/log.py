"""rip's log. Its warnings are also kept for the job's result, whatever logging is set to show."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class _Log(logging.LoggerAdapter[logging.Logger]):
    def warning(self, msg: object, *args: object, **more: Any) -> None:
        if (kept := _collected.get()) is not None:
            kept.append(str(msg) % args if args else str(msg))
        super().warning(msg, *args, stacklevel=2, **more)


log = _Log(logging.getLogger("rip"))


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Those of this thread or task and its workers. An inner block shares the outer one's list."""
    kept = _collected.get()
    before = _collected.set(kept := [] if kept is None else kept)
    try:
        yield kept
    finally:
        _collected.reset(before)
