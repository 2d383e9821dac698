"""Films and plates: devices that stand before a back end, to mark planes and to part them."""

from __future__ import annotations

import dataclasses
import tempfile
from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.model.media import Margins
from rip.model.pages import Band, Box, Sheet
from rip.pipeline.backends import open_device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.tools.films.marks import BORDER_INCHES, stamps

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.transport.output import Output

_REPLAY_ROWS = 256


@dataclasses.dataclass(frozen=True)
class FilmOptions:
    marks: bool = setting(True, parsers.boolean, "registration and crop marks, and a label (on)")
    mirror: bool = setting(False, parsers.boolean, "flip left to right, for the emulsion's side")
    negative: bool = setting(False, parsers.boolean, "swap black and clear")


def film_job(job: Job, inks: str, options: FilmOptions) -> Job:
    """The job with these inks whatever the printer has, screened by us, with room for the marks."""
    border = BORDER_INCHES * options.marks
    least = map(max, job.profile.margins, job.page.margins or Margins())
    return dataclasses.replace(
        job,
        inks=inks,
        page=dataclasses.replace(job.page, margins=Margins(*(edge + border for edge in least))),
        printer=dataclasses.replace(job.printer, duplex="off", screening="rip"),
    )


def open_film_device(options: FilmOptions, job: Job, output: Output) -> Device:
    if job.device == "file":
        return _Finisher(job, options, open_device(job, output))
    return _Finisher(job, options, _PageForEachInk(job, output))


class _Relay(Device):
    suffix = ""

    def __init__(self, inner: Device) -> None:
        self._inner = inner

    def start_job(self) -> None:
        self._inner.start_job()

    def end_page(self) -> None:
        self._inner.end_page()

    def end_job(self) -> None:
        self._inner.end_job()

    def abort(self) -> None:
        self._inner.abort()


class _Finisher(_Relay):
    """Adds the marks, then mirrors and reverses."""

    def __init__(self, job: Job, options: FilmOptions, inner: Device) -> None:
        super().__init__(inner)
        self._job, self._options = job, options

    def start_page(self, sheet: Sheet) -> None:
        across, down = (round(BORDER_INCHES * self._options.marks * dots) for dots in sheet.dpi)
        left, top, right, bottom = sheet.printable
        film = Box(left - across, top - down, right + across, bottom + down)
        self._sheet = sheet._replace(printable=film.within(Box(0, 0, sheet.width, sheet.height)))
        trim = sheet.content.within(sheet.printable)
        self._stamps = list(stamps(self._job, sheet, trim)) if self._options.marks else []
        self._inner.start_page(self._sheet)

    def write_band(self, band: Band) -> None:
        sheet, options = self._sheet, self._options
        film = sheet.printable.within(
            Box(0, band.top, sheet.width, band.top + band.planes.shape[1])
        )
        dots = np.unpackbits(band.planes, axis=2, count=sheet.width)
        for plane, place, stamp in self._stamps:
            if (part := place.within(film)).width and part.height:
                mark = stamp[part.moved(-place.left, -place.top).slices]
                dots[(plane, *part.moved(0, -band.top).slices)] |= mark
        if film.height:
            area = dots[(slice(None), *film.moved(0, -band.top).slices)]
            area[...] = (area[..., ::-1] if options.mirror else area) ^ options.negative
        self._inner.write_band(Band(band.top, np.packbits(dots, axis=2)))


class _PageForEachInk(_Relay):
    """Holds a page's planes in temporary files, and then prints each in black."""

    def __init__(self, job: Job, output: Output) -> None:
        super().__init__(open_device(dataclasses.replace(job, inks="k"), output))
        self._inks, self._printed = job.inks, 0

    def start_page(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._spools = [tempfile.TemporaryFile() for _ in self._inks]  # noqa: SIM115

    def write_band(self, band: Band) -> None:
        for spool, plane in zip(self._spools, band.planes, strict=True):
            spool.write(plane.tobytes())

    def end_page(self) -> None:
        row_bytes = (self._sheet.width + 7) // 8
        for spool in self._spools:
            self._printed += 1
            self._inner.start_page(self._sheet._replace(number=self._printed))
            with spool:
                spool.seek(0)
                for top in range(0, self._sheet.height, _REPLAY_ROWS):
                    rows = np.frombuffer(spool.read(_REPLAY_ROWS * row_bytes), np.uint8)
                    self._inner.write_band(Band(top, rows.reshape(1, -1, row_bytes)))
            self._inner.end_page()
