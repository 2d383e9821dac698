"""Writes a PDF whose pages are stacks of image strips, a page at a time and in reading order."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from isal import isal_zlib

from ..common.driverless import DuplexModel, StripDevice
from .driver import START
from .ipp import ticket_comment

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

_CATALOG, _PAGES = 1, 2  # the numbers of these objects


def image_stream(
    data: bytes, width: int, rows: int, channels: int, bits: int, coding: str
) -> bytes:
    entries = (
        f"/Width {width}\n/ColorSpace /Device{'RGB' if channels == 3 else 'Gray'}\n"
        f"/Height {rows}\n/Filter /{coding}\n/Subtype /Image\n/Length {len(data)}\n"
        f"/Type /XObject\n/BitsPerComponent {bits}\n"
    )
    return _stream(entries, data)


def _stream(entries: str, data: bytes) -> bytes:
    return b"<<\n%s>>\nstream\n%s\nendstream" % (entries.encode(), data)


def deflate(samples: Bytes) -> bytes:
    return isal_zlib.compress(np.ascontiguousarray(samples).data, 2)


class PdfDevice(StripDevice):
    """A printer turns a PDF's back sides itself."""

    start, strip_rows, opens_strip = START, 256, "q"
    inset = 0.01  # of a pixel: renderers round edges outwards, so each keeps inside the grid

    def __init__(self, job: Job, model: DuplexModel | None, output: Output) -> None:
        super().__init__(job, model or DuplexModel(), output)
        self._size, self._offsets, self._pages = 0, array("q", [0] * (_PAGES + 1)), list[int]()

    def pack_strip(self, rows: Bytes) -> bytes:
        """In as few bits as hold it, so that the printer takes black text and dots as such."""
        pixels = rows.reshape(len(rows), -1, self._channels)
        if pixels.min() == 255:
            return b""
        gray, width = pixels[..., 0], pixels.shape[1]
        if not all(np.array_equal(gray, pixels[..., n]) for n in range(1, self._channels)):
            return image_stream(deflate(rows), width, len(rows), 3, 8, "FlateDecode")
        if (gray + np.uint8(1)).max() > 1:
            return image_stream(deflate(gray), width, len(rows), 1, 8, "FlateDecode")
        return image_stream(deflate(np.packbits(gray, 1)), width, len(rows), 1, 1, "FlateDecode")

    def _put(self, data: bytes) -> None:
        self._write(data)
        self._size += len(data)

    def _add(self, body: bytes, number: int | None = None) -> None:
        if number is None:
            number = len(self._offsets)
            self._offsets.append(0)
        self._offsets[number] = self._size
        self._put(b"%d 0 obj\n%s\nendobj\n" % (number, body))

    def write_page(self, sheet: Sheet, sizes: list[int], strips: Iterator[bytes]) -> None:
        if not self._size:
            self._put(self.start + ticket_comment(self._job, sheet))
        self._pages.append(page := len(self._offsets))
        across, down = (72 / dots for dots in sheet.dpi)
        inset = self.inset
        size = f"{(sheet.width - inset) * across:.9g} {(sheet.height - inset) * down:.9g}"
        tops = [n * self.strip_rows for n, count in enumerate(sizes) if count]
        images = "".join(f"/Image{n} {page + 2 + n} 0 R\n" for n in range(len(tops)))
        self._add(
            f"<<\n/Type /Page\n/Parent {_PAGES} 0 R\n/Resources <<\n/XObject <<\n{images}>>\n>>\n"
            f"/MediaBox [ 0 0 {size} ]\n"
            f"/Contents [ {page + 1} 0 R ]\n>>".encode()
        )
        content = f"{across:.9g} 0 0 {down:.9g} 0 0 cm\n"
        for n, top in enumerate(tops):
            rows = min(self.strip_rows, sheet.height - top)
            bottom = sheet.height - top - rows
            matrix = (sheet.width - 3 * inset, 0, 0, rows - 3 * inset, inset, bottom + inset)
            place = " ".join(f"{number:.9g}" for number in matrix)
            content += f"{self.opens_strip}\n{place} cm\n/Image{n} Do Q\n"
        self._add(_stream(f"/Length {len(content)}\n", content.encode()))
        for strip in filter(None, strips):
            self._add(strip)

    def end_job(self) -> None:
        kids = "".join(f"{page} 0 R " for page in self._pages)
        self._add(f"<<\n/Type /Catalog\n/Pages {_PAGES} 0 R\n>>".encode(), _CATALOG)
        tree = f"<<\n/Count {len(self._pages)}\n/Type /Pages\n/Kids [ {kids}]\n>>"
        self._add(tree.encode(), _PAGES)
        count = len(self._offsets)
        places = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets[1:])
        self._write(
            f"xref\n0 {count}\n0000000000 65535 f \n{places}trailer\n<<\n/Size {count}\n"
            f"/Root {_CATALOG} 0 R\n>>\nstartxref\n{self._size}\n%%EOF\n".encode()
        )

    def abort(self) -> None:
        super().abort()
        if self._pages:
            self.end_job()
