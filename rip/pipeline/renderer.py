"""Turns one side into bands: colour, resampling, tone and halftone."""

import math
from collections.abc import Iterator

import numpy as np

from rip import color, halftone
from rip.jobs.job import Job
from rip.model.pages import Band, Box, Raster, RasterRequest, Sheet
from rip.pipeline.curves import job_curves
from rip.pipeline.resample import Resampler
from rip.pipeline.sides import Side
from rip.support.workers import in_threads
from rip.tone.sharpen import sharpened

BAND_DOTS = 2 << 20  # for all inks together: large against Python's overhead, small for the cache


class Renderer:
    """Holds what a job's sides share. Making one finds every fault in its screens and curves."""

    def __init__(self, job: Job, screened: bool) -> None:
        self._job = job
        self.curves = curves = job_curves(job)
        self._screens = [
            halftone.make_screen(job.halftone, ink, job.dpi, curves[ink])
            for ink in (job.inks if screened else "")
        ]
        self._separator_for = color.separators(job.color, job.inks, "icc" in job.given)

    def bands(self, side: Side, threads: int) -> Iterator[Band | str]:
        """The side's bands from the top, then any warning about it."""
        job, (sheet, page, turned) = self._job, side
        if not page:
            yield from self._screen(sheet, [], threads)
            return
        content = sheet.content
        raster = page.raster(RasterRequest(turned, content.width, content.height, job.inks == "k"))
        at_size = (raster.width, raster.height) == (content.width, content.height)
        marked = raster.marked.moved(content.left, content.top) if at_size else content
        visible = marked.within(sheet.printable)
        parts = [(raster, content, visible)]
        for inset in raster.insets:
            place = inset.place.moved(content.left, content.top)
            parts.append((inset.raster, place, place.within(visible)))
        layers = [self._layer(sheet, *part) for part in parts if part[2].width and part[2].height]
        yield from self._screen(sheet, layers, threads)
        printed = layers[0].source_box if layers else Box(0, 0, 0, 0)
        if visible != marked and job.page.scale != "fill" and raster.has_marks_outside(printed):
            yield f"{page.label} is clipped at the margins; --scale fit prints all of it"

    def _layer(self, sheet: Sheet, raster: Raster, place: Box, visible: Box) -> Resampler:
        job = self._job
        raster = sharpened(raster, job.tone.sharpen, place.width / sheet.dpi.x)
        in_cells = place.width == raster.width * job.halftone.dots_per_pixel > raster.width
        edges = "hard" if in_cells else raster.edges
        return Resampler(raster, self._separator_for(raster), place, visible, edges)

    def _screen(self, sheet: Sheet, layers: list[Resampler], threads: int) -> Iterator[Band]:
        screeners = [screen.start(sheet.width) for screen in self._screens]
        block = math.lcm(*(screen.block for screen in self._screens))
        lookahead = max((screen.lookahead for screen in self._screens), default=0)
        inks = range(len(self._job.inks))
        rows = block * math.ceil(BAND_DOTS / (sheet.width * len(inks) * block))

        def amounts_at(top: int) -> Band:
            height = min(rows + lookahead, sheet.height - top)
            amounts = np.zeros((len(inks), height, sheet.width), np.uint8)
            for layer in layers:
                layer.fill(top, amounts)
            return Band(top, amounts)

        def blank_at(top: int) -> Band:
            shape = (len(inks), min(rows, sheet.height - top), (sheet.width + 7) // 8)
            return Band(top, np.zeros(shape, np.uint8))

        def screened(band: Band, threads: int) -> Band:
            top, planes = blank_at(band.top)
            list(in_threads(lambda n: screeners[n](top, band.planes[n], planes[n]), inks, threads))
            return Band(top, planes)

        def screened_at(top: int) -> Band:
            inked = any(top < x.visible.bottom and x.visible.top < top + rows for x in layers)
            return screened(amounts_at(top), 1) if inked else blank_at(top)

        tops = range(0, sheet.height, rows)
        readers = threads if layers and all(layer.concurrent for layer in layers) else 1
        if not screeners:
            return in_threads(amounts_at, tops, readers)
        if any(screen.in_order for screen in self._screens):  # then the inks share out the work
            return (screened(band, threads) for band in in_threads(amounts_at, tops, readers))
        return in_threads(screened_at, tops, readers)
