"""A job's plates: how pixels become amounts on them, and what is done to them together."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from rip import color

if TYPE_CHECKING:
    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.pages import Box, Bytes, Raster, Sheet

    # Writes amounts into blank (plates, rows, sheet width), whose first row is given.
    Fill = Callable[[int, Bytes], None]


class Plates:
    """Making one finds every fault in the job's colour settings."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._separator_for = color.separators(job.color, job.inks, "icc" in job.given)

    def separator_for(self, raster: Raster) -> Separator:
        separate, process = self._separator_for(raster), len(self._job.inks)
        return lambda pixels, out, top, left: separate(pixels, out[:process], top, left)

    def finished(self, sheet: Sheet, fill: Fill, inked: list[Box]) -> tuple[Fill, list[Box]]:
        """The same after the work that spans plates. Outside `inked` all is blank."""
        return fill, inked
