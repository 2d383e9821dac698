"""Reads the printer and terminal codes in a text file. None of them is passed on.

This works on bytes, as a code's arguments are no characters in any encoding.
"""

import re
from typing import NamedTuple

from rip.model.escp_syntax import ARGUMENT_BYTES, column_bytes
from rip.sources.text.styles import (
    BOLD,
    CONDENSED,
    ELITE,
    FIFTEEN,
    ITALIC,
    UNDERLINE,
    WIDE,
    mark,
)

_DOUBLE_STRIKE, _WIDE_LINE = 256, 512  # they show as BOLD and WIDE, but end by codes of their own
_ALL = 1023
# The styles that a code ends, and those that it starts.
_ESCP_STYLES = {
    b"@": (_ALL, 0),
    b"E": (0, BOLD), b"F": (BOLD, 0),
    b"G": (0, _DOUBLE_STRIKE), b"H": (_DOUBLE_STRIKE, 0),
    b"4": (0, ITALIC), b"5": (ITALIC, 0),
    b"P": (ELITE | FIFTEEN, 0), b"M": (FIFTEEN, ELITE), b"g": (ELITE, FIFTEEN),
    b"\x0f": (0, CONDENSED), b"\x12": (CONDENSED, 0),
    b"\x0e": (0, _WIDE_LINE), b"\x14": (_WIDE_LINE, 0),
}  # fmt: skip
_ESCP_SWITCHES = {b"-": UNDERLINE, b"W": WIDE}
_MASTER_SELECT_BITS = (ELITE, 0, CONDENSED, BOLD, _DOUBLE_STRIKE, WIDE, ITALIC, UNDERLINE)
_TERMINAL_STYLES = {
    b"": (BOLD | ITALIC | UNDERLINE, 0),
    b"1": (0, BOLD), b"22": (BOLD, 0),
    b"3": (0, ITALIC), b"23": (ITALIC, 0),
    b"4": (0, UNDERLINE), b"21": (0, UNDERLINE), b"24": (UNDERLINE, 0),
}  # fmt: skip
# A terminal in line-drawing mode shows boxes for these letters.
_LINE_DRAWING = dict(zip(b"jklmnqtuvwx", "┘┐┌└┼─├┤┴┬│", strict=True))
_CODE = re.compile(
    rb"""(?sx)
    \x1b(?:
        \[(?P<terminal>[0-9;:]*)m\x0f?  # some terminals end their styles with an SI
      | (?P<other>
            \[[0-?]*[ -/]*[@-~]
          | \][^\x07\x1b\n]*(?:\x07|\x1b\\)?  # a window's title, or a link
          | [DB][^\0]{,32}\0 | b.[^\0]{,16}\0  # tab stops
          | [&*()%][a-z]?[-+.\d]+(?:[a-z][-+.\d]*)*[@-Z] | [&*][a-z][@-Z]  # PCL
          | c(?!.[\0-\4]) | \\(?!.[\0-\x1f\xf0-\xff])  # terminals', though ESC/P has them too
        )(?<!\(0[@-Z])
      | (?P<image>[KLYZ]|[*^].)(?P<columns>.[\0-\x1f])
      | \(.(?P<length>.[\0\1])
      | [()](?P<charset>[0-~])
      | (?P<letter>[^\x1b\r\n]?)
    )
    | (?P<control>[\0-\x07\x0e-\x1a\x1c-\x1f\x7f])\0*
    """
)
_CONTROLS = bytes([*range(8), *range(14, 32), 127])
_CODES_NAMED = 5


class Stripped(NamedTuple):
    data: bytes  # with marks for the styles; see `styles.MARK`
    dropped: list[str]  # the first few kinds of code that had no effect
    lines_per_inch: float | None = None  # as the file sets it before its text


def strip_codes(data: bytes) -> Stripped:
    if len(data.translate(None, _CONTROLS)) == len(data):
        return Stripped(data, [])
    return _Stripper(data).run()


class _Stripper:
    def __init__(self, data: bytes) -> None:
        self._data, self._out = data, bytearray()
        self._style = self._marked = 0
        self._draws_lines = self._has_text = False
        self._dropped: dict[str, None] = {}
        self._lines_per_inch: float | None = None
        self._later_spacing: str | None = None  # it matters only if text follows

    def run(self) -> Stripped:
        at = 0
        while code := _CODE.search(self._data, at):
            self._copy(self._data[at : code.start()])
            at = code.end() + self._obey(code)
        self._copy(self._data[at:])
        return Stripped(bytes(self._out), list(self._dropped), self._lines_per_inch)

    def _copy(self, text: bytes) -> None:
        if not text:
            return
        if self._style & _WIDE_LINE and (end := re.search(rb"[\n\v\f\r]", text)):
            self._write(text[: end.start()])
            self._style, text = self._style & ~_WIDE_LINE, text[end.start() :]
        self._write(text)
        if not text.isspace():
            self._has_text = True
            if self._later_spacing:
                self._drop(self._later_spacing)

    def _write(self, text: bytes) -> None:
        style = self._style & 255
        style |= BOLD * bool(self._style & _DOUBLE_STRIKE) | WIDE * bool(self._style & _WIDE_LINE)
        # A mark waits for the end of a line, where it would part CR from LF.
        rest = text.lstrip(b"\r\n\f")
        self._out += text[: len(text) - len(rest)]
        if rest and style != self._marked:
            self._out += mark(style)
            self._marked = style
        if self._draws_lines and rest.isascii():
            rest = rest.decode().translate(_LINE_DRAWING).encode()
        self._out += rest

    def _drop(self, name: str) -> None:
        if len(self._dropped) < _CODES_NAMED:
            self._dropped[name] = None

    def _change(self, ended: int, started: int) -> None:
        self._style = self._style & ~ended | started

    def _obey(self, code: re.Match[bytes]) -> int:
        """Returns how many bytes after the match belong to the code."""
        kind = code.lastgroup
        if kind == "letter":
            return self._escp(code[kind], code.end())
        if kind == "terminal":
            self._terminal(code[kind])
        elif kind == "charset":
            self._draws_lines = code[0] == b"\x1b(0"
        elif kind == "control":
            if code[kind] in _ESCP_STYLES:
                self._change(*_ESCP_STYLES[code[kind]])
            elif code[kind] not in b"\0\x1a":  # padding, and DOS's end of file
                self._drop(f"0x{code[kind][0]:02X}")
        elif kind == "columns":
            self._drop("bit images")
            image, columns = code["image"], int.from_bytes(code[kind], "little")
            return columns * {b"*": column_bytes(image[-1]), b"^": 2}.get(image[:1], 1)
        elif kind == "length":
            self._drop(_spelled(code[0][1:3]))
            return int.from_bytes(code[kind], "little")
        elif code[0] != b"\x1b[K":  # there is nothing to erase on paper
            self._drop(_spelled(code[0][1:8] if code[0][1] in b"[&*()%" else code[0][1:2]))
        return 0

    def _escp(self, letter: bytes, at: int) -> int:
        count = ARGUMENT_BYTES.get(letter.decode("latin-1"), 0)
        argument = self._data[at] if count and at < len(self._data) else 0
        if letter in _ESCP_STYLES:
            self._change(*_ESCP_STYLES[letter])
        elif style := _ESCP_SWITCHES.get(letter):
            self._change(style | _WIDE_LINE * (style == WIDE), style * (argument & 1))
        elif letter == b"!":
            self._change(
                _ALL, sum(s for n, s in enumerate(_MASTER_SELECT_BITS) if argument >> n & 1)
            )
            if argument & 2:
                self._drop("proportional spacing")
        elif letter in (b"0", b"2"):
            spacing = 8 if letter == b"0" else 6
            if not self._has_text:
                self._lines_per_inch = spacing
            changes = spacing != (self._lines_per_inch or 6)
            self._later_spacing = _spelled(letter) if changes else None
        else:
            self._drop(_spelled(letter))
        return count + (letter == b"C" and not argument)

    def _terminal(self, parameters: bytes) -> None:
        # The numbers after 38, 48 and 58 are a colour's.
        parameters = re.sub(rb"\b([345]8);(5;\d*|2;\d*;\d*;\d*)", rb"\1", parameters)
        for parameter in parameters.split(b";"):
            if change := _TERMINAL_STYLES.get(parameter.lstrip(b"0")):
                self._change(*change)
            else:
                self._drop("a terminal's colours")


def _spelled(code: bytes) -> str:
    return (
        "ESC " + "".join(chr(b) if 32 < b < 127 else f"0x{b:02X}" for b in code) if code else "ESC"
    )


def without_late_controls(text: str) -> tuple[str, list[str]]:
    """For the controls beyond ASCII, which show only once text is decoded; and their names."""
    text = re.sub("[\x85\u2028\u2029]", "\n", text).replace("\ufeff", "")
    code = re.compile("\x9b[0-?]*[ -/]*[@-~]|[\x80-\x9f]")
    if not (first := code.search(text)):
        return text, []
    return code.sub("", text), [f"U+{ord(first[0][0]):04X}"]
