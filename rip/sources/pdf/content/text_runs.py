"""Reads the characters of each run of text on a page, which PDFium keeps to itself."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rip.sources.pdf.content.operators import last_number, numbers
from rip.sources.pdf.content.streams import Content, has_transfer, is_form
from rip.sources.pdf.content.values import entry, identity, is_dictionary, text
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

_SHOWS = (b"Tj", b"TJ", b"'", b'"')
_COLORS = (b"g", b"rg", b"k", b"sc", b"scn", b"cs")
_OTHERS = (b"q", b"Q", b"Tf", b"Tc", b"Tw", b"gs", b"Do", b"BMC", b"BDC", b"EMC")
_SIMPLE_FONTS = ("Type1", "MMType1", "TrueType")
_ESCAPES = np.arange(256, dtype=np.uint8)
_ESCAPES[list(b"nrtbf")] = list(b"\n\r\t\b\f")


class Setting(NamedTuple):
    """What the content says of a run. PDFium tells the rest."""

    font: Hashable = None
    code_bytes: int = 0  # 0 for a font whose codes or glyphs are not plain
    char_space: float = 0
    word_space: float = 0
    own_color: bool = True  # a flat one, and not taken from outside its form
    plain_state: bool = True  # no transfer function or font has come with a graphics state
    in_layer: bool = False

    @property
    def is_sure(self) -> bool:
        return bool(self.code_bytes and self.own_color and self.plain_state and not self.in_layer)


class Runs(NamedTuple):
    """One for each of PDFium's text objects, in its order."""

    settings: list[Setting]
    starts: NDArray[np.int64]  # of each among the codes, and then their end
    codes: NDArray[np.int32]
    kerns: NDArray[np.float32]  # before each code, in thousandths of the size, to the left


def read_runs(content: Content) -> Runs:
    shown: list[tuple[Setting, bytes]] = []
    _walk(content, Setting(), shown)
    data = np.frombuffer(b"".join(operands for _, operands in shown) + b"  ", np.uint8)
    ends = np.cumsum([len(operands) for _, operands in shown], dtype=np.int64)
    wide = np.array([setting.code_bytes == 2 for setting, _ in shown], bool)
    codes, kerns = np.empty(len(data), np.int32), np.zeros(len(data), np.float32)
    starts = np.zeros(len(shown) + 1, np.int64)
    count = _decode(data, ends, wide, _ESCAPES, codes, kerns, starts)
    has_codes = np.diff(starts) > 0
    settings = [own for (own, _), kept in zip(shown, has_codes.tolist(), strict=True) if kept]
    return Runs(settings, np.append(starts[:-1][has_codes], count), codes[:count], kerns[:count])


def _font_setting(font: Any) -> dict[str, Any]:
    kind = text(entry(font, "/Subtype"))
    is_wide = kind == "Type0" and entry(font, "/Encoding") == "/Identity-H"
    code_bytes = 2 if is_wide else int(kind in _SIMPLE_FONTS)
    return {"font": identity(font) if is_dictionary(font) else 0, "code_bytes": code_bytes}


def _is_plain(state: Any) -> bool:
    return not has_transfer(state) and entry(state, "/Font") is None


def _walk(content: Content, setting: Setting, shown: list[tuple[Setting, bytes]]) -> None:
    """The survey has found that forms neither loop nor multiply."""
    data, outer = content.operators.data, setting
    saved: list[Setting] = []
    layers: list[bool] = []
    fonts: dict[bytes, dict[str, Any]] = {}
    plain: dict[bytes, bool] = {}
    for name, start, own, _ in content.operators.only((*_SHOWS, *_COLORS, *_OTHERS)):
        operands = data[start:own]
        if name in _SHOWS:
            if name == b'"' and len(spaces := numbers(operands.partition(b"(")[0])) >= 2:
                setting = setting._replace(word_space=spaces[0], char_space=spaces[1])
            if setting.font is not None:
                shown.append((setting, operands))
        elif name == b"q":
            saved.append(setting)
        elif name == b"Q" and saved:
            in_layer, setting = setting.in_layer, saved.pop()
            if setting.in_layer != in_layer:
                setting = setting._replace(in_layer=in_layer)
        elif name in _COLORS:
            if setting.own_color != (is_flat := b"/" not in operands):
                setting = setting._replace(own_color=is_flat)
        elif name == b"Tf":
            if operands not in fonts:
                fonts[operands] = _font_setting(content.resource("/Font", operands))
            setting = setting._replace(**fonts[operands])
        elif name == b"Tc":
            setting = setting._replace(char_space=last_number(operands))
        elif name == b"Tw":
            setting = setting._replace(word_space=last_number(operands))
        elif name == b"gs":
            if operands not in plain:
                plain[operands] = _is_plain(content.resource("/ExtGState", operands))
            if not plain[operands]:
                setting = setting._replace(plain_state=False)
        elif name == b"Do":
            if is_form(form := content.resource("/XObject", operands)):
                _walk(
                    content.inner(form),
                    setting._replace(in_layer=setting.in_layer or "/OC" in form),
                    shown,
                )
        elif name != b"Q":
            layers = layers[:-1] if name == b"EMC" else [*layers, b"/OC" in operands]
            if setting.in_layer != (in_layer := outer.in_layer or any(layers)):
                setting = setting._replace(in_layer=in_layer)


@inline
def _literal(
    data: Bytes, at: int, end: int, escapes: Bytes, codes: NDArray[np.int32], count: int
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
        codes[count], count = byte, count + 1
    return at, count


@inline
def _hexadecimal(
    data: Bytes, at: int, end: int, codes: NDArray[np.int32], count: int
) -> tuple[int, int]:
    digits = 0
    while at < end and data[at] != 62:
        byte = data[at] | 32
        if 48 <= data[at] < 58 or 97 <= byte < 103:
            value = byte - (48 if byte < 58 else 87)
            codes[count + digits // 2] = (
                codes[count + digits // 2] + value if digits % 2 else 16 * value
            )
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
def _decode(
    data: Bytes,
    ends: NDArray[np.int64],
    wide: NDArray[np.bool_],
    escapes: Bytes,
    codes: NDArray[np.int32],
    kerns: NDArray[np.float32],
    starts: NDArray[np.int64],
) -> int:
    count = 0
    for run in range(len(ends)):
        at, end, kern = ends[run - 1] if run else 0, ends[run], 0.0
        while at < end:
            byte, first = data[at], count
            if byte == 40:
                at, count = _literal(data, at + 1, end, escapes, codes, count)
            elif byte == 60:
                at, count = _hexadecimal(data, at + 1, end, codes, count)
            elif byte == 45 or byte == 46 or 48 <= byte < 58:
                at, value = _number(data, at, end)
                kern += value
            elif byte == 37:
                while at < end and data[at] != 10 and data[at] != 13:
                    at += 1
            else:
                at += 1
            if count > first:
                for n in range(first, count if wide[run] else first, 2):
                    low = codes[n + 1] if n + 1 < count else 0
                    codes[first + (n - first) // 2] = codes[n] << 8 | low
                count -= (count - first) // 2 * wide[run]
                # What comes before the first code is already in the object's place.
                kerns[first], kern = kern * (first > starts[run]), 0.0
        starts[run + 1] = count
    return count
