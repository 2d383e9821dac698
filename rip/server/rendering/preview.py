"""Draws one side of a job from the dots that the printer would get."""

import contextlib
import dataclasses
import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rip.api import run_job
from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.model.pages import Band, Progress, Sheet
from rip.model.printed_page import PrintedPage, of_pixels
from rip.model.raster_format import RasterFormat
from rip.support.errors import UsageError
from rip.tools.preview.picture import draw_page

_SHEET_PIXELS = 1_200_000
_ENLARGED_PIXELS = 36_000_000  # enough for each dot of a 600 dpi sheet


class _Caught(Exception):
    pass


class _Catcher(Device):
    """Keeps one side's packed planes, and then ends the job."""

    suffix = ""

    def __init__(self, side: int) -> None:
        self.page: PrintedPage | None = None
        self._side, self._bands = side, list[Any]()

    def for_job(self, job: Job, _: object) -> Device:
        self._inks, self._raster = job.plates, job.raster
        return self

    def start_page(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def write_band(self, band: Band) -> None:
        if self._sheet.number == self._side:
            self._bands.append(band.planes)

    def end_page(self) -> None:
        if self._bands:
            sheet, planes = self._sheet, np.concatenate(self._bands, axis=1)
            if self._raster is RasterFormat.DOTS:
                dots = dict(zip(self._inks, planes, strict=True))
                self.page = PrintedPage(sheet.dpi, sheet.width, sheet.height, dots)
            else:
                self.page = of_pixels(sheet.dpi, planes.reshape(sheet.height, sheet.width, -1))
            raise _Caught


def preview(
    job: Job, sources: Sequence[Any], side: int, enlarged: bool, report: Callable[[Progress], None]
) -> bytes:
    """A PNG: the sheet as the dot model says it will look, or `enlarged`, the bare dots."""
    job = dataclasses.replace(job, device="file", order=dataclasses.replace(job.order, copies=1))
    catcher = _Catcher(side)
    with contextlib.suppress(_Caught):
        run_job(job, sources, io.BytesIO(), progress=report, make_device=catcher.for_job)
    if not (page := catcher.page):
        raise UsageError(f"the job has no side {side}; choose an earlier one", option="side")
    square_inches = page.width * page.height / (page.dpi.x * page.dpi.y)
    ppi = int(((_ENLARGED_PIXELS if enlarged else _SHEET_PIXELS) / square_inches) ** 0.5)
    if enlarged:
        picture = draw_page(page, max(1, min(ppi, max(page.dpi))))
    else:
        picture = draw_page(page, max(1, min(ppi, 300)), job.profile.dot)
    file = io.BytesIO()
    picture.save(file, "PNG", compress_level=2)
    return file.getvalue()
