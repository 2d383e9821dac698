"""Finds the fonts that a page uses, and that are neither in the file nor on this machine."""

import ctypes
import functools
import re
from collections.abc import Callable
from typing import Any

import pypdfium2_raw as pdfium

from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.files import PdfiumFile, PdfiumPage, lock
from rip.sources.pdf.pdfium.objects import TEXT, PageObjects

# PDFium has its own of the standard fonts, which also go by their Windows names.
_STANDARD = re.compile(
    r"(helvetica|arial|times(new)?(roman)?|courier(new|std)?|symbol|zapfdingbats)"
    r"(ps|mt|regular|bold|italic|oblique)*"
)
_PROBE = (
    b"%%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
    b"2 0 obj<</Type/Pages/Count 1/Kids[3 0 R]>>endobj\n"
    b"3 0 obj<</Type/Page/Contents 4 0 R/Resources<</Font<</F<</Type/Font/Subtype/TrueType"
    b"/BaseFont/%s>>>>>>>>endobj\n"
    b"4 0 obj<</Length 20>>stream\nBT /F 9 Tf (H) Tj ET\nendstream endobj\ntrailer<</Root 1 0 R>>"
)


def is_standard(name: str) -> bool:
    return bool(_STANDARD.fullmatch(_letters(name)))


@functools.lru_cache(maxsize=1024)
def findable_name(name: str) -> str | None:
    """PDFium misses an installed family whose plain style is called Book, unless asked so."""
    joined = re.sub(r"[^A-Za-z0-9]", "", name)
    if is_standard(name) or not re.fullmatch(r"[\w ,-]+", name, re.ASCII) or _is_found(name):
        return None
    return next((own for own in (joined + "Book", joined) if own != name and _is_found(own)), None)


def _is_found(name: str) -> bool:
    with lock:
        page = PdfiumPage(PdfiumFile(_PROBE % name.replace(" ", "").encode(), name), 0)
        text = calls.page_object(calls.address_of(page.handle), 0)
        return not _missing_name(calls.as_font(calls.font_of(text)))


def _letters(words: str) -> str:
    return re.sub(r"[\W_]", "", words.lower())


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
    asked, found = _letters(name), _letters(family)
    is_type3 = not size.value and not name
    if is_type3 or is_standard(name) or (found and asked.startswith(found)):
        return None
    return name or "a font without a name"
