"""Opens an SVG. Typst's library converts it to PDF, in a folder that holds nothing else."""

from __future__ import annotations

import copy
import gzip
import re
import tempfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

import typst

from rip.sources.svg import colors, fonts, self_contained
from rip.support.errors import InputError
from rip.support.log import log

MAX_BYTES = 256 << 20
NAMESPACE = "http://www.w3.org/2000/svg"
# PDF/A wants a date.
_PAGE = """#set document(date: datetime(year: 2000, month: 1, day: 1))
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#image("drawing.svg")"""
_ABSOLUTE_LENGTH = r"\s*[-+.\deE]+\s*(px|pt|pc|in|cm|mm|em)?\s*"


def svg_to_pdf(path: str, name: str) -> tuple[bytes, bool] | None:
    """The PDF, and whether the drawing states its size. None for text that only starts like SVG."""
    data = _read(path, name)
    try:
        root = ElementTree.fromstring(_decoded(data.lstrip()))  # it resolves no outside entity
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        if not re.search(rb"<\?xml|xmlns|viewBox=|\0", data):
            return None
        raise InputError(f"{name} is a damaged or cut-off SVG ({error}); save it again") from None
    if root.tag == "svg":  # as it stands within a web page
        root.set("xmlns", NAMESPACE)
    colors.simplify_colors(root)
    losses = self_contained.strip_and_list_losses(root, data)
    has_text = any(self_contained.tag_of(element) == "text" for element in root.iter())
    installed = typst.Fonts(include_system_fonts=has_text)
    if has_text:
        losses += fonts.choose_fonts(root, installed.families())
    try:
        pdf, lacks_letters = _convert(root, installed), _lacks_letters(root, installed)
    except (typst.TypstError, RecursionError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} cannot be drawn ({cause}); save it as PDF or PNG") from None
    if lacks_letters:
        losses.append("has characters that no installed font has; install one, or outline its text")
    for loss in dict.fromkeys(losses):
        log.warning("%s %s", name, loss)
    sides = (root.get("width", ""), root.get("height", ""))
    return pdf, any(re.fullmatch(_ABSOLUTE_LENGTH, side) for side in sides)


def _read(path: str, name: str) -> bytes:
    with open(path, "rb") as file:
        try:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(MAX_BYTES + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{name} is damaged or cut off ({error}); get a whole copy") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is over {MAX_BYTES >> 20} MB of SVG; save it as PDF")
    return data


def _decoded(data: bytes) -> str | bytes:
    """The XML parser cannot itself read encodings such as Shift JIS."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", data, re.I)
    return data.decode(declared[1].decode()) if declared else data


def _convert(
    root: ElementTree.Element, installed: typst.Fonts, standards: Sequence[Literal["a-2b"]] = ()
) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "drawing.svg").write_bytes(ElementTree.tostring(root, "utf-8"))
        (page := Path(folder, "page.typ")).write_text(_PAGE)
        compiler = typst.Compiler(str(page), root=folder, font_paths=installed)
        pdf = compiler.compile(format="pdf", pdf_standards=list(standards))
    assert isinstance(pdf, bytes)
    return pdf


def _lacks_letters(root: ElementTree.Element, installed: typst.Fonts) -> bool:
    """PDF/A forbids the glyph that stands in for a missing letter."""
    if all(text.isascii() for text in root.itertext()):
        return False
    # In some fonts that glyph is blank, and text that draws nothing is dropped before the check.
    underlined = copy.copy(root)
    underlined.attrib = root.attrib | {"text-decoration": "underline"}
    try:
        _convert(underlined, installed, ["a-2b"])
    except typst.TypstError as error:
        return "could not be displayed" in str(error)
    return False
