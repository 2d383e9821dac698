"""PCL XL in PJL. Each ink is a set of 1-bit images at the engine's resolution."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.jobs.device import Device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import RipError, UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..common import pjl
from .images import PageImages
from .syntax import MEDIA_SIZES, ROP_AND, Attribute, Operator, Value, command

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Sheet
    from rip.transport.output import Output

_BINDINGS = {"short": 0, "long": 1}
_MAX_DOTS, _MAX_COPIES = 65535, 999
_LITTLE_ENDIAN, _ERROR_PAGE = 1, 2


@record
class PclXlModel:
    """A profile's `[pclxl]` table. The keys are described in docs/profiles.md."""

    delta_row: bool = setting(True, parsers.boolean)
    copies: bool = setting(True, parsers.boolean)


class PclXlDevice(Device):
    Model = PclXlModel

    def __init__(self, job: Job, model: PclXlModel, output: Output) -> None:
        self._job, self._model, self._write = job, model, output.write
        self._in_page = False
        self.makes_copies = model.copies and job.order.copies <= _MAX_COPIES
        if job.dpi.x != job.dpi.y:
            raise UsageError(f"PCL XL has no {job.dpi} dpi; give {flag('dpi', 600)}", option="dpi")
        if job.printer.tray and job.profile.trays[job.printer.tray] > 255:
            raise RipError(f"profile {job.profile.name} has a tray above 255; correct its number")

    def start_job(self) -> None:
        job, protocol = self._job, b"2;1" if self._model.delta_row else b"2;0"
        mode = "GRAYSCALE" if job.inks == "k" else "COLOR"
        session: dict[Attribute, Value] = {
            Attribute.UNITS_PER_UNIT: (job.dpi.x, job.dpi.y),
            Attribute.UNIT: 0,
            Attribute.ERROR_REPORT: _ERROR_PAGE,
        }
        source: dict[Attribute, Value] = {
            Attribute.SOURCE_TYPE: 0,
            Attribute.BYTE_ORDER: _LITTLE_ENDIAN,
        }
        self._write(
            pjl.job_start(job.title, "PCLXL", RESOLUTION=job.dpi.x, RENDERMODE=mode)
            + b") HP-PCL XL;%s;Comment rip\n" % protocol
            + command(Operator.BEGIN_SESSION, session)
            + command(Operator.OPEN_DATA_SOURCE, source)
        )

    def start_page(self, sheet: Sheet) -> None:
        if max(sheet.width, sheet.height) > _MAX_DOTS:
            raise RipError(
                f"PCL XL's pages have at most {_MAX_DOTS} dots a side; lower {flag('dpi')}"
            )
        printer, media = self._job.printer, sheet.media
        page: dict[Attribute, Value] = {Attribute.ORIENTATION: 0}
        if media.name in MEDIA_SIZES:
            page[Attribute.MEDIA_SIZE] = MEDIA_SIZES[media.name]
        else:
            page[Attribute.CUSTOM_SIZE] = (media.width, media.height)
            page[Attribute.CUSTOM_SIZE_UNIT] = 0
        if printer.tray:
            page[Attribute.MEDIA_SOURCE] = self._job.profile.trays[printer.tray]
        if printer.duplex == "off":
            page[Attribute.SIMPLEX] = 0
        else:
            page |= {Attribute.DUPLEX: _BINDINGS[printer.duplex], Attribute.SIDE: int(sheet.back)}
        self._write(command(Operator.BEGIN_PAGE, page))
        if self._job.inks != "k":
            self._write(command(Operator.SET_ROP, {Attribute.ROP: ROP_AND}))
        self._images, self._copies, self._in_page = self.page_encoder(sheet), sheet.copies, True

    def page_encoder(self, sheet: Sheet) -> PageImages:
        return PageImages(sheet, self._job.inks, self._model.delta_row)

    def write_encoded(self, data: bytes, ending: bytes) -> None:
        self._write(data)

    def write_band(self, band: Band) -> None:
        self._write(self._images.encode(band))

    def end_page(self) -> None:
        self._write(command(Operator.END_PAGE, {Attribute.COPIES: self._copies}))
        self._in_page = False

    def end_job(self) -> None:
        closing = command(Operator.CLOSE_DATA_SOURCE) + command(Operator.END_SESSION)
        self._write(closing + pjl.JOB_END)

    def abort(self) -> None:
        if self._in_page:
            self._copies = 1
            self.end_page()
        self.end_job()
