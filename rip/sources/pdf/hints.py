"""Guesses from a file's bytes whether its content must be read, as loading a reader takes long.

A guess may err only towards reading. Whatever is unusual, or too long to look through, is read.
"""

from __future__ import annotations

import functools
import mmap
import re
import zlib
from collections.abc import Iterator

from rip.sources.pdf.fonts import findable_name, is_standard

_BUDGET_BYTES = 3 << 20
_MAX_STREAMS, _MAX_NAMES = 3000, 200
_STREAM = re.compile(rb">>\s*stream\r?\n?")
_OBJECT = re.compile(rb"(\d+)\s+\d+\s+obj")
_LENGTH = re.compile(rb"/Length\s+(\d+)\s*[/>]")
_FILTER = re.compile(rb"/Filter\s*(\[[^\]]*\]|/\w+|\d)")
_NOT_CONTENT = re.compile(
    rb"/Subtype\s*/(?!Form)|/Length1|/XRef|/EmbeddedFile|/FunctionType|/N\s+[13]\b"
)
_FORM_OR_TILE = re.compile(rb"/BBox|/Subtype\s*/Form")
_FONT_NAME = re.compile(rb"/BaseFont\s*/([^\s/<>\[(]+)")
_GLYPH = re.compile(rb"[-+.\d\s]*d[01]")
_MASK = re.compile(rb"/G\s+(\d+)\s+\d+\s+R")
_DRAWN = re.compile(rb"(/[^\s/]*)\s+Do")
_PATTERN = re.compile(rb"/[^\s/]*\s+(?:scn|SCN)")
_INK_NAMES = (b"/DeviceCMYK", b"/Separation", b"/DeviceN", b"/CMYK", b"/JPXDecode")
_ALTERS_PICTURES = re.compile(
    rb"/(?:SMask(?!\s*/None)|Mask|ImageMask|JPXDecode|OCG|Default[GR]|TR2?\b(?!\s*/(?:Default|Identity)))"
)
_BLENDS = re.compile(rb"/BM(?!\s*/Normal)")
_CMYK_PROFILE = re.compile(rb"/N\s+4\b")
_CMYK_OPERATORS = [
    re.compile(rb"%s(?<=[\d.\s]\s%s)(?![^\s/\[(<%%])" % (k, k)) for k in (b"k", b"K")
]


class _UnsureError(Exception):
    pass


class Hints:
    def __init__(self, data: bytes | mmap.mmap) -> None:
        self._data, self._room = data, _BUDGET_BYTES
        self._contents: list[tuple[bytes, int, int]] = []
        self.stream_lengths: list[int] = []  # each with the line end after it
        try:
            self._objects: bytes | None = b" ".join(self._read_objects())
        except _UnsureError:
            self._objects = None
        if self._objects is None or b"/Encrypt" in self._objects:
            self._objects, self.stream_lengths = None, []
        self.may_scale_pages = self._objects is None or b"/UserUnit" in self._objects

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise _UnsureError

    def _read_objects(self) -> Iterator[bytes]:
        data, done = self._data, 0
        for _ in range(_MAX_STREAMS):
            found = _STREAM.search(data, done, done + self._room + 1)
            start = found.end() if found else len(data)
            self._spend(start - done)
            yield (objects := data[done:start])
            if not found:
                return
            keys = objects[objects.rfind(b"endobj") + 1 :]
            length = _LENGTH.search(keys)
            stated = start + int(length[1]) if length else start
            ends_there = b"endstream" in data[stated : stated + 16]
            if (done := data.find(b"endstream", stated if ends_there else start)) < 0:
                break
            self.stream_lengths.append(done - start)
            if b"/ObjStm" in keys:
                yield self._inflated(keys, start, done)
            elif _CMYK_PROFILE.search(keys):
                yield b"/CMYK"
            elif _FORM_OR_TILE.search(keys) or not _NOT_CONTENT.search(keys):
                self._contents.append((keys, start, done))
        raise _UnsureError

    def _inflated(self, keys: bytes, start: int, end: int) -> bytes:
        self._spend(end - start)
        data, named = self._data[start:end], _FILTER.search(keys)
        try:
            for name in re.findall(rb"\w+", named[1]) if named else ():
                if name == b"ASCII85Decode":
                    import base64

                    self._spend(20 * len(data))  # it is that much slower
                    data = base64.a85decode(data.partition(b"~")[0], ignorechars=b" \t\r\n\f")
                elif name == b"FlateDecode" and b"/Predictor" not in keys:
                    data = zlib.decompressobj().decompress(data, self._room + 1)
                    self._spend(len(data))
                else:
                    raise _UnsureError
        except (ValueError, zlib.error):
            raise _UnsureError from None
        return data

    @functools.cached_property
    def renames_fonts(self) -> bool:
        """Whether some font may be installed under a name that PDFium has to be given."""
        objects = self._objects or b""
        found = {name.decode("latin-1").replace("#20", " ") for name in _FONT_NAME.findall(objects)}
        names = [name for name in found if not is_standard(name)]
        return len(names) > objects.count(b"/FontFile") and any(map(findable_name, names))

    @functools.cached_property
    def may_blend(self) -> bool:
        return self._objects is None or bool(_BLENDS.search(self._objects))

    @functools.cached_property
    def has_plain_pictures(self) -> bool:
        """Whether nothing in the file masks or hides a picture, or changes its tones."""
        return self._objects is not None and not _ALTERS_PICTURES.search(self._objects)

    @functools.cached_property
    def needs_survey(self) -> bool:
        """Whether a page may have inks, or forms that multiply."""
        if self._objects is None or any(name in self._objects for name in _INK_NAMES):
            return True
        inner = []
        try:
            for keys, start, end in self._contents:
                content = self._inflated(keys, start, end)
                if any(name in content for name in _INK_NAMES):
                    return True
                if any(operator.search(content) for operator in _CMYK_OPERATORS):
                    return True
                if _FORM_OR_TILE.search(keys) or _GLYPH.match(content):
                    inner.append((keys, content))
        except _UnsureError:
            return True
        return bool(inner) and _may_multiply(self._objects, inner)


def _may_multiply(objects: bytes, inner: list[tuple[bytes, bytes]]) -> bool:
    """Whether forms, tiles, masks and glyphs, given by keys and content, may draw one another."""
    numbers = [found[1] if (found := _OBJECT.search(keys)) else b"" for keys, _ in inner]
    drawn = [_DRAWN.findall(content) if b"Do" in content else [] for _, content in inner]
    pictures = _picture_names(objects, {name for names in drawn for name in names}, set(numbers))
    masks, has_type3 = set(_MASK.findall(objects)), b"/CharProcs" in objects
    nested = 0
    for (keys, content), number, names in zip(inner, numbers, drawn, strict=True):
        forms = sum(name not in pictures for name in names)
        nested += forms
        if b"/PaintType" in keys or number in masks or _GLYPH.match(content):
            sets_mask, sets_text = masks and b"gs" in content, has_type3 and b"Tf" in content
            if forms or sets_mask or sets_text or _PATTERN.search(content):
                return True
    return nested > 1 or b"" in numbers


def _picture_names(objects: bytes, names: set[bytes], forms: set[bytes]) -> set[bytes]:
    """Those of the names that no table of resources gives to a form."""
    if not names or len(names) > _MAX_NAMES:
        return set()
    found = re.findall(rb"(%s)\s+(\d+)\s+\d+\s+R" % b"|".join(map(re.escape, names)), objects)
    return {name for name, _ in found} - {name for name, number in found if number in forms}
