"""Writes PWG raster (PWG 5102.4) in `black_1`, `sgray_8` or `srgb_8`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.jobs.attributes.ipp import media_keyword
from rip.model.pwg_header import SYNC, TYPES, PwgHeader
from rip.model.raster_format import RasterFormat
from rip.model.ticket import QUALITIES

from ..common.driverless import DuplexModel, StripDevice
from .compress import MAX_REPEATS, compress_rows

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

_PIXEL_ROWS = 32  # a strip of these stays in the processor's cache


class PwgDevice(StripDevice):
    Model = DuplexModel

    def __init__(self, job: Job, model: DuplexModel, output: Output) -> None:
        super().__init__(job, model, output)
        self.strip_rows = MAX_REPEATS if job.raster is RasterFormat.DOTS else _PIXEL_ROWS
        self._source = job.profile.trays[job.printer.tray] if job.printer.tray else 0

    def start_job(self) -> None:
        self._write(SYNC)

    def pack_strip(self, rows: Bytes) -> bytes:
        return compress_rows(rows, self._channels)

    def rows_lacking_at_top(self, sheet: Sheet) -> int:
        return 0  # strips do not show in this format

    def write_page(self, sheet: Sheet, sizes: list[int], strips: Iterator[bytes]) -> None:
        self._write(self.page_header(sheet))
        for strip in strips:
            self._write(strip)

    def page_header(self, sheet: Sheet) -> bytes:
        printer, media, kind = self._job.printer, sheet.media, TYPES[self._job.raster]
        cross_feed, feed = self.directions(sheet)
        return PwgHeader(
            width=sheet.width,
            height=sheet.height,
            row_bytes=(sheet.width * kind.pixel_bits + 7) // 8,
            across=sheet.dpi.x,
            down=sheet.dpi.y,
            points_wide=int(media.width * 72 + 1e-6),
            points_long=int(media.height * 72 + 1e-6),
            size_name=media_keyword(media),
            media_type=printer.media_type or "",
            duplex=printer.duplex != "off",
            tumble=printer.duplex == "short",
            cross_feed=cross_feed,
            feed=feed,
            source=self._source,
            quality=QUALITIES[printer.quality],
            space=kind.space,
            bits=kind.pixel_bits // self._channels,
            pixel_bits=kind.pixel_bits,
            colors=self._channels,
        ).pack()
