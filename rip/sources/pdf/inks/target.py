"""The small PDF that is written for one page, with a page for each pass."""

from __future__ import annotations

import io
from collections.abc import Collection
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name, Object, Stream

from rip.sources.pdf.content.values import UnreadableError, entry, inherited

_ENCODING = ("/Length", "/Filter", "/DecodeParms")
_OF_NO_USE = ("/Metadata", "/PieceInfo", "/Alternates", "/OPI", "/StructParent", "/StructParents")


class Target:
    def __init__(self, source: pikepdf.Pdf, page: Object) -> None:
        self._pdf, self._page = pikepdf.new(), page
        if (layers := entry(source.Root, "/OCProperties")) is not None:
            self._pdf.Root.OCProperties = self.copy(layers)

    def copy(self, value: Any, depth: int = 0) -> Any:
        """An indirect object is copied only once, so that layers and fonts stay themselves."""
        if not isinstance(value, Object) or value.is_owned_by(self._pdf):
            return value
        if value.is_indirect:
            return self._pdf.copy_foreign(value)
        if depth > 64:
            raise UnreadableError("its objects nest too deeply")
        if isinstance(value, Array):
            return Array([self.copy(item, depth + 1) for item in value])
        if isinstance(value, Dictionary):
            return self.dictionary(value, depth=depth + 1)
        return Object.parse(value.unparse())

    def dictionary(self, source: Any, without: Collection[str] = (), depth: int = 0) -> Dictionary:
        copied = Dictionary()
        for key, value in source.items():
            if value is not None and key not in without and key not in _OF_NO_USE:
                copied[key] = self.copy(value, depth)
        return copied

    def stream(
        self, data: bytes, like: Any = None, without: Collection[str] = (), **keys: Any
    ) -> Stream:
        """New data, not compressed, with the other keys of `like`."""
        own = Dictionary() if like is None else self.dictionary(like, (*_ENCODING, *without))
        stream = self._pdf.make_stream(data, own)
        for key, value in keys.items():
            stream["/" + key] = value
        return stream

    def same_data(self, like: Stream, without: Collection[str] = (), **keys: Any) -> Stream:
        """The data as it is compressed."""
        encoding = {key[1:]: self.copy(like[key]) for key in _ENCODING[1:] if key in like}
        kept = {key: value for key, value in encoding.items() if value is not None}
        return self.stream(like.read_raw_bytes(), like, without, **kept, **keys)

    def indirect(self, value: Object) -> Object:
        return self._pdf.make_indirect(value)

    def add_page(self, content: bytes, resources: Dictionary, group: Dictionary | None) -> None:
        page = Dictionary(Type=Name.Page, Contents=self.stream(content), Resources=resources)
        for key in ("/MediaBox", "/CropBox", "/Rotate"):
            if (value := inherited(self._page, key)) is not None:
                page[key] = self.copy(value)
        if group is not None:
            page.Group = group
        pages = self._pdf.Root.Pages
        page.Parent = pages
        pages.Kids.append(self.indirect(page))
        pages.Count = len(pages.Kids)

    def save(self) -> bytes:
        file = io.BytesIO()
        self._pdf.save(
            file,
            compress_streams=False,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            fix_metadata_version=False,
        )
        return file.getvalue()
