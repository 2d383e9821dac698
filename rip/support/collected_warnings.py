"""Keeps a job's warnings for its result, besides logging them."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_log = logging.getLogger("rip")


def _warning(message: object, *values: object, **more: Any) -> None:
    if (kept := _collected.get()) is not None:
        kept.append(str(message) % values if values else str(message))
    more["stacklevel"] = more.get("stacklevel", 1) + 1
    logging.Logger.warning(_log, message, *values, **more)


# A handler or a filter would hear nothing in a program that has turned the logger down.
vars(_log)["warning"] = _warning


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Those of this thread or task and its workers. An inner block shares the outer one's list."""
    kept = _collected.get()
    before = _collected.set(kept := [] if kept is None else kept)
    try:
        yield kept
    finally:
        _collected.reset(before)
