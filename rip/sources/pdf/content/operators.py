"""Parts a content stream into its operators. Operands stay bytes until somebody needs them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.sources.pdf.objects.syntax import operands_in
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_WORD, _SPACE, _DELIMITER, _DIGIT = range(4)
_CLASSES = np.zeros(256, np.uint8)
_CLASSES[list(b"\0\t\n\f\r ")] = _SPACE
_CLASSES[list(b"()<>[]{}/%")] = _DELIMITER
_CLASSES[list(b"0123456789+-.")] = _DIGIT
_BEGIN_IMAGE, _IMAGE_DATA = (int.from_bytes(name) for name in (b"BI", b"ID"))
# Where its operands start, where it starts and where it ends; and the last name among its operands.
OPERATOR = np.dtype(
    [("code", "i4"), ("start", "i4"), ("own", "i4"), ("end", "i4"), ("name", "i8")], align=True
)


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
            spaced = classes[data[at - 1]] == _SPACE or data[at - 1] == 62
            restores = after + 1 < len(data) and data[after + 1] == 81
            ends = (spaced or restores) and (after == len(data) or classes[data[after]] == _SPACE)
            for n in range(after, min(after + 12, len(data))):
                if data[n] == 40:  # a string may hold any byte
                    break
                ends = ends and (8 < data[n] < 14 or 31 < data[n] < 127)
            if ends:
                return after
        at += 1
    return len(data)


@kernel
def _find_operators(data: Bytes, classes: Bytes, out: Any) -> int:
    """Each name is given as a hash."""
    count = start = at = name = 0
    in_image = False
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
            code = int(first)
            while at < len(data) and (classes[data[at]] == _WORD or classes[data[at]] == _DIGIT):
                code, at = code * (1_000_003 if first == 47 else 256) + data[at], at + 1
            if first == 47:
                name = code
            elif classes[first] == _DIGIT or at - begin > 3 or (in_image and code != _IMAGE_DATA):
                continue
            elif code == _BEGIN_IMAGE:
                in_image, start = True, begin
            else:
                at, found = _image_end(data, classes, at) if in_image else at, out[count]
                found.code, found.start, found.own, found.end = code, start, begin, at
                found.name = 0 if in_image else name
                count, start, name, in_image = count + 1, at, 0, False
    return count


def code_of(operator: bytes) -> int:
    return int.from_bytes(operator)


class Operators:
    """An inline image is one operator, ID: its operands start at BI, and its data follows it."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        table = np.empty(len(data) // 2 + 1, OPERATOR)  # memory that is not touched costs nothing
        self.table = table[: _find_operators(np.frombuffer(data, np.uint8), _CLASSES, table)].copy()
        self._codes = self.table["code"].copy()
        self._present = set(self._codes.tolist())

    def has(self, *operators: bytes) -> bool:
        return not self._present.isdisjoint(map(code_of, operators))

    def rows(self, *operators: bytes) -> Any:
        """Where in the table these are."""
        wanted = np.zeros(len(self.table), bool)
        for code in self._present.intersection(map(code_of, operators)):
            wanted |= self._codes == code
        return wanted.nonzero()[0]

    def only(self, operators: Collection[bytes]) -> Iterator[tuple[bytes, int, int, int]]:
        """Each of these in order, with its three places."""
        names = {code_of(name): name for name in operators}
        rows = self.table[self.rows(*operators)].tolist()
        return ((names[code], start, own, end) for code, start, own, end, _ in rows)

    def by_name(self, *operators: bytes) -> dict[str, list[int]]:
        """The rows of these, by the resource that each names."""
        if not self.has(*operators):
            return {}
        rows, groups = self.rows(*operators), dict[int, list[int]]()
        for row, name in zip(rows.tolist(), self.table["name"][rows].tolist(), strict=True):
            groups.setdefault(name, []).append(row)
        places = ((self.table[rows[0]], rows) for name, rows in groups.items() if name)
        found: dict[str, list[int]] = {}
        for first, rows in places:
            found.setdefault(last_name(self.data[first["start"] : first["own"]]), []).extend(rows)
        return found


def numbers(operands: bytes) -> list[float]:
    return [value for value in operands_in(operands) if isinstance(value, float)]


def last_name(operands: bytes) -> str:
    return next((value for value in operands_in(operands)[::-1] if isinstance(value, str)), "")
