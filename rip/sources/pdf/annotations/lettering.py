"""Sets the text of a field or a typed note within its box."""

from __future__ import annotations

import io
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfgen.canvas import Canvas

from rip.sources.pdf.content.operators import Operators, last_name, numbers
from rip.sources.pdf.objects.file import PdfFile
from rip.sources.pdf.objects.values import Stream, entry, text
from rip.support.system_fonts import text_fonts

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
_COMPONENTS = {b"g": 1, b"rg": 3, b"k": 4}
_LEADING, _LEAST_SIZE, _MARK_GRAY = 1.15, 4, 0.8


class Style(NamedTuple):
    font: str  # one that reportlab knows
    size: float  # 0 is as large as fits
    color: list[float]
    lacks: str  # the characters that cannot be set


class Layout(NamedTuple):
    align: float = 0  # 0 is left, 1 the centre and 2 right
    wraps: bool = False
    cells: int = 0  # of a comb
    marked: Sequence[int] | None = None  # the chosen rows, if the lines are a list


def read_style(catalog: Any, defaults: bytes, words: str) -> Style:
    """From a default appearance. Its font may be a subset, so a standard one stands in."""
    key, size, color = "/Helv", 0.0, [0.0]
    for operator, start, own, _ in Operators(defaults).only([b"Tf", *_COMPONENTS]):
        operands = defaults[start:own]
        if operator == b"Tf":
            key, size = last_name(operands), abs([0, *numbers(operands)][-1])
        else:
            color = numbers(operands)[-_COMPONENTS[operator] :]
    name = text(entry(catalog, "/AcroForm", "/DR", "/Font", key, "/BaseFont"))
    name = name or _SHORT_NAMES.get(key[1:], key)
    faces = next(faces for family, faces in _FAMILIES.items() if family in name)
    font = faces[("Bold" in name) + 2 * ("Italic" in name or "Oblique" in name)]
    needed = {c for c in words if c.isprintable()}
    lacks = {c for c in needed if not c.encode("cp1252", "ignore")}
    for wider in _unicode_fonts() if lacks else ():
        glyphs = pdfmetrics.getFont(wider).face.charToGlyph  # type: ignore[attr-defined]
        if len(missed := {c for c in needed if ord(c) not in glyphs and c != " "}) < len(lacks):
            font, lacks = wider, missed
        if not lacks:
            break
    lacks |= {c for c in needed if unicodedata.bidirectional(c) in ("R", "AL")}
    return Style(font, size, color, "".join(sorted(lacks)))


def _unicode_fonts() -> Iterator[str]:
    from reportlab.pdfbase.ttfonts import TTFError, TTFont

    for file in (*_UNICODE_FONTS, *text_fonts()):
        try:
            if file not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(TTFont(file, file))
        except TTFError:
            continue
        yield file


def _lines(words: str, font: str, size: float, width: float | None) -> list[str]:
    from reportlab.lib.utils import simpleSplit

    typed = words.expandtabs().splitlines() or [""]
    if width is None:
        return [" ".join(typed)]
    return [line for part in typed for line in simpleSplit(part, font, size, width) or [""]]


def set_words(words: str, style: Style, layout: Layout, width: float, height: float) -> Stream:
    """A form of that size."""
    font, room = style.font, width if layout.wraps else None
    from_top = layout.wraps or layout.marked is not None
    size = style.size or (12 if from_top else max(_LEAST_SIZE, height / _LEADING))
    while True:
        lines = _lines(words, font, size, room) if layout.marked is None else words.split("\n")
        widest = max(pdfmetrics.stringWidth(line, font, size) for line in lines)
        fits = widest <= width and (len(lines) == 1 or len(lines) * size * _LEADING <= height)
        if fits or style.size or layout.marked is not None or size <= _LEAST_SIZE:
            break
        size *= 0.95
    file = io.BytesIO()
    canvas = Canvas(file, (width, height), invariant=True)
    canvas.setFont(font, size)
    step = size * _LEADING
    # A list is scrolled until its first choice shows.
    scrolled = max(0, min(layout.marked or [0]) + 1 - max(1, int(height / step))) * step
    canvas.saveState()
    canvas.setFillGray(_MARK_GRAY)
    for row in layout.marked or ():
        canvas.rect(0, height + scrolled - (row + 1) * step, width, step, stroke=0, fill=1)
    canvas.restoreState()
    setters = {1: canvas.setFillGray, 3: canvas.setFillColorRGB, 4: canvas.setFillColorCMYK}
    setters.get(len(style.color), lambda *_: None)(*style.color)  # type: ignore[operator]
    first = height + scrolled - 0.9 * size if from_top else height / 2 - 0.3 * size
    for row, line in enumerate(lines):
        baseline = first - row * step
        if layout.cells:
            for cell, character in enumerate(line):
                canvas.drawCentredString((cell + 0.5) * width / layout.cells, baseline, character)
        else:
            spare = width - pdfmetrics.stringWidth(line, font, size)
            canvas.drawString(max(0, spare) * layout.align / 2, baseline, line)
    canvas.showPage()
    canvas.save()
    page = PdfFile(file.getvalue()).page(0)
    keys = {"/Subtype": "/Form", "/BBox": [0, 0, width, height], "/Resources": page["/Resources"]}
    content = entry(page, "/Contents")
    return Stream(content | keys, content.raw)
