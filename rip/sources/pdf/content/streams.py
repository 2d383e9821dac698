"""A page's content streams, each with the resources that its names refer to."""

from __future__ import annotations

from typing import Any

from rip.sources.pdf.content.operators import Operators
from rip.sources.pdf.content.spaces import DEVICE_SPACES, Space, read_space
from rip.sources.pdf.objects.filters import MAX_BYTES, decode
from rip.sources.pdf.objects.syntax import parse
from rip.sources.pdf.objects.values import (
    Dictionary,
    Stream,
    UnreadableError,
    entries,
    entry,
    inherited,
    items,
)

MAX_DEPTH = 40  # of forms within forms, as in PDFium
_IMAGE_KEYS = {
    "/BPC": "/BitsPerComponent", "/CS": "/ColorSpace", "/D": "/Decode", "/DP": "/DecodeParms",
    "/F": "/Filter", "/H": "/Height", "/IM": "/ImageMask", "/I": "/Interpolate", "/W": "/Width",
}  # fmt: skip
_IMAGE_NAMES = {
    "/G": "/DeviceGray", "/RGB": "/DeviceRGB", "/CMYK": "/DeviceCMYK", "/I": "/Indexed",
    "/AHx": "/ASCIIHexDecode", "/A85": "/ASCII85Decode", "/LZW": "/LZWDecode",
    "/Fl": "/FlateDecode", "/RL": "/RunLengthDecode", "/CCF": "/CCITTFaxDecode",
    "/DCT": "/DCTDecode",
}  # fmt: skip


class PageStreams:
    """Each stream is tokenized once, whoever asks."""

    def __init__(self, page: Dictionary, catalog: Any) -> None:
        self.page, self.catalog, self.resources = page, catalog, inherited(page, "/Resources")
        self.is_whole = True  # no stream so far is missing or damaged
        self.size = 0  # of those, in bytes
        self._operators: dict[int, tuple[Stream, Operators]] = {}  # each key's object stays alive
        self._spaces: dict[int, tuple[Any, Space]] = {}
        parts = entry(page, "/Contents")
        is_lost = parts is None and page.get("/Contents") is not None
        self._own = self._tokenized([None] if is_lost else items(parts))

    @property
    def content(self) -> Content:
        """Not kept, as the circle would hold the page's memory until a collection."""
        return Content(self, self._own, [self.resources])

    @property
    def around_annotations(self) -> Content:
        return Content(self, self._own, [entry(self.catalog, "/AcroForm", "/DR"), self.resources])

    def operators(self, stream: Stream) -> Operators:
        if id(stream) not in self._operators:
            self._operators[id(stream)] = stream, self._tokenized([stream])
        return self._operators[id(stream)][1]

    def _tokenized(self, streams: list[Any]) -> Operators:
        parts = []
        for stream in streams:
            data, is_whole = decode(stream) if isinstance(stream, Stream) else (b"", False)
            self.is_whole &= is_whole
            self.size += len(data)
            if self.size > MAX_BYTES:
                raise UnreadableError("its content is over 1 GB")
            parts.append(data)
        return Operators(b"\n".join(parts))

    def space(self, value: Any) -> Space:
        if id(value) not in self._spaces:
            self._spaces[id(value)] = value, read_space(value)
        return self._spaces[id(value)][1]


class Content:
    def __init__(self, page: PageStreams, operators: Operators, resources: list[Any]) -> None:
        self.page, self.operators, self._resources = page, operators, resources

    def inner(self, stream: Stream, owner: Any = None) -> Content:
        """Of a form, a tile, or a glyph of the font `owner`. Old files lean on outer resources."""
        own = entry(stream if owner is None else owner, "/Resources")
        return Content(self.page, self.page.operators(stream), [own, *self._resources])

    def resource(self, kind: str, name: str) -> Any:
        found = (entry(resources, kind, name) for resources in self._resources)
        return next((value for value in found if value is not None), None)

    def named_space(self, name: str) -> Any:
        return name if name in DEVICE_SPACES else self.resource("/ColorSpace", name)

    def inline_image(self, start: int, own: int, end: int) -> Stream:
        """As an image of its own, with its abbreviations spelt out."""
        data = self.operators.data
        short = entries(parse(b"<<%s\n>>" % data[start + 2 : own])[0])
        keys = {_IMAGE_KEYS.get(key, key): _spelt_out(value) for key, value in short}
        return Stream(keys | {"/Subtype": "/Image"}, data[own + 3 : end - 2])

    def image_space(self, image: Stream) -> Any:
        """Inline images may name a resource, also as the base of their palette."""
        parts = items(value := entry(image, "/ColorSpace"))
        if len(parts) == 4 and parts[0] == "/Indexed" and isinstance(parts[1], str):
            return (
                value
                if parts[1] in DEVICE_SPACES
                else [parts[0], self.named_space(parts[1]), *parts[2:]]
            )
        return self.named_space(value) if isinstance(value, str) else value

    def colored_glyphs(self, font: Any) -> dict[str, Stream]:
        """The Type 3 glyphs that may choose colours or draw other objects. The rest are shapes."""
        glyphs = {
            n: own for n, own in entries(entry(font, "/CharProcs")) if isinstance(own, Stream)
        }
        for glyph in glyphs.values():
            if glyph.is_shape is None:
                glyph.is_shape = not self.page.operators(glyph).has(b"d0", b"Tf", b"Do")
        return {name: glyph for name, glyph in glyphs.items() if not glyph.is_shape}


def _spelt_out(value: Any) -> Any:
    if isinstance(value, list):
        return [_spelt_out(item) for item in value]
    return _IMAGE_NAMES.get(value, value) if isinstance(value, str) else value


def is_form(value: object) -> bool:
    return isinstance(value, Stream) and entry(value, "/Subtype") == "/Form"


def is_stencil(image: Stream) -> bool:
    return entry(image, "/ImageMask") in (True, 1)
