"""A name is a `str` with its slash, and a string is `bytes`. Arrays and dictionaries may hold
references, so they are read through these functions, which also forgive a wrong type.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

Dictionary = dict[str, Any]
# Where PDFDocEncoding differs from Latin-1.
_DOC_ENCODING = dict(enumerate("•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\ufffd€", 128))  # noqa: RUF001


class UnreadableError(Exception):
    """A page is damaged in a way that this layer cannot follow. PDFium may still draw it."""


class Reference(NamedTuple):
    number: int
    generation: int
    load: Callable[[int, int], Any]


class Stream(Dictionary):
    """Its dictionary, and its data as it is compressed."""

    # These are noted once they are known, as a Type 3 glyph or a picture may serve many pages.
    is_shape: bool | None = None
    is_damaged: bool | None = None

    def __init__(self, keys: Dictionary, raw: bytes | memoryview) -> None:
        super().__init__(keys)
        self.raw = raw


def resolved(value: Any) -> Any:
    return value.load(value.number, value.generation) if type(value) is Reference else value


def entry(value: Any, *keys: str) -> Any:
    """What lies at the end of a path of keys, or None."""
    for key in keys:
        value = resolved(value.get(key)) if isinstance(value, dict) else None
    return value


def entries(value: Any) -> Iterator[tuple[str, Any]]:
    return ((key, entry(value, key)) for key in (value if isinstance(value, dict) else ()))


def inherited(node: Any, key: str) -> Any:
    """From a page or a field, or else from the nearest parent that has it."""
    for _ in range(64):
        if not isinstance(node, dict) or key in node:
            break
        node = entry(node, "/Parent")
    return entry(node, key)


def without(keys: Dictionary, *unwanted: str) -> Dictionary:
    return {key: value for key, value in keys.items() if key not in unwanted}


def items(value: object) -> list[Any]:
    """An array's, or a single value as a list."""
    return list(map(resolved, value)) if isinstance(value, list) else [value] * (value is not None)


def number(value: object, default: float = 0) -> float:
    return value if isinstance(value, int | float) else default


def floats(value: object) -> list[float]:
    return list(map(number, items(value))) if isinstance(value, list) else []


def pairs(value: object) -> list[tuple[float, float]]:
    found = floats(value)
    return list(zip(found[::2], found[1::2], strict=False))


def text(value: object) -> str:
    """Of a string, or of a name without its slash. Old names are not always UTF-8."""
    if isinstance(value, str):
        try:
            return value[1:].encode("latin-1").decode()
        except UnicodeDecodeError:
            return value[1:].encode("latin-1").decode("cp1252", "replace")
    if not isinstance(value, bytes):
        return ""
    if value.startswith((b"\xfe\xff", b"\xff\xfe", b"\xef\xbb\xbf")):
        return value.decode("utf-8-sig" if value[0] == 0xEF else "utf-16", "replace")
    return value.decode("latin-1").translate(_DOC_ENCODING)
