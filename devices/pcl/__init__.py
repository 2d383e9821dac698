"""PCL raster: monochrome PCL 5, three-plane PCL 5c and four-ink PCL 3."""

from __future__ import annotations

import logging
import unicodedata
from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support.errors import RipError

from .adaptive import BlockEncoder
from .compress import RowEncoder
from .model import PclModel
from .paper import CUSTOM, Paper

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.media import Media
    from rip.model.pages import Band, Bytes, Sheet
    from rip.transport.output import Output

UEL = b"\x1b%-12345X"
RESOLUTIONS = (75, 100, 150, 200, 300, 600, 1200)
_DUPLEX = {"off": 0, "long": 1, "short": 2}
_MAX_COPIES = 99  # old printers' limit


class PclDevice(Device):
    suffix = ".pcl"
    Model = PclModel

    def __init__(self, job: Job, model: PclModel, output: Output) -> None:
        self._job, self._model, self._write = job, model, output.write
        self._dpi, self._units = job.dpi.x, max(job.dpi.x, 300)
        self._inks = model.planes if job.inks != "k" else "k"
        self._media: Media | None = None
        self._in_page = self._warned_of_memory = False
        self.makes_copies = model.copies and job.order.copies <= _MAX_COPIES
        profile = job.profile
        if job.dpi.x != job.dpi.y or self._dpi not in RESOLUTIONS or self._units % self._dpi:
            raise RipError(f"PCL has no {job.dpi} dpi; use 150, 300 or 600")
        insets = [self._paper(media).inset for media in profile.media] or [CUSTOM.inset]
        if profile.margins.left * 300 + 0.01 < max(insets):
            raise RipError(
                f"profile {profile.name} has a left margin that PCL cannot reach; make it 0.25in"
            )

    def _paper(self, media: Media) -> Paper:
        """Where code 100 would ask for an envelope, B5 paper goes as a custom size."""
        job = self._job
        is_paper = self._model.b5_is_envelope and "envelope" not in (job.printer.tray or "")
        if media.name == "b5" and is_paper and job.profile.custom_media:
            return CUSTOM
        return self._model.paper(media)

    def start_job(self) -> None:
        if self._model.pjl:
            lines = [f'JOB NAME="{_pjl_text(self._job.title)}"', "ENTER LANGUAGE=PCL"]
            if self._dpi >= 300:
                lines.insert(1, f"SET RESOLUTION={self._dpi}")
            self._write(UEL + "".join(f"@PJL {line}\r\n" for line in lines).encode("ascii"))
        self._write(b"\x1bE")

    def start_page(self, sheet: Sheet) -> None:
        # Any of these commands would push a back side onto a new sheet.
        if sheet.media != self._media and not sheet.back:
            self._write(self._paper_commands(sheet))
            self._media = sheet.media
        self._sheet, self._in_page, self._stored_bytes = sheet, True, 0
        self._encoder: RowEncoder | None = None

    def _paper_commands(self, sheet: Sheet) -> bytes:
        printer, profile, media = self._job.printer, self._job.profile, sheet.media
        commands = b"\x1b&l%dX" % sheet.copies if sheet.copies > 1 else b""
        if profile.duplex:
            commands += b"\x1b&l%dS" % _DUPLEX[printer.duplex]
        if printer.tray:
            commands += b"\x1b&l%dH" % profile.trays[printer.tray]
        if (code := self._paper(media).code) == CUSTOM.code:
            commands += b"\x1b&f%di%dJ" % (round(media.width * 720), round(media.height * 720))
        # Size and orientation reset the top margin, so it is cleared after them.
        commands += b"\x1b&l%da0o0l0E" % code
        return commands + (b"\x1b&u%dD" % self._units if self._units != 300 else b"")

    def write_band(self, band: Band) -> None:
        """Rows pack best from one of the sheet's bytes, and start there until a dot lies left."""
        planes, left = self._in_printer_order(band.planes), self._sheet.printable.left
        if self._model.memory_kb and not self._warned_of_memory:
            self._count_memory(planes, self._model.memory_kb)
        split = planes.shape[1]
        if left % 8 and (not self._encoder or self._encoder.left != left):
            split = next(iter(np.flatnonzero(planes[:, :, left // 8].any(axis=0))), split)
        self._write_rows(planes, band.top, 0, split, -(-left // 8) * 8)
        self._write_rows(planes, band.top, split, planes.shape[1], left)

    def _count_memory(self, planes: Bytes, memory_kb: int) -> None:
        """Old lasers keep each row unpacked, up to its last dot."""
        inked = planes[:, :, self._sheet.printable.left // 8 :] != 0
        lengths = inked.shape[2] - inked[:, :, ::-1].argmax(axis=2)
        self._stored_bytes += int(lengths[inked.any(axis=2)].sum())
        if self._stored_bytes > memory_kb * 1024:
            self._warned_of_memory = True
            logging.getLogger("rip").warning(
                "page %d needs more than the printer's %d KB, and may come out in parts; "
                "lower --dpi, or raise memory_kb in the profile if it has more",
                *(self._sheet.number, memory_kb),
            )

    def _write_rows(self, planes: Bytes, top: int, first: int, stop: int, left: int) -> None:
        if not self._encoder or left < self._encoder.left:
            inked = np.flatnonzero(planes[:, first:stop].any(axis=(0, 2)))
            if not len(inked):
                if self._encoder:
                    self._encoder.skip(stop - first)
                return
            first += int(inked[0])
            self._start_raster(left, top + first)
        assert self._encoder
        self._write(self._encoder.encode(planes, first, stop))

    def _in_printer_order(self, planes: Bytes) -> Bytes:
        if self._inks == "cmy":
            return np.bitwise_or(planes[:3], planes[3:])  # three inks together print black
        return planes[[3, 0, 1, 2]] if self._inks == "kcmy" else planes

    def _start_raster(self, left: int, top: int) -> None:
        self._end_raster()
        step, width = self._units // self._dpi, self._sheet.printable.right - left
        x = left * step - self._paper(self._sheet.media).inset * self._units // 300
        commands = b"\x1b*p%dx%dY\x1b*t%dR" % (x, top * step, self._dpi)
        if self._model.raster_size:
            commands += b"\x1b*r0f%dS" % width
        if self._inks != "k":
            commands += b"\x1b*r-%dU" % len(self._inks)
        model, modes = self._model, tuple(mode for mode in self._model.compression if mode != 5)
        # Mode 9 cannot be within a block, and on screened pages it saves more than blocks do.
        if 5 in model.compression and 9 not in modes and self._inks == "k":
            self._write(commands + b"\x1b*r1A\x1b*b5M")
            self._encoder = BlockEncoder(left, width)
        else:
            self._write(commands + b"\x1b*r1A")
            self._encoder = RowEncoder(len(self._inks), left, width, modes, model.skip_rows, step)

    def _end_raster(self) -> None:
        if self._encoder:
            self._write(self._encoder.finish() + self._model.end_command)
            self._encoder = None

    def end_page(self) -> None:
        self._end_raster()
        self._write(b"\x0c")
        self._in_page = False

    def end_job(self) -> None:
        self._write(b"\x1bE" + (UEL + b"@PJL EOJ\r\n" + UEL if self._model.pjl else b""))

    def abort(self) -> None:
        if self._in_page:
            self.end_page()
        self.end_job()


def _pjl_text(text: str) -> str:
    """PJL has no escapes: a string is up to 80 printable characters other than the quote."""
    plain = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" and c != '"' else "_" for c in plain)[:80] or "rip"
