"""Says what went wrong, and which option may help."""

import os

from rip.support.errors import RipError, is_out_of_memory
from rip.support.spelling import flag


def explain(error: Exception) -> str:
    """Any failure as its cause and remedy."""
    if isinstance(error, RipError):
        return str(error)
    if is_out_of_memory(error):
        return f"out of memory; lower {flag('dpi')}, or scale the picture down"
    if isinstance(error, BrokenPipeError):
        return "the output pipe was closed; check the program that reads it"
    if isinstance(error, OSError):
        return f"{error}; check the file, its permissions and the free space"
    if os.environ.get("RIP_DEBUG"):
        raise error
    return f"internal error ({error!r}); please report it, with what RIP_DEBUG=1 then shows"
