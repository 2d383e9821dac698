"""Finds a file's objects and pages, as they are asked for.

A sound file needs only its cross-reference table. pikepdf opens one that is encrypted or damaged;
importing it for every file would add a fifth to a short job.
"""

from __future__ import annotations

import contextlib
import functools
import io
import itertools
import logging
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from rip.sources.pdf.objects.filters import contents
from rip.sources.pdf.objects.syntax import parse
from rip.sources.pdf.objects.values import (
    Dictionary,
    Reference,
    Stream,
    UnreadableError,
    entry,
    floats,
    number,
    pairs,
    resolved,
)

if TYPE_CHECKING:
    import mmap

    import pikepdf

_START = re.compile(rb"startxref\s+(\d{1,15})")
_SUBSECTION = re.compile(rb"\s*(?:xref\s+)?(?:(\d{1,9}) +(\d{1,9})\s+|trailer)")
_HEADER = re.compile(rb"\s*(\d{1,10})\s+\d+\s+obj")
_STREAM, _END = re.compile(rb"\s*stream *\r?\n?"), re.compile(rb"\s*endstream")
_ROW = re.compile(rb"(\d{10}) \d{5} ([fn])")
_FREE, _AT_OFFSET, _IN_STREAM = range(3)
_serials = itertools.count()

# Where each object's row lies, and how to read its kind and place there.
_Section = tuple[dict[int, int], Callable[[int], tuple[int, int]]]


class PdfFile:
    def __init__(
        self, data: bytes | mmap.mmap, path: str | None = None, password: str = ""
    ) -> None:
        self.data, self._path, self._password = data, path, password
        self._serial = next(_serials)
        self.close()

    def __repr__(self) -> str:
        return f"<PDF {self._serial}>"  # so that a reference's tells it from any other

    def forget(self) -> None:
        """Frees what has been parsed. Between pages only, as objects are told apart by identity."""
        self._objects: dict[int, Any] = {}
        self._object_streams: dict[int, tuple[bytes, dict[int, int]]] = {}
        self.__dict__.pop("_mended", None)

    def close(self) -> None:
        """All of this refers back to the file, and would keep it open until a collection."""
        self.forget()
        self.__dict__.pop("_trailer", None)
        self._sections: list[_Section] = []
        self._pages: list[Any] = []
        self._more_pages: Iterator[Any] | None = None

    @property
    def catalog(self) -> Any:
        if self._trailer is None:
            raise UnreadableError("its table of objects is damaged")
        return entry(self._trailer, "/Root")

    def page(self, index: int) -> Dictionary:
        self._more_pages = self._more_pages or self._walk_page_tree()
        self._pages += itertools.islice(self._more_pages, max(0, index + 1 - len(self._pages)))
        if index >= len(self._pages) or not isinstance(page := resolved(self._pages[index]), dict):
            raise UnreadableError("its list of pages is damaged")
        return page

    def _walk_page_tree(self) -> Iterator[Any]:
        waiting, seen = [entry(self.catalog, "/Pages")], set()
        while waiting:
            kids = entry(resolved(node := waiting.pop()), "/Kids")
            if not isinstance(kids, list):
                yield node
            elif (key := node.number if isinstance(node, Reference) else -id(node)) not in seen:
                seen.add(key)
                waiting += reversed(kids)

    @functools.cached_property
    def _trailer(self) -> Any:
        with contextlib.suppress(UnreadableError):
            trailer = self._read_sections()
            if "/Encrypt" not in trailer and entry(trailer, "/Root", "/Pages"):
                return trailer
        self._sections, self._objects = [], {}
        with contextlib.suppress(UnreadableError), _mending():
            return parse(self._mended.trailer.unparse(resolved=True), 0, self._load)[0]
        return None

    def _read_sections(self) -> Dictionary:
        if not (start := _START.match(self.data, self.data.rfind(b"startxref"))):
            raise UnreadableError("its table of objects is missing")
        places, trailers = [int(start[1])], []
        for at in places:  # which grows meanwhile
            is_table = self.data[at : at + 8].lstrip().startswith(b"xref")
            trailers.append(self._read_table(at) if is_table else self._read_packed_table(at))
            older = (int(number(trailers[-1].get(key))) for key in ("/XRefStm", "/Prev"))
            places += [
                place for place in older if 0 < place < len(self.data) and place not in places
            ]
        return trailers[0]

    def _read_table(self, at: int) -> Dictionary:
        def read(row: int) -> tuple[int, int]:
            if not (found := _ROW.match(self.data, row)):
                raise UnreadableError("its table of objects is damaged")
            return _AT_OFFSET if found[2] == b"n" else _FREE, int(found[1])

        rows: dict[int, int] = {}
        while (found := _SUBSECTION.match(self.data, at)) and found[1]:
            at = min(found.end() + 20 * int(found[2]), len(self.data))
            rows.update(zip(itertools.count(int(found[1])), range(found.end(), at, 20)))
        if not found or not isinstance(keys := parse(self.data, found.end(), self._load)[0], dict):
            raise UnreadableError("its table of objects is damaged")
        self._sections.append((rows, read))
        return keys

    def _read_packed_table(self, at: int) -> Dictionary:
        keys: Dictionary = self._object_at(at)
        data, widths = contents(keys), [int(width) for width in floats(entry(keys, "/W"))]
        if len(widths) != 3 or min(widths) < 0 or not widths[1]:
            raise UnreadableError("its table of objects is damaged")

        def read(row: int) -> tuple[int, int]:
            kind = int.from_bytes(data[row : row + widths[0]]) if widths[0] else _AT_OFFSET
            return kind, int.from_bytes(data[row + widths[0] : row + widths[0] + widths[1]])

        runs = pairs(entry(keys, "/Index")) or [(0, number(entry(keys, "/Size")))]
        numbers = itertools.chain(*(range(int(first), int(first + n)) for first, n in runs))
        self._sections.append(
            (dict(zip(numbers, range(0, len(data), sum(widths)), strict=False)), read)
        )
        return keys

    def _load(self, wanted: int, generation: int) -> Any:
        if wanted not in self._objects:
            self._objects[wanted] = None  # to any that it needs itself
            try:
                value = self._from_table(wanted)
            except (UnreadableError, RecursionError):
                value = self._from_pikepdf(wanted, generation)
            self._objects[wanted] = None if isinstance(value, Reference) else value
        return self._objects[wanted]

    def _from_table(self, wanted: int) -> Any:
        if not self._sections:
            raise UnreadableError("it has no table of objects")
        for kind, place in (read(rows[wanted]) for rows, read in self._sections if wanted in rows):
            if kind == _AT_OFFSET:
                return self._object_at(place, wanted)
            if kind == _IN_STREAM:
                data, starts = self._object_stream(place)
                return parse(data, starts.get(wanted, len(data)), self._load)[0]
        return None

    def _object_at(self, at: int, wanted: int | None = None) -> Any:
        header = _HEADER.match(self.data, min(at, len(self.data)))
        if not header or wanted not in (None, int(header[1])):
            raise UnreadableError("an object is not in its place")
        value, at = parse(self.data, header.end(), self._load)
        if not (isinstance(value, dict) and (start := _STREAM.match(self.data, at))):
            return value
        end = min(start.end() + max(0, int(number(entry(value, "/Length")))), len(self.data))
        if not _END.match(self.data, end):
            raise UnreadableError("a stream has the wrong length")
        return Stream(value, memoryview(self.data)[start.end() : end])

    def _object_stream(self, wanted: int) -> tuple[bytes, dict[int, int]]:
        if wanted not in self._object_streams:
            data = contents(stream := self._load(wanted, 0))
            first = min(max(0, int(number(entry(stream, "/First")))), len(data))
            index = list(map(int, re.findall(rb"\d{1,10}", data[:first])))
            starts = dict(zip(index[::2], (first + at for at in index[1::2]), strict=False))
            self._object_streams[wanted] = data, starts
        return self._object_streams[wanted]

    def _from_pikepdf(self, wanted: int, generation: int) -> Any:
        import pikepdf

        with _mending():
            value = self._mended.get_object(wanted, generation)
            if isinstance(value, pikepdf.Stream):
                keys = parse(value.stream_dict.unparse(resolved=True), 0, self._load)[0]
                return Stream(keys, value.read_raw_bytes())
            if isinstance(value, pikepdf.Object):
                return parse(value.unparse(resolved=True), 0, self._load)[0]
            return value if value is None or isinstance(value, bool) else float(value)

    @functools.cached_property
    def _mended(self) -> pikepdf.Pdf:
        import pikepdf

        logging.getLogger("pikepdf").setLevel(logging.CRITICAL)  # what it mends is no news

        def opened(secret: bytes) -> pikepdf.Pdf:
            return pikepdf.open(
                self._path or io.BytesIO(self.data),
                password=secret,
                inherit_page_attributes=False,
                access_mode=pikepdf.AccessMode.mmap,  # forked workers would share a file's position
            )

        try:
            return opened(self._password.encode(errors="surrogateescape"))
        except pikepdf.PasswordError:  # before AES-256, a password is not UTF-8
            return opened(self._password.encode("latin-1", "replace"))


@contextlib.contextmanager
def _mending() -> Iterator[None]:
    import pikepdf

    try:
        yield
    except (pikepdf.PdfError, pikepdf.PasswordError) as error:
        raise UnreadableError(str(error)) from None
