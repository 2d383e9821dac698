"""The failures that rip reports. Each message is one line that names the cause and the remedy."""

import errno
from collections.abc import Iterable

# How the loader, threads and C libraries say that memory has run out.
_NO_MEMORY = (
    "failed to map segment", "cannot map zero-fill", "cannot allocate memory", "out of memory",
    "can't start new thread", "bad_alloc", "insufficient memory",
)  # fmt: skip


class RipError(Exception):
    """A job cannot be done: bad input, a full disk, a printer that does not answer."""


class UsageError(RipError):
    """An option is wrong, or the printer does not support it."""


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether that lies behind a failure, whatever type it has."""
    if error is None or isinstance(error, RipError):
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    said = str(error).lower()
    return any(words in said for words in _NO_MEMORY) or is_out_of_memory(error.__context__)


def one_line(text: object) -> str:
    """Make text safe for a terminal or a log: control characters become visible escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def nearest(wrong: object, names: Iterable[str], cutoff: float = 0.75) -> str | None:
    import difflib

    return next(iter(difflib.get_close_matches(str(wrong), list(names), 1, cutoff)), None)


def choose_from(wrong: object, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    close = nearest(wrong, names := list(choices))
    return (f"did you mean {close}? " if close else "") + "choose from " + ", ".join(names)
