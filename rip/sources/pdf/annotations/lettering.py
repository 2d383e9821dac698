"""Sets the text of a field or a typed note within its box."""

from __future__ import annotations

import ctypes
import functools
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pypdfium2_raw as pdfium

from rip.sources.pdf.annotations.sketch import COLOR_OPERATORS, Rectangle, Sketch
from rip.sources.pdf.content.operators import Operators, last_name, numbers
from rip.sources.pdf.objects.values import Dictionary, Stream, entry, text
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
    "HeBo": "Bold", "TiRo": "Times", "TiBo": "TimesBold", "TiIt": "TimesItalic", "Cour": "Courier"
}  # fmt: skip
_COMPONENTS = {operator: count for count, operator in COLOR_OPERATORS.items()}
_LEADING, _LEAST_SIZE, _MARK_GRAY = 1.15, 4, 0.8


class Font(NamedTuple):
    resource: Dictionary
    code: Callable[[str], bytes]  # of a character; empty if it has none
    width: Callable[[str], float]  # of a character, in ems


class Style(NamedTuple):
    font: Font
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
    font = _standard_font(faces[("Bold" in name) + 2 * ("Italic" in name or "Oblique" in name)])
    needed = {c for c in words if c.isprintable()}
    lacks = {c for c in needed if not font.code(c)}
    for wider in (
        filter(None, map(_installed_font, (*_UNICODE_FONTS, *text_fonts()))) if lacks else ()
    ):
        if len(missed := {c for c in needed if not wider.code(c)}) < len(lacks):
            font, lacks = wider, missed
        if not lacks:
            break
    lacks |= {c for c in needed if unicodedata.bidirectional(c) in ("R", "AL")}
    return Style(font, size, color, "".join(sorted(lacks)))


@functools.cache
def _standard_font(name: str) -> Font:
    """PDFium has their widths, and is far quicker to ask than reportlab is to import."""
    font, found = (
        pdfium.FPDFText_LoadStandardFont(pdfium.FPDF_CreateNewDocument(), name.encode()),
        ctypes.c_float(),
    )

    def width(character: str) -> float:
        return found.value if pdfium.FPDFFont_GetGlyphWidth(font, ord(character), 1, found) else 0

    resource = {
        "/Type": "/Font",
        "/Subtype": "/Type1",
        "/BaseFont": f"/{name}",
        "/Encoding": "/WinAnsiEncoding",
    }
    return Font(
        resource, lambda character: character.encode("cp1252", "ignore"), functools.cache(width)
    )


@functools.cache
def _installed_font(file: str) -> Font | None:
    from reportlab.pdfbase.ttfonts import TTFError, TTFontFile

    try:
        face: Any = TTFontFile(file)
    except TTFError:
        return None
    glyphs, widths = face.charToGlyph, [1000 * own[0] / face.unitsPerEm for own in face.hmetrics]
    about = {"/Flags": 4, "/FontFile2": Stream({}, Path(face.filename).read_bytes())}
    part = {
        "/Subtype": "/CIDFontType2",
        "/FontDescriptor": about,
        "/CIDToGIDMap": "/Identity",
        "/W": [0, widths],
    }
    whole = {"/Type": "/Font", "/Subtype": "/Type0", "/Encoding": "/Identity-H"}
    return Font(
        whole | {"/BaseFont": f"/{face.name.decode('latin-1')}", "/DescendantFonts": [part]},
        lambda character: glyphs[ord(character)].to_bytes(2) if ord(character) in glyphs else b"",
        lambda character: widths[glyphs[ord(character)]] / 1000 if ord(character) in glyphs else 0,
    )


def _wrapped(words: str, font: Font, ems: float) -> Iterator[str]:
    for paragraph in words.expandtabs().splitlines() or [""]:
        line, used = list[str](), -font.width(" ")
        for word in paragraph.split():
            if (used := used + sum(map(font.width, f" {word}"))) > ems and line:
                yield " ".join(line)
                line, used = [], sum(map(font.width, word))
            line.append(word)
        yield " ".join(line)


def set_words(words: str, style: Style, layout: Layout, width: float, height: float) -> Stream:
    """A form of that size."""
    font, is_list, sketch = style.font, layout.marked is not None, Sketch()
    from_top = layout.wraps or is_list
    size = style.size or (12 if from_top else max(_LEAST_SIZE, height / _LEADING))
    lines = words.split("\n") if is_list else [" ".join(words.expandtabs().splitlines())]
    while True:
        lines = list(_wrapped(words, font, width / size)) if layout.wraps else lines
        lengths = [size * sum(map(font.width, line)) for line in lines]
        fits = max(lengths) <= width and (len(lines) == 1 or len(lines) * size * _LEADING <= height)
        if fits or style.size or is_list or size <= _LEAST_SIZE:
            break
        size *= 0.95
    step = size * _LEADING
    # A list is scrolled until its first choice shows.
    top = height + max(0, min(layout.marked or [0]) + 1 - max(1, int(height / step))) * step
    for row in layout.marked or ():
        sketch.color([_MARK_GRAY])
        sketch.box(Rectangle(0, top - (row + 1) * step, width, top - row * step))
        sketch.add(b"f 0 g")
    sketch.color(style.color)
    first = top - 0.9 * size if from_top else height / 2 - 0.3 * size
    for row, (line, length) in enumerate(zip(lines, lengths, strict=True)):
        pieces = [(max(0, width - length) * layout.align / 2, line)]
        if layout.cells:
            cell = width / layout.cells
            pieces = [((n + 0.5) * cell - size * font.width(c) / 2, c) for n, c in enumerate(line)]
        for x, piece in pieces:
            codes = b"".join(map(font.code, piece)).hex().encode()
            sketch.add(b"BT")
            sketch.add(b"Tm /F 1 Tf <%s> Tj ET" % codes, size, 0, 0, size, x, first - row * step)
    keys = {
        "/Subtype": "/Form",
        "/BBox": [0, 0, width, height],
        "/Resources": {"/Font": {"/F": font.resource}},
    }
    return Stream(keys, b"\n".join(sketch.parts))
