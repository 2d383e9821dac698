"""Chooses fonts for plain text: Courier if it will do, else fonts that are on this machine."""

import functools
import unicodedata

from reportlab.pdfbase import pdfmetrics, ttfonts

from rip.support.errors import InputError
from rip.support.system_fonts import text_fonts

COURIER = "Courier"


def in_courier(character: str) -> bool:
    return bool(character.encode("cp1252", errors="ignore"))


@functools.lru_cache(maxsize=16)
def _load(path: str) -> ttfonts.TTFont | None:
    try:
        font = ttfonts.TTFont(path, path)
    except Exception:  # reportlab fails in many ways on a file that is no font
        return None
    pdfmetrics.registerFont(font)
    return font


class Fonts:
    def __init__(self, characters: set[str], asked: str | None) -> None:
        if asked and not _load(asked):
            raise InputError(f"cannot load font {asked}; give a TrueType file")
        visible = (c for c in characters if unicodedata.category(c) not in ("Cf", "Zs"))
        is_western = not asked and all(map(in_courier, visible))
        self._paths = [] if is_western else [*filter(None, [asked]), *text_fonts()]

    def having(self, character: str) -> str | None:
        """A registered font's name."""
        for path in self._paths:
            if (font := _load(path)) and ord(character) in font.face.charToGlyph:
                return path
        return COURIER if in_courier(character) else None
