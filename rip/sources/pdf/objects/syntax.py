"""PDF's syntax for objects, in both directions."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable
from typing import Any

from rip.sources.pdf.objects.values import (
    Dictionary,
    Reference,
    Stream,
    UnreadableError,
    entry,
    resolved,
)

MAX_NESTING = 64
_TOKEN = re.compile(
    rb"(?:[\s\0]|%[^\r\n]*)*+(?:(?P<name>/[^\s\0()<>\[\]{}/%]*)"
    rb"|(?P<reference>\d{1,10}\s+\d{1,5}\s+R\b)|(?P<word>[^\s\0()<>\[\]{}/%]+)"
    rb"|\[(?P<numbers>[-.\d\s]{0,99999}+)\]|(?P<open><<|\[)|(?P<close>>>|\])"
    rb"|<(?P<hex>[^>]*)>|(?P<string>\())"
)
_NUMBER = re.compile(rb"[-+]*?(-?(?:\d{1,30}\.?\d*|\.\d+))")
_IN_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_ESCAPE = re.compile(rb"\\([0-7]{1,3})|\\\r\n?|\\\n|\\(.)")
_ESCAPES = bytes.maketrans(b"nrtbf", b"\n\r\t\b\f")
_WORDS = {b"true": True, b"false": False}
_NOT_DRAWN = {"/Length", "/Metadata", "/PieceInfo", "/Alternates", "/OPI", "/StructParent"}


def parse(data: Any, at: int = 0, load: Callable[..., Any] = lambda *_: None) -> tuple[Any, int]:
    """The object that starts here, and where it ends. `load` resolves its references."""
    nest: list[list[Any]] = []
    while token := _TOKEN.match(data, at):
        kind, at = token.lastgroup or "", token.end()
        value: Any = token[kind]
        if kind == "name":
            value = _name(value)
        elif kind == "reference":
            value = Reference(*map(int, value.split()[:2]), load)  # type: ignore[call-arg, arg-type]
        elif kind == "word":
            value = _word(value)
        elif kind == "numbers":
            value = list(map(_word, value.split()))
        elif kind == "hex":
            digits = re.sub(rb"[^0-9A-Fa-f]", b"", value).decode()
            value = bytes.fromhex(digits + "0" * (len(digits) % 2))
        elif kind == "string":
            value, at = _string(data, at)
        elif kind == "open" and len(nest) < MAX_NESTING:
            nest.append([])
            continue
        elif kind == "open" or not nest:
            break
        elif value == b"]":
            value = nest.pop()
        else:  # a stray value does not put the keys after it out of step
            rest = iter(nest.pop())
            value = {key: next(rest, None) for key in rest if isinstance(key, str)}
        if not nest:
            return value, at
        nest[-1].append(value)
    raise UnreadableError("an object is damaged")


@functools.lru_cache(maxsize=4096)
def _name(word: bytes) -> str:
    if b"#" in word:
        word = re.sub(rb"#([0-9A-Fa-f]{2})", lambda code: bytes([int(code[1], 16)]), word)
    return word.decode("latin-1")


@functools.lru_cache(maxsize=4096)
def _word(word: bytes) -> float | bool | None:
    return float(found[1]) if (found := _NUMBER.match(word)) else _WORDS.get(word)


def _string(data: Any, start: int) -> tuple[bytes, int]:
    def unescaped(escape: re.Match[bytes]) -> bytes:
        octal, letter = escape.groups(b"")
        return bytes([int(octal, 8) & 255]) if octal else letter.translate(_ESCAPES)

    depth = 1
    for found in _IN_STRING.finditer(data, start):
        if not (depth := depth + (found[0] == b"(") - (found[0] == b")")):
            return _ESCAPE.sub(unescaped, data[start : found.start()]), found.end()
    raise UnreadableError("a string has no end")


@functools.lru_cache(maxsize=4096)
def operands_in(data: bytes) -> list[Any]:
    """Up to the first that is damaged."""
    found, at = [], 0
    with contextlib.suppress(UnreadableError):
        while at < len(data):
            value, at = parse(data, at)
            found.append(value)
    return found


def written(*values: float) -> bytes:
    """PDF has no exponents."""
    return b" ".join((b"%.9f" % value).rstrip(b"0").rstrip(b".") for value in values)


@functools.lru_cache(maxsize=4096)
def written_name(name: str) -> bytes:
    return b"/" + re.sub(rb"[^\w.+-]", lambda c: b"#%02x" % ord(c[0]), name[1:].encode("latin-1"))


def write_pdf(catalog: Dictionary) -> bytes:
    """With all that the catalog leads to, but for another file's pages."""
    objects: list[Any] = [catalog]
    numbers: dict[int, int] = {}

    def spelt(held: Any) -> bytes:
        value = resolved(held)
        if isinstance(value, list) and value is held:
            return b"[%s]" % b" ".join(map(spelt, value))
        if value is None or (value is not held and entry(value, "/Type") == "/Page"):
            return b"null"
        if isinstance(value, dict | list):
            if id(value) not in numbers:
                objects.append(value)
            return b"%d 0 R" % numbers.setdefault(id(value), len(objects))
        if isinstance(value, bool):
            return b"true" if value else b"false"
        if isinstance(value, bytes):
            return b"<%s>" % value.hex().encode()
        return written_name(value) if isinstance(value, str) else written(value)

    parts: list[bytes | memoryview] = [b"%PDF-1.7\n"]
    table, size = [b"0000000000 65535 f \n"], len(parts[0])
    for count, value in enumerate(objects, 1):  # which grows meanwhile
        if isinstance(value, list):
            body: list[bytes | memoryview] = [spelt(value)]
        else:
            keys = (
                written_name(k) + b" " + spelt(v) for k, v in value.items() if k not in _NOT_DRAWN
            )
            body = [b"<<", b"".join(keys), b">>"]
        if isinstance(value, Stream):
            body[2:] = b"/Length %d>>stream\n" % len(value.raw), value.raw, b"\nendstream"
        table.append(b"%010d 00000 n \n" % size)
        parts += (body := [b"%d 0 obj " % count, *body, b" endobj\n"])
        size += sum(map(len, body))
    objects.clear()  # `spelt` refers to itself, and would keep the pictures until a collection
    trailer = b"trailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (len(table), size)
    return b"".join([*parts, b"xref\n0 %d\n" % len(table), *table, trailer])
