"""ESC/POS: receipts as strips of raster, or of 24-dot columns."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import RipError, UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..strips import Strips

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Sheet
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


@record
class EscposModel:
    """A profile's `[escpos]` table. The keys are described in docs/profiles.md."""

    image: str = setting("raster", parsers.choice("raster", "column"))
    buffer_bytes: int = setting(4096, parsers.integer(256, 1 << 20))
    cutter: str = setting("partial", parsers.choice(*_CUTS))
    feed_lines: int = setting(4, parsers.integer(0, 255))
    guard_drawer: bool = setting(False, parsers.boolean)


class EscposDevice(Device):
    """Blank rows are sent as dots too: a feed's unit differs between printers."""

    suffix = ".escpos"
    Model = EscposModel
    options = ("cut",)

    def __init__(self, job: Job, model: EscposModel, output: Output) -> None:
        self._model, self._cut, self._write = model, job.printer.cut, output.write
        self._in_columns = model.image == "column"
        self._has_uncut_paper = False
        if job.inks != "k":
            raise UsageError(
                f"an ESC/POS printer has only black; leave out {flag('color')}", option="color"
            )
        if model.cutter == "none" and "cut" in job.given and self._cut != "none":
            raise UsageError(
                f"profile {job.profile.name} has no cutter; leave out {flag('cut')}", option="cut"
            )

    def start_job(self) -> None:
        self._write(b"\x1b@")

    def start_page(self, sheet: Sheet) -> None:
        self._width = sheet.printable.right
        self._row_bytes = (self._width + 7) // 8
        rows = min(_MAX_STRIP_ROWS, (self._model.buffer_bytes - 8) // self._row_bytes)
        if not rows:
            raise RipError(
                f"a row is larger than the printer's buffer; choose a narrower {flag('media')}",
                option="media",
            )
        rows = _COLUMN_DOTS if self._in_columns else rows // 8 * 8 or rows
        self._strips, self._has_uncut_paper = Strips(rows, sheet.height), True
        if self._in_columns:
            self._write(_CLOSE_SPACING)

    def write_band(self, band: Band) -> None:
        for strip in self._strips.add(band):
            rows = strip.planes[0, :, : self._row_bytes]
            image = _columns(rows, self._width) if self._in_columns else _raster(rows)
            is_guarded = self._model.guard_drawer and _DRAWER_PULSE in image
            self._write(_PULSE_OFF + image + _PULSE_ON if is_guarded else image)

    def end_page(self) -> None:
        if self._in_columns:
            self._write(_USUAL_SPACING)
        if self._cut == "page":
            self._feed_and_cut()

    def _feed_and_cut(self) -> None:
        if self._has_uncut_paper:
            lines = self._model.feed_lines
            cut = _CUTS["none" if self._cut == "none" else self._model.cutter]
            self._write(b"\x1bd%c" % lines * bool(lines) + cut)
            self._has_uncut_paper = False

    def end_job(self) -> None:
        self._feed_and_cut()

    def abort(self) -> None:
        self.end_page()
        self.end_job()


def _raster(rows: Bytes) -> bytes:
    return b"\x1dv0\0" + struct.pack("<HH", rows.shape[1], len(rows)) + rows.tobytes()


def _columns(rows: Bytes, width: int) -> bytes:
    dots = np.zeros((width, _COLUMN_DOTS), np.uint8)
    dots[:, : len(rows)] = np.unpackbits(rows, axis=1, count=width).T
    return b"\x1b*\x21" + struct.pack("<H", width) + np.packbits(dots, axis=1).tobytes() + b"\n"
