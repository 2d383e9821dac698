"""Finds the fonts that a page uses, and that are neither in the file nor on this machine."""

import ctypes
import functools
import re
from collections.abc import Callable
from typing import Any

import pypdfium2_raw as pdfium

from rip.sources.pdf.objects.values import entry, text
from rip.sources.pdf.pdfium.files import PdfiumFile, PdfiumPage, lock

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


def _is_standard(name: str) -> bool:
    return bool(_STANDARD.fullmatch(_letters(name)))


def new_font_name(font: Any) -> str | None:
    """Of a font that is not embedded, and that PDFium finds only by this other name."""
    is_embedded = any(entry(font, "/FontDescriptor", f"/FontFile{n}") for n in ("", 2, 3))
    is_simple = entry(font, "/Subtype") in ("/Type1", "/TrueType")
    return _findable_name(text(entry(font, "/BaseFont"))) if is_simple and not is_embedded else None


@functools.lru_cache(maxsize=1024)
def _findable_name(name: str) -> str | None:
    """PDFium misses an installed family whose plain style is called Book, unless asked so."""
    joined = re.sub(r"[^A-Za-z0-9]", "", name)
    if _is_standard(name) or not re.fullmatch(r"[\w ,-]+", name, re.ASCII) or _is_found(name):
        return None
    return next((own for own in (joined + "Book", joined) if own != name and _is_found(own)), None)


def _is_found(name: str) -> bool:
    with lock:
        page = PdfiumPage(PdfiumFile(_PROBE % name.replace(" ", "").encode(), name), 0)
        return not missing_name(
            pdfium.FPDFTextObj_GetFont(pdfium.FPDFPage_GetObject(page.handle, 0))
        )


def _letters(words: str) -> str:
    return re.sub(r"[\W_]", "", words.lower())


def _name(read: Callable[..., int], font: Any) -> str:
    name = ctypes.create_string_buffer(256)
    read(font, name, len(name))
    return name.value.decode(errors="replace")


def missing_name(handle: Any) -> str | None:
    font, size = ctypes.cast(handle, pdfium.FPDF_FONT), ctypes.c_size_t()
    if pdfium.FPDFFont_GetIsEmbedded(font) or not pdfium.FPDFFont_GetFontData(font, None, 0, size):
        return None
    name = re.sub(r"^[A-Z]{6}\+", "", _name(pdfium.FPDFFont_GetBaseFontName, font))
    family = _name(pdfium.FPDFFont_GetFamilyName, font)
    asked, found = _letters(name), _letters(family)
    is_type3 = not size.value and not name
    if is_type3 or _is_standard(name) or (found and asked.startswith(found)):
        return None
    return name or "a font without a name"
