"""The reader's stand-in for a printer's font: its cells and styles, with this machine's shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.typed_text import CONDENSED_CPI

from ..common.glyphs import glyph
from .fonts import CODE_PAGES

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_MASTER_SELECT = ("elite", "", "condensed", "bold", "twice", "wide", "italic", "underline")
_SWITCHES = {"W": "wide", "-": "underline", "x": "fine"}
_ON = {"E": "bold", "G": "twice", "4": "italic", "\x0f": "condensed", "\x0e": "wide line"}
_OFF = {"F": "bold", "H": "twice", "5": "italic", "\x12": "condensed", "\x14": "wide line"}
_ONLY_OFF = "pRw %"  # proportional and national type and the like are not modelled
_DPI_ACROSS = 360


class Lettering:
    def __init__(self, nine_pins: bool) -> None:
        self._nine_pins, self._modes, self._cpi = nine_pins, set[str](), 10
        self._tables: list[str | None] = [None, "cp437", None, "cp437"]  # None: italics
        self._table = 1

    @property
    def cpi(self) -> float:
        is_condensed = "condensed" in self._modes
        cpi = {10: CONDENSED_CPI, 12: 20, 15: 15}[self._cpi] if is_condensed else self._cpi
        return cpi / 2 if self._modes & {"wide", "wide line"} else cpi

    @property
    def passes(self) -> int:
        """Nine pins make their letter quality by going over a line twice."""
        return 1 + ("twice" in self._modes or (self._nine_pins and "fine" in self._modes))

    def end_line(self) -> None:
        self._modes.discard("wide line")

    def obey(self, name: str, arguments: bytes) -> bool | None:
        """Whether it is understood; None if it has nothing to do with characters."""
        name, number = name.removeprefix("^") or name, arguments[0] if arguments else 0
        if name in _ON:
            self._modes.add(_ON[name])
        elif name in _OFF:
            self._modes.discard(_OFF[name])
        elif name in _SWITCHES:
            (self._modes.add if number & 1 else self._modes.discard)(_SWITCHES[name])
        elif name in ("P", "M", "g"):
            self._cpi = {"P": 10, "M": 12, "g": 15}[name]
        elif name == "!":
            chosen = {mode for bit, mode in enumerate(_MASTER_SELECT) if number >> bit & 1}
            self._modes, self._cpi = self._modes & {"fine"} | chosen, 12 if number & 1 else 10
            return not number & 2
        elif name == "t":
            self._table = number & 3
        elif name == "(t":
            known = {bytes(numbers): page for page, numbers in CODE_PAGES.items()}
            self._tables[number & 3] = known.get(arguments[1:3])
            return bool(self._tables[number & 3]) or arguments[1:] == b"\0\0"
        elif name in _ONLY_OFF:
            return name == "R" or number in (0, ord("0"))
        else:
            return True if name in ("6", "7", "T") else None
        return True

    def dots(self, text: bytes) -> tuple[Bytes, tuple[int, int]]:
        """A sixth of an inch from the top pin down, and its dots to the inch."""
        down, baseline = (216, 21) if self._nine_pins else (180, 20)
        width, table = round(_DPI_ACROSS / self.cpi), self._tables[self._table]
        bold, italic = bool(self._modes & {"bold", "twice"}), "italic" in self._modes
        cells = [
            glyph(bytes([code]).decode(table, "replace"), width, down // 6, baseline, bold, italic)
            if table
            else glyph(chr(code & 127), width, down // 6, baseline, bold, italic or code > 127)
            for code in text
        ]
        dots = np.hstack(cells)
        if "underline" in self._modes:
            dots[baseline + 3 : baseline + 5] = 1
        return dots, (_DPI_ACROSS, down)
