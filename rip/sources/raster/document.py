"""CUPS raster, PWG raster and URF streams.

A page is read through once, to check it and to note where its lines start. A page from a pipe is
copied to a temporary file on the way. Bands are then decoded from the file as they are needed.
"""

from __future__ import annotations

import tempfile
import threading
import weakref
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from rip.model.pages import Raster, RasterRequest
from rip.sources.raster.header import DIALECTS, Header, parse_header
from rip.sources.raster.pixels import LineRaster
from rip.support.errors import InputError
from rip.support.raster_lines import expand_lines, index_lines

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

_CHUNK_BYTES = 1 << 20


class RasterDocument:
    forkable = False
    page_count: int | None = None

    def __init__(self, stream: BinaryIO, head: bytes, name: str, rereads: bool) -> None:
        self.dialect, self._stream, self._name = DIALECTS[head[:4]], stream, name
        self._seekable, self._keep = stream.seekable(), rereads
        self.lock = threading.Lock()
        self._position = stream.tell() if self._seekable else 0  # of the next byte to buffer
        self._buffer, self._pages, self._read_count = head, dict[int, RasterPage](), 0
        preamble = self._take(self.dialect.preamble_bytes)
        self._promised = int.from_bytes(preamble[8:]) % 0xFFFFFFFF  # 0 where it is not known
        self._spool: BinaryIO | None = None
        if not self._buffer and not self._more():
            raise InputError(f"{name} has no pages; check the program that made it")

    def _more(self) -> bool:
        """Take what has arrived, without waiting for a full chunk."""
        with self.lock:
            if self._seekable:
                self._stream.seek(self._position)
            chunk = getattr(self._stream, "read1", self._stream.read)(_CHUNK_BYTES)
        self._position += len(chunk)
        self._buffer += chunk
        return bool(chunk)

    def _cut_off(self) -> InputError:
        page = self._read_count + 1
        return InputError(f"{self._name} is cut off in page {page}; check the program that made it")

    def _take(self, count: int) -> bytes:
        while len(self._buffer) < count:
            if not self._more():
                raise self._cut_off()
        taken, self._buffer = self._buffer[:count], self._buffer[count:]
        return taken

    def page(self, index: int) -> RasterPage | None:
        while self._read_count <= index:
            if not self._buffer and not self._more():
                if self._read_count < self._promised:
                    raise self._cut_off()
                return None
            if not self._keep:
                self._pages, self._spool = {}, None
            label = f"{self._name} page {self._read_count + 1}"
            try:
                header = parse_header(self._take(self.dialect.header_bytes), self.dialect)
                self._pages[self._read_count] = self._read_page(header, label)
            except ValueError as error:
                raise InputError(
                    f"{label} is not valid raster: {error}; check the program that made it"
                ) from None
            except OSError as error:
                raise InputError(
                    f"cannot spool {label}: {error.strerror}; free space in $TMPDIR"
                ) from None
            self._read_count += 1
        return self._pages[index]

    def _read_page(self, header: Header, label: str) -> RasterPage:
        file = self._stream
        base = self._position - len(self._buffer)
        if not self._seekable:
            file = self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115
            base = file.seek(0, 2)
        spans = base + header.line_bytes * (np.arange(header.lines)[:, None] + np.arange(2))
        line = 0
        while True:
            if self.dialect.compressed:
                data = np.frombuffer(self._buffer, np.uint8)
                reached = index_lines(data, header.line_bytes, _unit(header), base, line, spans)
            else:
                reached = min(line + len(self._buffer) // header.line_bytes, header.lines)
            if reached < 0:
                raise ValueError("a run passes the end of its line")
            if reached > line:
                used = self._take(int(spans[reached - 1, 1]) - base)
                base, line = base + len(used), reached
                if not self._seekable:
                    file.write(used)
            if line == header.lines:
                break
            if not self._more():
                raise self._cut_off()
        page = RasterPage(self, header, label, file, spans)
        if not self._seekable:
            weakref.finalize(self if self._keep else page, file.close)
        return page

    def close(self) -> None:
        self._pages.clear()


def _unit(header: Header) -> int:
    """The bytes that a run repeats."""
    return (header.pixel_bits + 7) // 8


class RasterPage:
    size_stated = True

    def __init__(
        self,
        document: RasterDocument,
        header: Header,
        label: str,
        file: BinaryIO,
        spans: NDArray[np.int64],
    ) -> None:
        self._document, self._file, self._spans = document, file, spans
        self.header, self.label, self.origin = header, label, header.origin
        self.pixels: tuple[int, int] | None = (header.width, header.height)
        self.size = (header.width / header.dpi[0], header.height / header.dpi[1])
        self.paper: tuple[float, float] | None = header.paper or self.size

    def _lines(self, first: int, stop: int) -> Bytes:
        start, end = int(self._spans[first, 0]), int(self._spans[stop - 1, 1])
        with self._document.lock:
            self._file.seek(start)
            data = np.frombuffer(self._file.read(end - start), np.uint8)
        if len(data) < end - start:
            raise InputError(f"{self.label} changed while it was printed; print it again")
        if not self._document.dialect.compressed:
            return data.reshape(stop - first, -1)
        lines = np.empty((stop - first, self.header.line_bytes), np.uint8)
        white = 255 if self.header.channels in ("w", "rgb") else 0
        expand_lines(data, self._spans[first:stop, 0] - start, _unit(self.header), white, lines)
        return lines

    def raster(self, request: RasterRequest) -> Raster:
        return LineRaster(
            self.header, self._document.dialect.byte_order, self._lines, request.turned
        )
