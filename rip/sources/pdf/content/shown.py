"""Reads what PDFium keeps to itself: each text object's characters, and each picture's stream."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rip.sources.pdf.content.operators import OPERATOR, code_of
from rip.sources.pdf.content.streams import Content, is_form
from rip.sources.pdf.objects.values import Stream, entry
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

# `font` counts from 1, and is 0 before one is chosen. `stop` is the end of its characters.
RUN = np.dtype(
    [
        ("font", "i8"),
        ("char_space", "f8"),
        ("word_space", "f8"),
        ("is_patterned", "i8"),
        ("stop", "i8"),
    ]
)
# A kern comes before its code, in thousandths of the size, to the left.
CHARACTER = np.dtype([("code", "i4"), ("kern", "f4")])
_SAVE, _RESTORE, _FONT, _CHAR_SPACE, _WORD_SPACE, _SPACED = map(code_of, b'q Q Tf Tc Tw "'.split())
_SAVING, _RESTORING = (np.array([(code, 0, 0, 0, 0)], OPERATOR) for code in (_SAVE, _RESTORE))
_SHOWS = tuple(map(code_of, b"Tj TJ ' \"".split()))
_FILL_COLORS = tuple(map(code_of, b"g rg k sc scn cs".split()))
_ESCAPES = np.arange(256, dtype=np.uint8)
_ESCAPES[list(b"nrtbf")] = list(b"\n\r\t\b\f")


class Shown:
    """In PDFium's order, with forms in their places. They must neither loop nor multiply."""

    def __init__(self, content: Content) -> None:
        self.fonts: list[Any] = [None]
        self._data = bytearray()
        self._forms: dict[int, tuple[Any, list[Stream]]] = {}
        self._table, self.pictures = self._inlined(content)

    def _inlined(self, content: Content) -> tuple[Any, list[Stream]]:
        """Its operators, with each font's number in place of its name; and its pictures."""
        operators = content.operators
        table = operators.table.copy()
        for name, rows in operators.by_name(b"Tf").items():
            table["name"][rows] = len(self.fonts)
            self.fonts.append(content.resource("/Font", name))
        drawn = {
            row: content.inline_image(*operators.table[row].item()[1:4])
            for row in operators.rows(b"ID").tolist()
        }
        for name, rows in operators.by_name(b"Do").items():
            drawn |= dict.fromkeys(rows, content.resource("/XObject", name))
        table["start"] += len(self._data)
        table["own"] += len(self._data)
        self._data += operators.data
        parts, pictures, done = list[Any](), list[Stream](), 0
        for row, item in sorted(drawn.items()):
            if is_form(item):
                if id(item) not in self._forms:
                    self._forms[id(item)] = self._inlined(content.inner(item))
                inner, its_pictures = self._forms[id(item)]
                pictures += its_pictures
                if len(inner):
                    parts += [table[done:row], _SAVING, inner, _RESTORING]
                    done = row
            elif entry(item, "/Subtype") == "/Image":
                pictures.append(item)
        if not (parts or operators.has(b"Tj", b"TJ", b"'", b'"')):
            return table[:0], pictures
        parts.append(table[done:])
        return np.frombuffer(bytearray().join(parts), OPERATOR), pictures

    def code_bytes(self) -> NDArray[np.int64]:
        """For each font; 0 where its codes or its glyphs are not plain."""
        return np.array([
            2 if entry(font, "/Encoding") == "/Identity-H" and entry(font, "/Subtype") == "/Type0"
            else entry(font, "/Subtype") in ("/Type1", "/MMType1", "/TrueType")
            for font in self.fonts
        ], np.int64)  # fmt: skip

    def text(self) -> tuple[Any, Any]:
        """A run for each of PDFium's text objects, and their characters."""
        table, data = self._table, np.frombuffer(self._data + b"  ", np.uint8)
        runs, states = np.empty(len(table), RUN), np.zeros(len(table) + 1, RUN)
        characters = np.empty(int((table["own"] - table["start"]).sum()) + 1, CHARACTER)
        runs = runs[
            : _read_runs(table, data, self.code_bytes(), _ESCAPES, states, runs, characters)
        ]
        return runs, characters[: runs["stop"][-1] if len(runs) else 0]


@inline
def _literal(
    data: Bytes, at: int, end: int, escapes: Bytes, out: Any, count: int
) -> tuple[int, int]:
    depth = 1
    while at < end:
        byte = int(data[at])
        at += 1
        depth += int(byte == 40) - int(byte == 41)
        if not depth:
            break
        if byte == 92:
            byte, stop = int(data[at]), at + 3
            at += 1
            if byte == 10 or byte == 13:
                at += int(byte == 13 and data[at] == 10)
                continue
            if 48 <= byte < 56:
                byte -= 48
                while at < stop and 48 <= data[at] < 56:
                    byte, at = byte * 8 + data[at] - 48 & 255, at + 1
            else:
                byte = int(escapes[byte])
        out[count].code, count = byte, count + 1
    return at, count


@inline
def _hexadecimal(data: Bytes, at: int, end: int, out: Any, count: int) -> tuple[int, int]:
    digits = 0
    while at < end and data[at] != 62:
        byte = data[at] | 32
        if 48 <= data[at] < 58 or 97 <= byte < 103:
            value = byte - (48 if byte < 58 else 87)
            character = out[count + digits // 2]
            character.code = character.code + value if digits % 2 else 16 * value
            digits += 1
        at += 1
    return at + 1, count + (digits + 1) // 2


@inline
def _number(data: Bytes, at: int, end: int) -> tuple[int, float]:
    sign, value, scale = -1.0 if data[at] == 45 else 1.0, 0.0, 0.0
    at += int(data[at] == 45)
    while at < end and (data[at] == 46 or 48 <= data[at] < 58):
        if data[at] == 46:
            scale = 1.0
        else:
            value, scale = 10 * value + data[at] - 48, 10 * scale
        at += 1
    return at, sign * value / max(scale, 1.0)


@kernel
def _read_runs(
    table: Any, data: Bytes, code_bytes: Any, escapes: Bytes, states: Any, runs: Any, out: Any
) -> int:
    depth = count = found = 0
    for operator in table:
        code, state = operator.code, states[depth]
        if code == _SAVE:
            depth += 1
            states[depth] = state
        elif code == _RESTORE:
            depth = max(0, depth - 1)
        elif code == _FONT:
            state.font = operator.name
        elif code in _FILL_COLORS:
            state.is_patterned = operator.name != 0
        elif code in (_CHAR_SPACE, _WORD_SPACE) or code in _SHOWS:
            at, end, start, kern, last, before = (
                int(operator.start),
                operator.own,
                count,
                0.0,
                0.0,
                0.0,
            )
            while at < end:
                byte, first = data[at], count
                if byte == 40:
                    at, count = _literal(data, at + 1, end, escapes, out, count)
                elif byte == 60:
                    at, count = _hexadecimal(data, at + 1, end, out, count)
                elif byte == 45 or byte == 46 or 48 <= byte < 58:
                    before = last
                    at, last = _number(data, at, end)
                    kern += last
                else:
                    at += 1
                    while byte == 37 and at < end and data[at] != 10 and data[at] != 13:
                        at += 1
                if code_bytes[state.font] == 2:
                    for n in range(first, count, 2):
                        low = out[n + 1].code if n + 1 < count else 0
                        out[first + (n - first) // 2].code = out[n].code << 8 | low
                    count -= (count - first) // 2
                for n in range(first, count):
                    # What comes before the first code is already in the object's place.
                    out[n].kern, kern = kern * (n > start), 0.0
            if code in (_CHAR_SPACE, _SPACED):
                state.char_space = last
            if code in (_WORD_SPACE, _SPACED):
                state.word_space = before if code == _SPACED else last
            if count > start and state.font and code in _SHOWS:
                state.stop = count
                runs[found], found = state, found + 1
            else:
                count = start
    return found
