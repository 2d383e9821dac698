"""Finds the fonts that a page uses, and that are neither in the file nor on this machine."""

import ctypes
import re
from collections.abc import Callable
from typing import Any

import pypdfium2_raw as pdfium

from rip.sources.pdf import calls
from rip.sources.pdf.objects import TEXT, PageObjects

# PDFium has its own of the standard fonts, which also go by their Windows names.
_STANDARD = re.compile(
    r"(helvetica|arial|times(new)?(roman)?|courier(new|std)?|symbol|zapfdingbats)"
    r"(ps|mt|regular|bold|italic|oblique)*"
)


def missing_fonts(objects: PageObjects) -> list[str]:
    shown = (item for item in objects.painted if item.kind == TEXT)
    fonts = dict.fromkeys(calls.font_of(item.handle) for item in shown if _has_marks(item.extent))
    names = (_missing_name(calls.as_font(font)) for font in fonts if font)
    return list(dict.fromkeys(name for name in names if name))


def _has_marks(extent: tuple[float, ...]) -> bool:
    """A space needs no font. Glyphs that no font has are flat too, but there are many in a row."""
    across, down = extent[2] - extent[0], extent[3] - extent[1]
    return max(across, down) > 0.01


def _name(read: Callable[..., int], font: Any) -> str:
    name = ctypes.create_string_buffer(256)
    read(font, name, len(name))
    return name.value.decode(errors="replace")


def _missing_name(font: Any) -> str | None:
    size = ctypes.c_size_t()
    if pdfium.FPDFFont_GetIsEmbedded(font) or not pdfium.FPDFFont_GetFontData(font, None, 0, size):
        return None
    name = re.sub(r"^[A-Z]{6}\+", "", _name(pdfium.FPDFFont_GetBaseFontName, font))
    family = _name(pdfium.FPDFFont_GetFamilyName, font)
    asked, found = (re.sub(r"[\W_]", "", words.lower()) for words in (name, family))
    is_type3 = not size.value and not name
    if is_type3 or _STANDARD.fullmatch(asked) or (found and asked.startswith(found)):
        return None
    return name or "a font without a name"
