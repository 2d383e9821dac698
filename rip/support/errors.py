"""The failures that rip reports. Each message is one line that names the cause and the remedy."""

from collections.abc import Iterable


class RipError(Exception):
    """A job cannot be done: bad input, a full disk, a printer that does not answer."""


class UsageError(RipError):
    """An option is wrong, or the printer does not support it."""


def one_line(text: object) -> str:
    """Make text safe for a terminal or a log: control characters become visible escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def choose_from(wrong: object, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    import difflib

    names = list(choices)
    close = difflib.get_close_matches(str(wrong), names, n=1, cutoff=0.75)
    return (f"did you mean {close[0]}? " if close else "") + "choose from " + ", ".join(names)
