"""Sets the text of a field or a typed note within its box."""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING, NamedTuple

import pikepdf
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfgen.canvas import Canvas

from rip.sources.pdf.content.operators import last_name, numbers
from rip.sources.pdf.content.values import entry, text

if TYPE_CHECKING:
    from rip.sources.pdf.content.streams import PageStreams

_UNICODE_FONTS = (
    "DejaVuSans.ttf",
    "NotoSans-Regular.ttf",
    "LiberationSans-Regular.ttf",
    "arial.ttf",
)
_FAMILIES = {
    "Courier": ("Courier", "Courier-Bold", "Courier-Oblique", "Courier-BoldOblique"),
    "Times": ("Times-Roman", "Times-Bold", "Times-Italic", "Times-BoldItalic"),
    "": ("Helvetica", "Helvetica-Bold", "Helvetica-Oblique", "Helvetica-BoldOblique"),
}
_SHORT_NAMES = {
    "HeBo": "Bold",
    "TiRo": "Times",
    "TiBo": "TimesBold",
    "TiIt": "TimesItalic",
    "Cour": "Courier",
}
_LEADING, _LEAST_SIZE = 1.15, 4


class Style(NamedTuple):
    font: str  # one that reportlab knows
    size: float  # 0 is as large as fits
    color: list[float]
    lacks: str  # the characters that no font has


class Layout(NamedTuple):
    align: float = 0  # 0 is left, 1 the centre and 2 right
    wraps: bool = False
    cells: int = 0  # of a comb


def read_style(page: PageStreams, defaults: bytes, words: str) -> Style:
    """From a default appearance. Its font may be a subset, so a standard one stands in."""
    chosen = re.findall(rb"(/\S+\s+[-+.\d]+)\s+Tf", defaults) or [b"/Helv 0"]
    key = (last_name(chosen[-1]) or b"").decode("latin-1")
    name = text(entry(page.pdf.Root, "/AcroForm", "/DR", "/Font", key, "/BaseFont"))
    name = name or _SHORT_NAMES.get(key[1:], key)
    faces = next(faces for family, faces in _FAMILIES.items() if family in name)
    font = faces[("Bold" in name) + 2 * ("Italic" in name or "Oblique" in name)]
    colors = re.findall(rb"((?:[.\d]+\s+){1,4})(g|rg|k)\b", defaults) or [(b"0", b"g")]
    color = numbers(colors[-1][0])[-{b"g": 1, b"rg": 3, b"k": 4}[colors[-1][1]] :]
    lacks = {c for c in words if c.isprintable() and not c.encode("cp1252", "ignore")}
    if lacks and (wider := _unicode_font()):
        font, glyphs = wider, pdfmetrics.getFont(wider).face.charToGlyph  # type: ignore[attr-defined]
        lacks = {c for c in lacks if ord(c) not in glyphs}
    return Style(font, abs((numbers(chosen[-1]) or [0])[-1]), color, "".join(sorted(lacks)))


def _unicode_font() -> str | None:
    from reportlab.pdfbase.ttfonts import TTFError, TTFont

    for file in _UNICODE_FONTS:
        try:
            if file not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(TTFont(file, file))
        except TTFError:
            continue
        return file
    return None


def _lines(words: str, font: str, size: float, width: float | None) -> list[str]:
    from reportlab.lib.utils import simpleSplit

    typed = words.expandtabs().splitlines() or [""]
    if width is None:
        return [" ".join(typed)]
    return [line for part in typed for line in simpleSplit(part, font, size, width) or [""]]


def set_words(
    page: PageStreams, words: str, style: Style, layout: Layout, width: float, height: float
) -> pikepdf.Object:
    """A form of that size."""
    font, room = style.font, width if layout.wraps else None
    size = style.size or (12 if layout.wraps else max(_LEAST_SIZE, height / _LEADING))
    while True:
        lines = _lines(words, font, size, room)
        widest = max(pdfmetrics.stringWidth(line, font, size) for line in lines)
        fits = widest <= width and (len(lines) == 1 or len(lines) * size * _LEADING <= height)
        if fits or style.size or size <= _LEAST_SIZE:
            break
        size *= 0.95
    file = io.BytesIO()
    canvas = Canvas(file, (width, height), invariant=True)
    canvas.setFont(font, size)
    setters = {1: canvas.setFillGray, 3: canvas.setFillColorRGB, 4: canvas.setFillColorCMYK}
    setters.get(len(style.color), lambda *_: None)(*style.color)  # type: ignore[operator]
    first = height - 0.9 * size if layout.wraps else height / 2 - 0.3 * size
    for row, line in enumerate(lines):
        baseline = first - row * size * _LEADING
        if layout.cells:
            for cell, character in enumerate(line):
                canvas.drawCentredString((cell + 0.5) * width / layout.cells, baseline, character)
        else:
            spare = width - pdfmetrics.stringWidth(line, font, size)
            canvas.drawString(max(0, spare) * layout.align / 2, baseline, line)
    canvas.showPage()
    canvas.save()
    page.borrowed.append(lettered := pikepdf.open(file))
    return page.scratch.copy_foreign(lettered.pages[0].as_form_xobject())
