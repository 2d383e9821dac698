"""A device that keeps its pages in memory, a byte to a dot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support.errors import UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.jobs.job import Job
    from rip.model.pages import Band, Sheet


class Collector(Device):
    suffix = ""

    def __init__(self, job: Job | None = None) -> None:
        for name in ("proof", "save_inks"):
            if job and getattr(job.ink_options, name):
                raise UsageError(
                    f"{flag(name)} writes a file; use print_job or films, not render", option=name
                )
        if job and job.halftone.unscreened:
            raise UsageError(
                f"{flag('halftone', 'none')} gives no dots; use print_job or films, not render",
                option="halftone",
            )
        self.sides: list[NDArray[np.bool_]] = []

    def start_page(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def write_band(self, band: Band) -> None:
        inks, rows, _ = band.planes.shape
        if band.top == 0:
            self.sides.append(np.empty((inks, self._sheet.height, self._sheet.width), bool))
        dots = np.unpackbits(band.planes, axis=2, count=self._sheet.width)
        self.sides[-1][:, band.top : band.top + rows] = dots
