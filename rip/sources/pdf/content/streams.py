"""A page's content streams, each with the resources that its names refer to."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import pikepdf
from pikepdf import Array, Name, Object, Stream

from rip.sources.pdf.content.operators import Operators, last_name
from rip.sources.pdf.content.spaces import DEVICE_SPACES, Space, read_space
from rip.sources.pdf.content.values import (
    UnreadableError,
    entry,
    identity,
    inherited,
    is_dictionary,
    items,
    text,
    unescaped,
)
from rip.sources.pdf.fonts import findable_name

MAX_DEPTH = 40  # of forms within forms, as in PDFium
_MAX_BYTES = 1 << 30
_IMAGE_KEYS = {
    "/BPC": "/BitsPerComponent", "/CS": "/ColorSpace", "/D": "/Decode", "/DP": "/DecodeParms",
    "/F": "/Filter", "/H": "/Height", "/IM": "/ImageMask", "/I": "/Interpolate", "/W": "/Width",
}  # fmt: skip
_IMAGE_NAMES = {
    "G": "DeviceGray", "RGB": "DeviceRGB", "CMYK": "DeviceCMYK", "I": "Indexed",
    "AHx": "ASCIIHexDecode", "A85": "ASCII85Decode", "LZW": "LZWDecode", "Fl": "FlateDecode",
    "RL": "RunLengthDecode", "CCF": "CCITTFaxDecode", "DCT": "DCTDecode",
}  # fmt: skip
_STATES_ITS_COLORS = re.compile(rb"[-+.\d\s]*d0")
_USES_RESOURCES = re.compile(rb"\s(?:Tf|Do)\s")


class PageStreams:
    """Each stream is parted once, whoever asks."""

    def __init__(self, pdf: pikepdf.Pdf, page: Object) -> None:
        self.pdf, self.page = pdf, page
        self.scratch = pikepdf.new()  # owns the streams that are made here, and goes with the page
        self.borrowed: list[pikepdf.Pdf] = []  # that `scratch` has copies from, which are lazy
        self._operators: dict[Hashable, Operators] = {}
        self._spaces: dict[Hashable, Space] = {}
        parts = [part for part in items(page.get("/Contents")) if isinstance(part, Stream)]
        self.resources = inherited(page, "/Resources")
        self._own = _parted(parts)

    @property
    def content(self) -> Content:
        """Not kept, as the circle would hold the page's memory until a collection."""
        return Content(self, self._own, [self.resources])

    @property
    def around_annotations(self) -> Content:
        for_fields = entry(self.pdf.Root, "/AcroForm", "/DR")
        return Content(self, self._own, [for_fields, self.resources])

    def key(self, value: Object) -> Hashable:
        return identity(value), value.is_owned_by(self.scratch)

    def operators(self, stream: Object) -> Operators:
        key = self.key(stream)
        if key not in self._operators:
            self._operators[key] = _parted([stream])
        return self._operators[key]

    def space(self, value: Any) -> Space:
        if not isinstance(value, Object):
            raise UnreadableError("a colour space is missing")
        key = self.key(value)
        if key not in self._spaces:
            self._spaces[key] = read_space(value)
        return self._spaces[key]


def _parted(streams: list[Any]) -> Operators:
    data = b"\n".join(s.read_bytes(pikepdf.StreamDecodeLevel.specialized) for s in streams)
    if len(data) > _MAX_BYTES:
        raise UnreadableError("its content is over 1 GB")
    return Operators(data)


class Content:
    def __init__(self, page: PageStreams, operators: Operators, resources: list[Any]) -> None:
        self.page, self.operators = page, operators
        self._resources = [found for found in resources if is_dictionary(found)]
        self._found: dict[tuple[str, bytes], Any] = {}

    def inner(self, stream: Object, owner: Object | None = None) -> Content:
        """Of a form, a tile, or a glyph of the font `owner`. Old files lean on outer resources."""
        own = entry(stream if owner is None else owner, "/Resources")
        return Content(self.page, self.page.operators(stream), [own, *self._resources])

    def resource(self, kind: str, operands: bytes) -> Any:
        """What the last name among an operator's operands refers to, or None."""
        if (kind, operands) not in self._found:
            name = last_name(operands)
            self._found[kind, operands] = name and self._look_up(kind, name)
        return self._found[kind, operands]

    def _look_up(self, kind: str, name: bytes) -> Any:
        plain = unescaped(name)
        key = Name(plain.decode()) if plain.isascii() and plain[1:] else Object.parse(name)
        tables = (resources.get(kind) for resources in self._resources)
        return next((table[key] for table in tables if is_dictionary(table) and key in table), None)

    def space_object(self, operands: bytes) -> Any:
        name = last_name(operands) or b""
        device = name[1:].decode("latin-1") in DEVICE_SPACES
        return Name(name.decode()) if device else self.resource("/ColorSpace", operands)

    def inline_image(self, start: int, own: int, end: int) -> Stream:
        """As an image of its own, with its abbreviations spelt out."""
        data = self.operators.data
        keys = Object.parse(b"<<" + data[start:own].partition(b"BI")[2] + b">>")
        image = self.page.scratch.make_stream(data[own + 3 : end - 2], Subtype=Name.Image)
        for key, value in keys.items():
            if key not in ("/L", "/Length"):
                image[_IMAGE_KEYS.get(key, key)] = _spelt_out(value)
        return image

    def image_space(self, image: Object) -> Any:
        """Inline images may name a resource, also as the base of their palette."""
        value = image.get("/ColorSpace")
        parts = items(value)
        if len(parts) == 4 and text(parts[0]) == "Indexed" and isinstance(parts[1], Name):
            return Array([parts[0], self.space_object(parts[1].unparse(resolved=True)), *parts[2:]])
        return self.space_object(value.unparse(resolved=True)) if isinstance(value, Name) else value


def _spelt_out(value: Any) -> Any:
    if isinstance(value, Array):
        return Array([_spelt_out(item) for item in value])
    if isinstance(value, Name) and text(value) in _IMAGE_NAMES:
        return Name("/" + _IMAGE_NAMES[text(value)])
    return value


def is_form(value: object) -> bool:
    return isinstance(value, Stream) and text(value.get("/Subtype")) == "Form"


def has_transfer(state: Any) -> bool:
    transfers = (entry(state, key) for key in ("/TR", "/TR2"))
    return any(own is not None and text(own) not in ("Identity", "Default") for own in transfers)


def new_font_name(font: Any) -> str | None:
    """Of a font that is not embedded, and that PDFium finds only by this other name."""
    about = entry(font, "/FontDescriptor")
    if text(entry(font, "/Subtype")) not in ("Type1", "TrueType") or (
        is_dictionary(about) and any(f"/FontFile{n}" in about for n in ("", 2, 3))
    ):
        return None
    return findable_name(text(font.get("/BaseFont")))


def busy_glyphs(font: Any) -> dict[str, Stream]:
    """The Type 3 glyphs that may choose colours or draw other objects. The rest are mere shapes."""
    glyphs = entry(font, "/CharProcs")
    return {
        name: glyph
        for name, glyph in (glyphs.items() if is_dictionary(glyphs) else ())
        if isinstance(glyph, Stream)
        and (_STATES_ITS_COLORS.match(data := glyph.read_bytes()) or _USES_RESOURCES.search(data))
    }
