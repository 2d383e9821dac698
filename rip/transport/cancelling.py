"""Lets a thread that Ctrl-C cannot reach call off a transport's wait for a job's end."""

from collections.abc import Callable
from contextvars import ContextVar

# A transport calls it between its looks at the printer. It raises, to cancel.
cancel_check: ContextVar[Callable[[], None]] = ContextVar("cancel_check", default=lambda: None)
