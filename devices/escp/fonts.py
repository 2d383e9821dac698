"""A printer's own font: its code pages and pitches, and the commands for a line in it."""

from __future__ import annotations

import struct

from rip.model.typed_text import CONDENSED_CPI, Run, TypedLine, Typewriter

from ..common.code_pages import TextEncoder, characters_of

# The numbers that `ESC ( t` knows each by.
CODE_PAGES = {
    "cp437": (1, 0), "cp737": (1, 16), "cp850": (3, 0), "cp855": (6, 0), "cp860": (7, 0),
    "cp863": (8, 0), "cp865": (9, 0), "cp852": (10, 0), "cp857": (11, 0), "cp862": (12, 0),
    "cp866": (14, 0), "cp869": (15, 0), "cp861": (24, 0), "iso8859-7": (29, 7),
    "iso8859-15": (29, 15), "iso8859-1": (29, 16), "iso8859-9": (31, 0), "cp858": (44, 0),
    "iso8859-2": (127, 2),
}  # fmt: skip
# DC2 ends condensed type, and SI starts it.
_PITCHES = {
    10: b"\x12\x1bP", 12: b"\x12\x1bM", 15: b"\x12\x1bg",
    CONDENSED_CPI: b"\x1bP\x0f", 20: b"\x1bM\x0f",
}  # fmt: skip
_PLAIN = Run("", 10)


def typewriter(pins: int, code_pages: tuple[str, ...], fifteen_cpi: bool) -> Typewriter:
    pitches = [cpi for cpi in _PITCHES if cpi != 15 or fifteen_cpi]
    return Typewriter(
        characters_of(code_pages),
        frozenset(cpi / width for cpi in pitches for width in (1, 2)),
        baseline=7 / 72 if pins == 9 else 20 / 180,
        pins_per_inch=72 if pins == 9 else 180,
    )


class Font:
    """Follows the printer's state from a reset, so that only changes are sent."""

    def __init__(self, code_pages: tuple[str, ...], draft: bool) -> None:
        self._code_pages, self._draft = code_pages, draft
        self._style: Run | None = None
        self._text = TextEncoder(code_pages, self._select)

    def type(self, line: TypedLine) -> bytes:
        # The panel may have chosen a pitch, or national letters in place of brackets.
        commands = b"" if self._style else b"\x1bx%c\x1bR\0\x1b!\0" % (not self._draft)
        # ESC $ counts sixtieths of an inch. Rounding up could make a full line wrap.
        if left := int(line.left * 60 + 1e-6):
            commands += b"\x1b$" + struct.pack("<H", left)
        for run in line.runs:
            commands += self._change_to(run) + self._text.encode(run.text)
        return commands + b"\r"

    def _change_to(self, new: Run) -> bytes:
        old, self._style, commands = self._style or _PLAIN, new, b""
        (was_wide, old_cpi), (is_wide, cpi) = _as_selected(old.cpi), _as_selected(new.cpi)
        if cpi != old_cpi:
            commands += _PITCHES[cpi]
        if is_wide != was_wide:
            commands += b"\x1bW%c" % is_wide
        if new.bold != old.bold:
            commands += b"\x1bE" if new.bold else b"\x1bF"
        if new.italic != old.italic:
            commands += b"\x1b4" if new.italic else b"\x1b5"
        if new.underline != old.underline:
            commands += b"\x1b-%c" % new.underline
        return commands

    def _select(self, code_page: str) -> bytes:
        # A printer with one table has it chosen on its panel, and may not know ESC ( t.
        assign = b"\x1b(t\x03\0\x01%c%c" % CODE_PAGES[code_page] if self._code_pages[1:] else b""
        return assign + b"\x1bt\x01\x1b6"  # ESC 6 makes codes 128 to 159 characters


def _as_selected(cpi: float) -> tuple[bool, float]:
    """Whether it is double width, and of which pitch."""
    return (False, cpi) if cpi in _PITCHES else (True, cpi * 2)
