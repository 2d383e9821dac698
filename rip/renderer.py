"""Turns one side into bands: colour, resampling, tone and halftone."""

import math
from collections.abc import Iterator

import numpy as np

from rip import color, halftone, tone
from rip.job import Job
from rip.pages import Band, Box, RasterRequest
from rip.resample import Resampler
from rip.sequence import Side
from rip.tone.sharpen import sharpened
from rip.workers import in_threads

BAND_DOTS = 1 << 20  # for all inks together: large against Python's overhead, small for the cache


class Renderer:
    """Holds what a job's sides share. Making one finds every fault in its screens and curves."""

    def __init__(self, job: Job, screened: bool) -> None:
        self._job = job
        curves = tone.job_curves(job)
        self._screens = [
            halftone.make_screen(job.halftone, ink, job.dpi, curves[ink])
            for ink in (job.inks if screened else "")
        ]
        color.check(job)

    def bands(self, side: Side, threads: int) -> Iterator[Band | str]:
        """The side's bands from the top, then any warning about it."""
        job, (sheet, page, turned), content = self._job, side, side.sheet.content
        raster, resampler, visible = None, None, Box(0, 0, 0, 0)
        if page:
            request = RasterRequest(turned, content.width, content.height, gray=job.inks == "k")
            raster = sharpened(page.raster(request), job.tone.sharpen, content.width / sheet.dpi.x)
            visible = content.within(sheet.printable)
            if visible.width and visible.height:
                resampler = Resampler(raster, color.separator(job, raster), content, visible)

        screeners = [screen.start(sheet.width) for screen in self._screens]
        block = math.lcm(*(screen.block for screen in self._screens))
        lookahead = max((screen.lookahead for screen in self._screens), default=0)
        in_order = any(screen.in_order for screen in self._screens)
        rows = block * math.ceil(BAND_DOTS / (sheet.width * len(job.inks) * block))
        inks = range(len(job.inks))

        def amounts_at(top: int) -> Band:
            height = min(rows + lookahead, sheet.height - top)
            amounts = np.zeros((len(inks), height, sheet.width), np.uint8)
            if resampler:
                resampler.fill(top, amounts)
            return Band(top, amounts)

        def screened(band: Band, threads: int = 1) -> Band:
            height = min(rows, sheet.height - band.top)
            planes = np.empty((len(inks), height, (sheet.width + 7) // 8), np.uint8)
            list(
                in_threads(
                    lambda n: screeners[n](band.top, band.planes[n], planes[n]), inks, threads
                )
            )
            return Band(band.top, planes)

        tops = range(0, sheet.height, rows)
        readers = threads if raster and raster.concurrent else 1
        if not screeners:
            yield from in_threads(amounts_at, tops, readers)
        elif in_order:
            yield from (screened(band, threads) for band in in_threads(amounts_at, tops, readers))
        else:
            yield from in_threads(lambda top: screened(amounts_at(top)), tops, readers)

        if page and raster and visible != content and job.page.scale != "fill":
            if raster.has_marks_outside(resampler.source_box if resampler else Box(0, 0, 0, 0)):
                yield f"{page.label} is clipped at the margins; --scale fit prints all of it"
