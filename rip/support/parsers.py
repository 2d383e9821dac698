"""Parsers for the values of options and profile keys.

A parser takes text as it is typed on a command line, or the natural Python or TOML value. It
returns the checked value, or raises ValueError with words that say what is wanted.
"""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

from rip.support.errors import choose_from

T = TypeVar("T")
Parser = Callable[[Any], T]
# What a keyword argument may be: its natural value, its text, or None for unset.
File = str | os.PathLike[str] | None
Number = float | str | None
Whole = int | str | None

_MAX_ITEMS = 100_000
_UNITS_PER_INCH = {"in": 1.0, "mm": 25.4, "cm": 2.54, "pt": 72.0}
_LENGTH = re.compile(r"(\d+\.?\d*|\.\d+)(?:[ +-](\d+)/([1-9]\d*))?\s*(in|mm|cm|pt)?")


def text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("give text")
    return value


def path(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError("give a file's path")
    return os.fspath(value)


def path_or_rows(value: Any) -> Any:
    """A file's path, or the rows of numbers that such a file would hold."""
    return value if isinstance(value, list | tuple) or hasattr(value, "shape") else path(value)


def boolean(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise ValueError("give true or false")
    return word in ("true", "yes", "on")


def choice(*names: str) -> Parser[str]:
    def parse(value: object) -> str:
        name = str(value).strip().lower()
        if name not in names:
            raise ValueError(choose_from(name, names))
        return name

    parse.names = names  # type: ignore[attr-defined]  # for shell completion
    return parse


def _to_float(value: object) -> float:
    try:
        return float(str(value))
    except ValueError:
        return math.nan


def number(low: float, high: float) -> Parser[float]:
    def parse(value: object) -> float:
        if not low <= (found := _to_float(value)) <= high:
            raise ValueError(f"give a number from {low:g} to {high:g}")
        return found

    return parse


def percent(low: float, high: float) -> Parser[float]:
    """A number of percent, with or without its sign. `50%` gives 50.0."""
    parse = number(low, high)
    return lambda value: parse(str(value).strip().removesuffix("%"))


def fraction(value: object) -> float:
    """From 0 to 1, or the same as `50%`."""
    return percent(0, 100)(value) / 100 if str(value).endswith("%") else number(0, 1)(value)


def integer(low: int, high: int) -> Parser[int]:
    def parse(value: object) -> int:
        if not (low <= (found := _to_float(value)) <= high and found.is_integer()):
            raise ValueError(f"give a whole number from {low} to {high}")
        return int(found)

    return parse


def length(value: object, unit: str | None = None) -> float:
    """Inches, from `5mm`, `0.25in` or `11-2/3in`. `unit` stands in where the text has none."""
    match = _LENGTH.fullmatch(str(value).strip().lower())
    if match:
        amount = float(match[1]) + (int(match[2]) / int(match[3]) if match[2] else 0)
        if unit := match[4] or unit or (None if amount else "in"):
            return amount / _UNITS_PER_INCH[unit]
    if str(value).strip().startswith("-"):
        raise ValueError("give a length that is not negative")
    raise ValueError("give a length with its unit (mm, cm, in or pt), such as 5mm")


def signed_length(value: object) -> float:
    text = str(value).strip().replace("\u2212", "-")
    return -length(text[1:]) if text.startswith("-") else length(text.removeprefix("+"))


def list_of(parse: Parser[T]) -> Parser[tuple[T, ...]]:
    """A list, range or other collection, or text with commas between the items."""

    def parse_list(value: object) -> tuple[T, ...]:
        if isinstance(value, range) and len(value) > _MAX_ITEMS:
            raise ValueError(f"give at most {_MAX_ITEMS} values")
        is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
        items = list(cast("Iterable[Any]", value)) if is_list else str(value).split(",")
        if not items:
            raise ValueError("give at least one value")
        return tuple(parse(item) for item in items)

    return parse_list


def table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError("give a table of keys and values")
    return dict(value)


def table_of(parse: Parser[T]) -> Parser[dict[str, T]]:
    return lambda value: {key: parse(item) for key, item in table(value).items()}
