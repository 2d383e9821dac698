"""The failures that rip reports. Each message is one line that names the cause and the remedy."""

import errno
from collections.abc import Iterable
from typing import Any

# How the loader, threads and C libraries say that memory has run out.
_NO_MEMORY = (
    "failed to map segment", "cannot map zero-fill", "cannot allocate memory", "out of memory",
    "can't start new thread", "bad_alloc", "insufficient memory",
)  # fmt: skip


class RipError(Exception):
    """A job cannot be done. `option` is the keyword of the option to change, if there is one."""

    def __init__(self, *args: object, option: str | None = None) -> None:
        super().__init__(*args)
        self.option = option


class UsageError(RipError):
    """An option is wrong, or the printer does not support it."""


class InputError(RipError):
    """An input is missing, damaged or of a kind that rip does not read. Retrying will not help."""


class UnreachableError(RipError):
    """The printer was not reached and took nothing, so the job is safe to send again."""


class _WithStatus(RipError):
    """`status` is what the printer said, if anything."""

    def __init__(self, *args: object, status: Any = None, option: str | None = None) -> None:
        super().__init__(*args, option=option)
        self.status = status

    @property
    def reasons(self) -> tuple[str, ...]:
        """IPP's keywords, such as `media-empty`."""
        return tuple(self.status.reasons) if self.status else ()


class StoppedError(_WithStatus):
    """The printer says that it cannot print, and has none of the job."""


class CutOffError(_WithStatus):
    """The printer took some or all of the job. Sending it again may print some pages twice."""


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
