"""Chooses fonts for plain text: Courier if it will do, else fonts that are on this machine."""

import os
from collections.abc import Iterator
from pathlib import Path

from reportlab.pdfbase import pdfmetrics, ttfonts

from rip.support.errors import RipError

_FOLDERS = (
    "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts",
    "/System/Library/Fonts", "/Library/Fonts", "C:/Windows/Fonts",
)  # fmt: skip
# Fixed-width fonts first; the rest only fill in what those lack.
_FILES = (
    "DejaVuSansMono.ttf", "LiberationMono-Regular.ttf", "NotoSansMono-Regular.ttf", "FreeMono.ttf",
    "consola.ttf", "Courier New.ttf", "DejaVuSans.ttf", "wqy-microhei.ttc",
    "DroidSansFallbackFull.ttf", "NanumGothic.ttf",
)  # fmt: skip


def choose_fonts(characters: set[str], asked: str | None) -> dict[str, str]:
    """A registered font's name for each character that some font has."""
    in_courier = {c: "Courier" for c in characters if c.encode("cp1252", errors="ignore")}
    if not asked and in_courier.keys() == characters:
        return in_courier
    chosen: dict[str, str] = {}
    for path in filter(None, (asked, *_installed())):
        try:
            font = ttfonts.TTFont(path, path)
        except Exception:  # reportlab fails in many ways on a file that is no font
            if path == asked:
                raise RipError(f"cannot load font {asked}; give a TrueType file") from None
            continue
        if found := {c for c in characters - chosen.keys() if ord(c) in font.face.charToGlyph}:
            pdfmetrics.registerFont(font)
            chosen |= dict.fromkeys(found, path)
        if chosen.keys() == characters:
            break
    return in_courier | chosen


def _installed() -> Iterator[str]:
    found = {
        file: str(Path(folder, file))
        for root in _FOLDERS
        for folder, _, files in os.walk(os.path.expanduser(root))
        for file in files
    }
    return (found[file] for file in _FILES if file in found)
