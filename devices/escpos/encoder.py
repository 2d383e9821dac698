"""Receipts as strips of dots, and as lines in the printer's own font."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

import numpy as np

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import RipError
from rip.support.records import record
from rip.support.spelling import flag

from ..common.code_pages import code_pages_parser
from ..common.strips import Strips
from ..common.thermal import ReceiptDevice, check_job
from . import fonts

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Sheet
    from rip.model.typed_text import TypedPage, Typewriter
    from rip.transport.output import Output

_COLUMN_DOTS = 24
_MAX_STRIP_ROWS = 248  # some printers read only the height's low byte
# A line feeds at least its own height. The spacing's unit differs between printers, so one that
# is less than 24 dots in each of them leaves no seam.
_CLOSE_SPACING, _USUAL_SPACING = b"\x1b3\x10", b"\x1b2"
# These first feed the last row past the cutter, which only the printer knows the place of.
_CUTS = {"partial": b"\x1dVB\0", "full": b"\x1dVA\0", "none": b""}
# A printer obeys DLE DC4 wherever it meets it, in an image too, and opens its cash drawer.
_DRAWER_PULSE = b"\x10\x14\x01"
_PULSE_OFF, _PULSE_ON = b"\x1d(D\3\0\x14\1\0", b"\x1d(D\3\0\x14\1\1"
_OPEN_DRAWER = b"\x1bp%c\x32\xfa"  # on for 100 ms, and off for 500


def _raster(rows: Bytes, width: int) -> bytes:
    return b"\x1dv0\0" + struct.pack("<HH", rows.shape[1], len(rows)) + rows.tobytes()


def _graphics(rows: Bytes, width: int) -> bytes:
    """Stored in black at full size, and then printed."""
    store = b"0p0\1\1" + b"1" + struct.pack("<HH", width, len(rows)) + rows.tobytes()
    return b"\x1d(L" + struct.pack("<H", len(store)) + store + b"\x1d(L\2\0" + b"02"


def _columns(rows: Bytes, width: int) -> bytes:
    dots = np.zeros((width, _COLUMN_DOTS), np.uint8)
    dots[:, : len(rows)] = np.unpackbits(rows, axis=1, count=width).T
    return b"\x1b*\x21" + struct.pack("<H", width) + np.packbits(dots, axis=1).tobytes() + b"\n"


_IMAGES = {"raster": _raster, "graphics": _graphics, "column": _columns}


@record
class EscposModel:
    """A profile's `[escpos]` table. The keys are described in docs/labels.md."""

    image: str = setting("raster", parsers.choice(*_IMAGES))
    buffer_bytes: int = setting(4096, parsers.integer(256, 1 << 20))
    cutter: str = setting("partial", parsers.choice(*_CUTS))
    feed_lines: int = setting(4, parsers.integer(0, 255))
    guard_drawer: bool = setting(False, parsers.boolean)
    drawer: int = setting(1, parsers.integer(1, 2))
    code_pages: tuple[str, ...] = setting(("cp437",), code_pages_parser(fonts.CODE_PAGES))


class EscposDevice(ReceiptDevice):
    """Blank rows of a picture are sent as dots too: a feed's unit differs between printers."""

    Model = EscposModel

    def __init__(self, job: Job, model: EscposModel, output: Output) -> None:
        super().__init__(job, output)
        check_job(job, model.cutter != "none")
        self._model, self._font = model, fonts.Font(job.dpi, model.code_pages)
        self._in_columns = model.image == "column"
        self._typed: TypedPage | None = None
        self._is_closely_spaced = False

    @staticmethod
    def typewriter(model: EscposModel, job: Job) -> Typewriter:
        return fonts.typewriter(job.dpi, model.code_pages)

    def start_job(self) -> None:
        drawer = _OPEN_DRAWER % (self._model.drawer - 1)
        self._write(b"\x1b@" + drawer * self._options["drawer"])

    def start_page(self, sheet: Sheet) -> None:
        self._width = sheet.printable.right
        self._row_bytes = (self._width + 7) // 8
        room = min(self._model.buffer_bytes, 0xFFFF) - (
            15 if self._model.image == "graphics" else 8
        )
        if not (rows := min(_MAX_STRIP_ROWS, room // self._row_bytes)):
            raise RipError(
                f"a row is larger than the printer's buffer; choose a narrower {flag('media')}",
                option="media",
            )
        self._strip_rows = _COLUMN_DOTS if self._in_columns else rows // 8 * 8 or rows
        self._strips, self._typed = Strips(self._strip_rows, sheet.height), None

    def start_typed_page(self, sheet: Sheet, page: TypedPage) -> None:
        self.start_page(sheet)
        if page.lines:
            self._typed, self._drawn = page, [np.zeros((0, self._row_bytes), np.uint8)]

    def write_band(self, band: Band) -> None:
        if self._typed:
            self._drawn.append(band.planes[0, :, : self._row_bytes].copy())
            return
        for strip in self._strips.add(band):
            self._print_strip(strip.planes[0, :, : self._row_bytes])

    def _print_strip(self, rows: Bytes) -> None:
        image = _IMAGES[self._model.image](rows, self._width)
        if self._model.guard_drawer and _DRAWER_PULSE in image:
            image = _PULSE_OFF + image + _PULSE_ON
        self._print(self._spacing(self._in_columns) + image, has_ink=bool(rows.any()))

    def _spacing(self, is_close: bool) -> bytes:
        was_close, self._is_closely_spaced = self._is_closely_spaced, is_close
        return b"" if is_close == was_close else _CLOSE_SPACING if is_close else _USUAL_SPACING

    def _print_typed(self, page: TypedPage) -> None:
        """Each line feeds itself. What lies between two lines is drawn, or else fed as lines."""
        drawn, place, dpi = np.concatenate(self._drawn), 0.0, self._job.dpi.y
        for line in (*page.lines, None):
            top = line.top if line else page.end
            between = drawn[round(place * dpi) : round(top * dpi)]
            if between.any():
                for row in range(0, len(between), self._strip_rows):
                    self._print_strip(between[row : row + self._strip_rows])
            elif line:
                self._print(b"\n" * round((top - place) * fonts.LINES_PER_INCH))
            if line:
                self._print(self._spacing(False) + self._font.type(line), has_ink=True)
            place = top + 1 / fonts.LINES_PER_INCH

    def end_page(self) -> None:
        if typed := self._typed:
            self._typed = None
            self._print_typed(typed)
        self._print(self._spacing(False))
        super().end_page()

    def ending(self) -> bytes:
        lines = self._model.feed_lines
        cut = _CUTS["none" if self._options["cut"] == "none" else self._model.cutter]
        return self._spacing(False) + b"\x1bd%c" % lines * bool(lines) + cut
