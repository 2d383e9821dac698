"""Plain values from PDF objects, with defaults where a file has the wrong type."""

import re
from collections.abc import Hashable
from decimal import Decimal
from typing import Any

from pikepdf import Array, Dictionary, Name, Object, Stream, String

_ESCAPE = re.compile(rb"#([0-9A-Fa-f]{2})")


class UnreadableError(Exception):
    """This layer cannot follow a page. PDFium may still draw it."""


def is_dictionary(value: object) -> bool:
    return isinstance(value, Dictionary | Stream)


def entry(value: Any, *keys: str) -> Any:
    """What lies at the end of a path of keys, or None."""
    for key in keys:
        value = value[key] if is_dictionary(value) and key in value else None  # `get` misses slowly
    return value


def inherited(node: Any, key: str) -> Any:
    """From a page or a field, or else from the nearest parent that has it."""
    for _ in range(64):
        if not is_dictionary(node) or key in node:
            break
        node = node.get("/Parent")
    return entry(node, key)


def items(value: object) -> list[Any]:
    """An array's, or a single value as a list."""
    return list(value) if isinstance(value, Array) else [] if value is None else [value]


def number(value: object, default: float = 0) -> float:
    return float(value) if isinstance(value, int | float | Decimal) else default


def floats(value: object) -> list[float]:
    return [number(item) for item in value] if isinstance(value, Array) else []


def pairs(value: object) -> list[tuple[float, float]]:
    found = floats(value)
    return list(zip(found[::2], found[1::2], strict=False))


def unescaped(name: bytes) -> bytes:
    return _ESCAPE.sub(lambda match: bytes.fromhex(match[1].decode()), name)


def text(value: object) -> str:
    """Of a string, a stream, or a name without its slash. Old names are not always UTF-8."""
    if isinstance(value, Stream):
        value = String(value.read_bytes())
    if not isinstance(value, Name):
        return str(value) if isinstance(value, String) else ""
    raw = unescaped(value.unparse(resolved=True)[1:])
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def identity(value: Object) -> Hashable:
    return value.objgen if value.is_indirect else value.unparse()


def written(*values: float) -> bytes:
    """As operands. PDF has no exponents."""
    return b" ".join((b"%.5f" % value).rstrip(b"0").rstrip(b".") for value in values)
