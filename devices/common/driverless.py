"""What the driverless formats share: whole sheets in packed strips, with their backs turned."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.model.pages import Band
from rip.model.pwg_header import SHEET_BACKS
from rip.model.raster_format import RasterFormat
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import RipError
from rip.support.records import record

from .strips import Strips

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

# By the printer's rule and the bound edge: a back's directions across and along the feed.
_BACKS = {
    ("flipped", "long"): (1, -1),
    ("flipped", "short"): (-1, 1),
    ("rotated", "long"): (-1, -1),
    ("manual-tumble", "short"): (-1, -1),
}
_REVERSED_BITS = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")
_IN_MEMORY_BYTES = 16 << 20


@record
class DuplexModel:
    """The keys are described in docs/driverless.md."""

    sheet_back: str = setting("normal", parsers.choice(*SHEET_BACKS))


class StripDevice(Device):
    """A page is written only once it is whole: a printer takes a short one for a damaged job."""

    strip_rows: int

    def __init__(self, job: Job, model: DuplexModel, output: Output) -> None:
        self._job, self._write = job, output.write
        self._back = _BACKS.get((model.sheet_back, job.printer.duplex), (1, 1))
        self._channels = 3 if job.raster is RasterFormat.SRGB else 1
        self._page = _HeldStrips()

    def pack_strip(self, rows: Bytes) -> bytes:
        """Perhaps in another process."""
        raise NotImplementedError

    def write_page(self, sheet: Sheet, sizes: list[int], strips: Iterator[bytes]) -> None:
        """The packed strips come in the order that they are sent."""
        raise NotImplementedError

    def directions(self, sheet: Sheet) -> tuple[int, int]:
        return self._back if sheet.back else (1, 1)

    def page_encoder(self, sheet: Sheet) -> _StripEncoder:
        across, along = self.directions(sheet)

        def pack(rows: Bytes) -> bytes:
            if across < 0 and self._job.raster is RasterFormat.DOTS:
                rows = mirrored(rows, sheet.width)
            elif across < 0:
                rows = rows.view(f"V{self._channels}")[:, ::-1].copy().view(np.uint8)
            return self.pack_strip(rows[::along])

        return _StripEncoder(pack, self.strip_rows, sheet.height, self.rows_lacking_at_top(sheet))

    def rows_lacking_at_top(self, sheet: Sheet) -> int:
        """Of the upright sheet's first strip. The short strip is the one that is sent last."""
        return -sheet.height % self.strip_rows if self.directions(sheet)[1] < 0 else 0

    def start_page(self, sheet: Sheet) -> None:
        self._sheet, self._encoder = sheet, self.page_encoder(sheet)
        self._page = _HeldStrips()

    def write_band(self, band: Band) -> None:
        for strip in self._encoder.strips(band):
            self._page.add(strip)

    def write_encoded(self, data: bytes, ending: bytes) -> None:
        end = 0
        while (start := end + 4) <= len(data):
            end = start + int.from_bytes(data[end:start])
            self._page.add(data[start:end])

    def end_page(self) -> None:
        step = self.directions(self._sheet)[1]
        with contextlib.closing(self._page) as page:
            self.write_page(self._sheet, page.sizes[::step], page.strips(step))

    def abort(self) -> None:
        self._page.close()


class _HeldStrips:
    """A page's packed strips. What is over `_IN_MEMORY_BYTES` goes to a temporary file."""

    def __init__(self) -> None:
        self.sizes: list[int] = []
        self._held: list[bytes | int] = []  # a strip, or its place in the file
        self._total = 0
        self._file: IO[bytes] | None = None

    def add(self, strip: bytes) -> None:
        self.sizes.append(len(strip))
        self._total += len(strip)
        if self._total <= _IN_MEMORY_BYTES:
            self._held.append(strip)
            return
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            self._held.append(self._file.tell())
            self._file.write(strip)
            self._file.flush()
        except OSError as error:
            raise RipError(
                f"cannot spool a page: {error.strerror}; make room in {tempfile.gettempdir()}"
            ) from None

    def strips(self, step: int) -> Iterator[bytes]:
        for held, size in zip(self._held[::step], self.sizes[::step], strict=True):
            if isinstance(held, bytes):
                yield held
            elif self._file:
                self._file.seek(held)
                yield self._file.read(size)

    def close(self) -> None:
        self._held.clear()
        if self._file:
            with contextlib.suppress(OSError):  # a full disk has been reported
                self._file.close()


class _StripEncoder:
    def __init__(self, pack: Callable[[Bytes], bytes], rows: int, height: int, lack: int) -> None:
        self._pack, self._strips, self._lack = pack, Strips(rows, height + lack), lack

    def strips(self, band: Band) -> Iterator[bytes]:
        if self._lack and not band.top:
            filled = Band(0, np.pad(band.planes, ((0, 0), (self._lack, 0), (0, 0))))
        else:
            filled = band._replace(top=band.top + self._lack)
        for top, planes in self._strips.add(filled):
            yield self._pack(planes[0, 0 if top else self._lack :])

    def encode(self, band: Band) -> bytes:
        """Each strip after its length."""
        return b"".join(part for s in self.strips(band) for part in (len(s).to_bytes(4), s))

    def ending(self) -> bytes:
        return b""


def mirrored(rows: Bytes, width: int) -> Bytes:
    """Packed rows from right to left, with their padding still at the end."""
    turned, padding = _REVERSED_BITS[rows[:, ::-1]], -width % 8
    shifted: Bytes = np.left_shift(turned, padding, dtype=np.uint8)
    if padding:
        shifted[:, :-1] |= turned[:, 1:] >> 8 - padding
    return shifted
