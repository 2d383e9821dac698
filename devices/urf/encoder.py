"""Writes Apple raster in 8-bit gray or sRGB."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.model.ticket import QUALITIES
from rip.support.errors import UsageError
from rip.support.spelling import flag

from ..pwg.encoder import PwgDevice
from .header import FILE_HEADER, MEDIA_TYPES, PAGE_HEADER, SGRAY, SIDES, SRGB, UrfHeader

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Sheet
    from rip.transport.output import Output

    from ..common.driverless import DuplexModel


class UrfDevice(PwgDevice):
    def __init__(self, job: Job, model: DuplexModel, output: Output) -> None:
        super().__init__(job, model, output)
        if job.dpi.x != job.dpi.y:
            raise UsageError(
                f"Apple raster has square pixels; give {flag('dpi')} one number", option="dpi"
            )
        if self._source > 255:
            raise UsageError("Apple raster's tray codes end at 255; correct the profile's trays")

    def start_job(self) -> None:
        self._write(FILE_HEADER)

    def page_header(self, sheet: Sheet) -> bytes:
        printer = self._job.printer
        media_type = printer.media_type or "auto"
        header = UrfHeader(
            pixel_bits=8 * self._channels,
            space=SRGB if self._channels == 3 else SGRAY,
            sides=SIDES[printer.duplex],
            quality=QUALITIES[printer.quality],
            media_type=MEDIA_TYPES.index(media_type if media_type in MEDIA_TYPES else "other"),
            source=self._source,
            width=sheet.width,
            height=sheet.height,
            dpi=sheet.dpi.x,
        )
        return PAGE_HEADER.pack(*header)
