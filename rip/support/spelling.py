"""How a message names an option. Each front has its own words for one.

A message is written with `flag("scale", "fit")`. That is `--scale fit` at the command line,
`scale='fit'` in the API, and `print-scaling=fit` for an IPP client.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
# From an option's name and its value, which is None where only the option is meant.
Spelling = Callable[[str, object], str]


def as_flag(name: str, value: object) -> str:
    dashed = "-o" if name == "output" else "--" + "no-" * (value is False) + name.replace("_", "-")
    return dashed if value is None or isinstance(value, bool) else f"{dashed} {value}"


def as_keyword(name: str, value: object) -> str:
    if value is None:
        return f"{name}="
    is_literal = isinstance(value, bool) or str(value).replace(".", "", 1).isdigit()
    return f"{name}={value if is_literal else repr(str(value))}"


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_flag)


def flag(name: str, value: object = None) -> str:
    """An option, and perhaps a value for it, in the words of the front that is at work."""
    return _spelling.get()(name, value)


def option_name(name: str) -> str:
    """For a message about the name itself, which suggests no value."""
    return flag(name).removesuffix("=")


@contextlib.contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """Messages made meanwhile, in this thread or task and its workers, use this spelling."""
    before = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(before)


def naming_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """A function of the public API, whose errors and warnings name keywords."""

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        with spelled(as_keyword):
            return function(*arguments, **keywords)

    return call
