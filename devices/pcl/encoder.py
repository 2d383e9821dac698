"""PCL raster: monochrome PCL 5, three-plane PCL 5c and four-ink PCL 3."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.jobs.device import Device
from rip.support.errors import RipError
from rip.support.log import log
from rip.support.spelling import flag

from ..common import pjl
from .model import RESOLUTIONS, PclModel
from .paper import CUSTOM, Paper
from .raster import PageRaster, in_printer_order

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.media import Media
    from rip.model.pages import Band, Bytes, Sheet
    from rip.transport.output import Output

_DUPLEX = {"off": 0, "long": 1, "short": 2}
_MAX_COPIES = 99  # old printers' limit


class PclDevice(Device):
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
            settings = {"RESOLUTION": self._dpi} if self._dpi >= 300 else {}
            self._write(pjl.job_start(self._job.title, "PCL", **settings))
        self._write(b"\x1bE")

    def start_page(self, sheet: Sheet) -> None:
        # Any of these commands would push a back side onto a new sheet.
        if sheet.media != self._media and not sheet.back:
            self._write(self._paper_commands(sheet))
            self._media = sheet.media
        self._sheet, self._in_page, self._stored_bytes = sheet, True, 0
        self._raster, self._ending = self._page_raster(sheet), b""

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

    def _page_raster(self, sheet: Sheet) -> PageRaster:
        step, inset = self._units // self._dpi, self._paper(sheet.media).inset * self._units // 300
        return PageRaster(self._model, self._inks, sheet.printable, step, self._dpi, inset)

    def page_encoder(self, sheet: Sheet) -> PageRaster | None:
        return None if self._model.memory_kb else self._page_raster(sheet)  # that needs the dots

    def write_encoded(self, data: bytes, ending: bytes) -> None:
        self._write(data)
        self._ending = ending

    def write_band(self, band: Band) -> None:
        if self._model.memory_kb and not self._warned_of_memory:
            self._count_memory(in_printer_order(band.planes, self._inks), self._model.memory_kb)
        self._write(self._raster.encode(band))

    def _count_memory(self, planes: Bytes, memory_kb: int) -> None:
        """Old lasers keep each row unpacked, up to its last dot."""
        inked = planes[:, :, self._sheet.printable.left // 8 :] != 0
        lengths = inked.shape[2] - inked[:, :, ::-1].argmax(axis=2)
        self._stored_bytes += int(lengths[inked.any(axis=2)].sum())
        if self._stored_bytes > memory_kb * 1024:
            self._warned_of_memory = True
            log.warning(
                "page %d needs more than the printer's %d KB, and may come out in parts; "
                f"lower {flag('dpi')}, or raise memory_kb in the profile if it has more",
                *(self._sheet.number, memory_kb),
            )

    def end_page(self) -> None:
        self._write((self._ending or self._raster.ending()) + b"\x0c")
        self._in_page = False

    def end_job(self) -> None:
        self._write(b"\x1bE" + (pjl.JOB_END if self._model.pjl else b""))

    def abort(self) -> None:
        if self._in_page:
            self.end_page()
        self.end_job()
