"""Parts a content stream into its operators. Operands stay bytes until somebody needs them."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

_WORD, _SPACE, _DELIMITER, _DIGIT = range(4)
_CLASSES = np.zeros(256, np.uint8)
_CLASSES[list(b"\0\t\n\f\r ")] = _SPACE
_CLASSES[list(b"()<>[]{}/%")] = _DELIMITER
_CLASSES[list(b"0123456789+-.")] = _DIGIT
_BEGIN_IMAGE, _IMAGE_DATA = (int.from_bytes(name) for name in (b"BI", b"ID"))
_NUMBER = re.compile(rb"-?(?:\d+\.?\d*|\.\d+)")
_NAME = re.compile(rb"/[^\s()<>\[\]{}/%\0]*")
_COMMENT = re.compile(rb"%[^\r\n]*")


@inline
def _string_end(data: Bytes, at: int) -> int:
    depth = 0
    while at < len(data):
        byte = data[at]
        depth += int(byte == 40) - int(byte == 41)
        at += 2 if byte == 92 else 1
        if not depth:
            break
    return min(at, len(data))


@inline
def _image_end(data: Bytes, classes: Bytes, at: int) -> int:
    """An inline image's length is not given: it ends at an EI that operators follow."""
    while at + 1 < len(data):
        after = at + 2
        if data[at] == 69 and data[at + 1] == 73:
            parted = classes[data[at - 1]] == _SPACE or data[at - 1] == 62
            restores = after + 1 < len(data) and data[after + 1] == 81
            ends = (parted or restores) and (after == len(data) or classes[data[after]] == _SPACE)
            for n in range(after, min(after + 12, len(data))):
                if data[n] == 40:  # a string may hold any byte
                    break
                ends = ends and (8 < data[n] < 14 or 31 < data[n] < 127)
            if ends:
                return after
        at += 1
    return len(data)


@kernel
def _find_operators(data: Bytes, classes: Bytes, out: NDArray[np.int32]) -> int:
    count = start = at = 0
    while at < len(data):
        first, begin = data[at], at
        at += 1
        if first == 40:
            at = _string_end(data, begin)
        elif first == 37:
            while at < len(data) and data[at] != 10 and data[at] != 13:
                at += 1
        elif first == 60:
            if at < len(data) and data[at] == 60:
                at += 1
            else:
                while at < len(data) and data[at] != 62:
                    at += 1
        elif first == 47 or classes[first] == _WORD or classes[first] == _DIGIT:
            while at < len(data) and (classes[data[at]] == _WORD or classes[data[at]] == _DIGIT):
                at += 1
            name = 0
            if classes[first] == _WORD and at - begin <= 3:
                for n in range(begin, at):
                    name = name << 8 | data[n]
            if name == _IMAGE_DATA:
                at = _image_end(data, classes, at)
            if name == _BEGIN_IMAGE:
                out[count, 1], start = start, -begin - 1  # its keys are operands of ID
            elif name and (start >= 0 or name == _IMAGE_DATA):
                out[count, 0], out[count, 2], out[count, 3] = name, begin, at
                if start >= 0:
                    out[count, 1] = start
                count, start = count + 1, at
    return count


def code_of(operator: bytes) -> int:
    return int.from_bytes(operator)


class Operators:
    """An inline image is one operator, ID: its keys are operands, and its data follows it."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        table = np.empty((len(data) + 1, 4), np.int32)  # memory that is not touched costs nothing
        count = _find_operators(np.frombuffer(data, np.uint8), _CLASSES, table)
        # For each: its code, and where its operands start, where it starts and where it ends.
        self.table = table[:count].copy()
        self._codes = set(self.table[:, 0].tolist())

    def has(self, *operators: bytes) -> bool:
        return any(code_of(name) in self._codes for name in operators)

    def only(self, operators: Collection[bytes]) -> Iterator[tuple[bytes, int, int, int]]:
        """Each of these in order, with the three places that `table` has."""
        names = {code: name for name in operators if (code := code_of(name)) in self._codes}
        wanted = (self.table[:, :1] == np.array(list(names), np.int32)).any(axis=1) if names else []
        codes, starts, owns, ends = self.table[wanted].T.tolist()
        return zip(map(names.__getitem__, codes), starts, owns, ends, strict=True)

    def operands(self, *operators: bytes) -> list[bytes]:
        return [self.data[start:own] for _, start, own, _ in self.only(operators)]


def numbers(operands: bytes) -> list[float]:
    if b"%" in operands or b"/" in operands:
        operands = _NAME.sub(b" ", _COMMENT.sub(b" ", operands))
    return [float(number) for number in _NUMBER.findall(operands)]


@functools.lru_cache(maxsize=1024)
def last_number(operands: bytes) -> float:
    return (numbers(operands) or [0])[-1]


def last_name(operands: bytes) -> bytes | None:
    """With its slash, and its escapes as they were written."""
    names = _NAME.findall(_COMMENT.sub(b" ", operands) if b"%" in operands else operands)
    return names[-1] if names else None
