"""Splits a PCL XL job into its operators, each with its attributes and data."""

import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from rip.model.printed_page import cut_off, unreadable

from . import syntax

_STREAM_HEADER = re.compile(rb"([()]) HP-PCL XL;[^\n]*\n")
_SHAPES = {syntax.SINGLE: 1, syntax.PAIR: 2, syntax.BOX: 4}
_BLANKS = b"\0\t\n\v\f\r "


class Command(NamedTuple):
    operator: int
    at: int
    attributes: dict[int, Any]
    data: bytes


class _Stream:
    def __init__(self, job: bytes, at: int, order: str) -> None:
        self.job, self.at, self._order = job, at, order

    def take(self, count: int) -> bytes:
        if self.at + count > len(self.job):
            raise cut_off(self.at)
        self.at += count
        return self.job[self.at - count : self.at]

    def numbers(self, kind: str, count: int = 1) -> tuple[Any, ...]:
        data = self.take(count * struct.calcsize(kind))
        return struct.unpack(f"{self._order}{count}{kind}", data)

    def value(self, tag: int) -> Any:
        shape, kind = tag & 0xF8, syntax.NUMBER_TYPES[tag & 7 : (tag & 7) + 1]
        if kind and shape in _SHAPES:
            found = self.numbers(kind, _SHAPES[shape])
            return found[0] if shape == syntax.SINGLE else found
        if kind and shape == syntax.ARRAY and (sized := self.take(1)[0]) in (0xC0, 0xC1):
            return self.numbers(kind, self.value(sized))
        raise unreadable(f"the PCL XL tag {tag:#x}", self.at - 1)

    def data(self) -> bytes:
        tag = self.job[self.at : self.at + 1]
        if not tag or tag[0] not in (syntax.LONG_DATA, syntax.SHORT_DATA):
            return b""
        return self.take(self.numbers("I" if self.take(1)[0] == syntax.LONG_DATA else "B")[0])


def commands(job: bytes) -> Iterator[Command]:
    """Of each stream in the job; PJL lies between them."""
    at = 0
    while header := _STREAM_HEADER.search(job, at):
        stream = _Stream(job, header.end(), "<" if header[1] == b")" else ">")
        attributes: dict[int, Any] = {}
        value = None
        while stream.at < len(job) and (tag := stream.take(1)[0]) != 0x1B:
            if tag == syntax.NAMES_ATTRIBUTE:
                attributes[stream.take(1)[0]] = value
            elif tag >= syntax.SINGLE:
                value = stream.value(tag)
            elif tag not in _BLANKS:
                yield Command(tag, stream.at - 1, attributes, stream.data())
                attributes = {}
        at = stream.at
