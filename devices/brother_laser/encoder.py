"""PJL that sets up the engine, and then each page as blocks of raster in a wrapper of PCL."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.jobs.device import Device
from rip.support.errors import RipError, UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..common import pjl
from . import paper
from .blocks import PageBlocks

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.media import Media
    from rip.model.pages import Band, Sheet
    from rip.transport.output import Output


@record
class BrotherLaserModel:
    """The family's models differ in nothing that a profile's other keys do not say."""


class BrotherLaserDevice(Device):
    """A page is written only once it is whole. Copies are sent again: some models make none."""

    Model = BrotherLaserModel

    def __init__(self, job: Job, model: BrotherLaserModel, output: Output) -> None:
        self._job, self._write = job, output.write
        self._media: Media | None = None
        printer, profile = job.printer, job.profile
        if job.inks != "k":
            raise UsageError(
                f"these lasers have only black; leave out {flag('color')}", option="color"
            )
        if job.dpi.x != job.dpi.y or job.dpi.x not in (300, 600, 1200):
            raise UsageError(f"these lasers have no {job.dpi} dpi; use 600", option="dpi")
        left, top, right, bottom = profile.margins
        if min(left, right) < paper.BORDER.left or min(top, bottom) < paper.BORDER.top:
            raise RipError(
                f"profile {profile.name} has margins that the printer cannot reach; "
                "make them 8pt at the sides, and 16pt at the top and bottom"
            )
        tray = profile.trays[printer.tray] if printer.tray else 0
        if tray >= len(paper.SOURCES) or (printer.media_type or "stationery") not in paper.TYPES:
            raise RipError(
                f"profile {profile.name} has a tray or a media type that the printer lacks; "
                "compare it with generic-brother-laser"
            )
        self._source = paper.SOURCES[tray]

    def start_job(self) -> None:
        self._write(bytes(128) + self._pjl(f'JOB NAME="{pjl.text(self._job.title)}"'))

    @staticmethod
    def _pjl(*lines: str) -> bytes:
        return pjl.UEL + "".join(f"@PJL {line}".rstrip() + "\n" for line in ("", *lines)).encode()

    def _set_up(self, media: Media) -> bytes:
        printer, dpi = self._job.printer, self._job.dpi.x
        if media.name not in paper.SIZES:
            raise RipError(
                f"these lasers have no {media.name} paper; "
                f"give {flag('media')} one of {', '.join(paper.SIZES)}",
                option="media",
            )
        settings = {
            "RAS1200MODE": "TRUE" if dpi == 1200 else "FALSE",
            "RESOLUTION": min(dpi, 600),
            "ECONOMODE": "OFF",
            "SOURCETRAY": self._source,
            "MEDIATYPE": paper.TYPES[printer.media_type or "stationery"],
            "PAPER": paper.SIZES[media.name],
            "PAGEPROTECT": "AUTO",
            "ORIENTATION": "PORTRAIT",
        }
        lines = [f"SET {name} = {value}" for name, value in settings.items()]
        sides = b"\x1b&l2S" if printer.duplex != "off" else b"\x1b&l0S" * self._job.profile.duplex
        return self._pjl(*lines, "ENTER LANGUAGE = PCL") + b"\x1bE\x1b&l1X" + sides

    def start_page(self, sheet: Sheet) -> None:
        self._parts: list[bytes] = []
        # A new set-up would push a back side onto a new sheet.
        if sheet.media != self._media and not sheet.back:
            self._parts.append(self._set_up(sheet.media))
            self._media = sheet.media
        self._parts.append(pjl.HOST_BASED_RASTER)
        self._blocks = self.page_encoder(sheet)

    def page_encoder(self, sheet: Sheet) -> PageBlocks:
        """The duplex unit has one way to turn a sheet, which binds it at the short edge."""
        return PageBlocks(sheet, upside_down=sheet.back and self._job.printer.duplex == "long")

    def write_encoded(self, data: bytes, ending: bytes) -> None:
        self._parts.append(data)

    def write_band(self, band: Band) -> None:
        self._parts.append(self._blocks.encode(band))

    def end_page(self) -> None:
        self._write(b"".join([*self._parts, b"1030M\f"]))

    def end_job(self) -> None:
        self._write(self._pjl(f'EOJ NAME="{pjl.text(self._job.title)}"') + pjl.UEL + b"\n")

    abort = end_job
