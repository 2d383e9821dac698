"""Messages are written with the command line's flags. Callers of the API get its keywords."""

import contextlib
import functools
import logging
import re
from collections.abc import Callable
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

from rip.options import OPTIONS
from rip.support import parsers
from rip.support.errors import RipError

P = ParamSpec("P")
R = TypeVar("R")

# Text in backticks is a command to type, and stays as it is.
_FLAG = re.compile(r"`[^`]*`|(?<![^\s(])(?:--(\w[\w-]*)|-o\b(?![.-]))(?: ([^\s;,)]+))?")
_LONE_FLAG = re.compile(r"(?<!\S)--(\w[\w-]*)")
_FREE_TEXT = (parsers.text, parsers.path, parsers.path_or_rows)
_own_keywords: ContextVar[frozenset[str] | None] = ContextVar("keywords", default=None)


def with_keywords(message: str, own: frozenset[str] = frozenset()) -> str:
    """`--scale fit` becomes `scale='fit'`. `own` are keywords beside the job options."""

    def respell(match: re.Match[str]) -> str:
        if match[0].startswith("`"):
            return match[0]
        name, word = (match[1] or "output").replace("-", "_"), match[2]
        rest = f" {word}" if word else ""
        if name.startswith("no_") and name[3:] in {*OPTIONS, *own}:
            return f"{name[3:]}=False{rest}"
        if name not in {*OPTIONS, *own, "device", "profile"}:
            return match[0]
        refused = match.string.endswith("has no ", 0, match.start())
        if word and (refused or _is_value(name, word)):
            return f"{name}={word if re.fullmatch(r'[0-9.]+', word) else repr(word)}"
        return f"{name}={with_keywords(rest, own)}"

    # Where a message is about a name itself, that stands bare; so do the names that it suggests.
    if about := re.match(r"--\S+ (?:(cannot be)|is not known)", message):
        count = 1 if about[1] else 0
        message = _LONE_FLAG.sub(lambda match: match[1].replace("-", "_"), message, count)
    return _FLAG.sub(respell, message)


def _is_value(name: str, word: str) -> bool:
    """Whether the word after a flag is its value, and not more of the sentence."""
    if name == "device":
        return word in ("file", "pcl", "escp", "ps", "pwg", "zpl", "escpos")
    if name not in OPTIONS or OPTIONS[name].parse in (*_FREE_TEXT, parsers.boolean):
        return False
    with contextlib.suppress(ValueError, RipError):
        OPTIONS[name].parse(word)
        return True
    return False


def _respell_record(record: logging.LogRecord) -> bool:
    if (own := _own_keywords.get()) is not None:
        record.msg, record.args = with_keywords(record.getMessage(), own), None
    return True


def naming_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """The function, with keywords in place of flags in its errors and warnings."""
    code = function.__code__
    own = frozenset(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])
    logging.getLogger("rip").addFilter(_respell_record)

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        before = _own_keywords.set(own)
        try:
            return function(*arguments, **keywords)
        except RipError as error:
            error.args = (with_keywords(str(error), own),)
            raise
        finally:
            _own_keywords.reset(before)

    return call
