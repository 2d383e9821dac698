"""Turns one side into bands: colour, resampling, tone and halftone."""

import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip import halftone
from rip.jobs.job import Job
from rip.model.pages import Band, Sheet
from rip.pipeline.inks.plates import Plates
from rip.pipeline.rendering.compact_screens import CompactScreens, compact_screens
from rip.pipeline.rendering.curves import job_curves
from rip.pipeline.rendering.layer import Layer
from rip.pipeline.rendering.layers import PageLayers
from rip.pipeline.side import Side
from rip.support.workers import in_threads

if TYPE_CHECKING:
    from rip.model.pages import Bytes

BAND_DOTS = 2 << 20  # for all inks together: large against Python's overhead, small for the cache


class Renderer:
    """Holds what a job's sides share. Making one finds every fault in its screens and curves."""

    def __init__(self, job: Job, screened: bool) -> None:
        self._job = job
        self.curves = curves = job_curves(job)
        self._screens = [
            halftone.make_screen(job.halftone, ink, job.dpi, curves[ink])
            for ink in (job.plates if screened else "")
        ]
        self._plates = Plates(job)

    def bands(self, side: Side, threads: int) -> Iterator[Band | str]:
        """The side's bands from the top, then any warnings about it."""
        job, curves = self._job, [self.curves[ink] for ink in self._job.plates]
        pages = [PageLayers(job, self._plates, curves, side.sheet, page) for page in side.pages]
        screeners = [screen.start(side.sheet.width) for screen in self._screens]
        if screeners and any(page.is_drawn for page in pages) and self._compact:
            pictures = [box for page in pages for box in page.pictures]
            screeners = [self._compact.start(side.sheet.width, pictures)]
        layers = [layer for page in pages for layer in page.layers]
        yield from self._screen(side.sheet, layers, screeners, threads)
        for page in pages:
            yield from page.warnings()

    @functools.cached_property
    def _compact(self) -> CompactScreens | None:
        return compact_screens(self._job)

    def _screen(
        self, sheet: Sheet, layers: list[Layer], screeners: "list[halftone.Screener]", threads: int
    ) -> Iterator[Band]:
        block = math.lcm(*(screen.block for screen in self._screens))
        lookahead = max((screen.lookahead for screen in self._screens), default=0)
        inks = range(len(self._job.plates))
        rows = block * math.ceil(BAND_DOTS / (sheet.width * len(inks) * block))

        def fill_layers(top: int, amounts: "Bytes") -> None:
            for layer in layers:
                layer.fill(top, amounts)

        fill, inked = self._plates.finished(sheet, fill_layers, [x.visible for x in layers])

        def amounts_at(top: int) -> Band:
            height = min(rows + lookahead, sheet.height - top)
            amounts = np.zeros((len(inks), height, sheet.width), np.uint8)
            fill(top, amounts)
            return Band(top, amounts)

        def blank_at(top: int) -> Band:
            shape = (len(inks), min(rows, sheet.height - top), (sheet.width + 7) // 8)
            return Band(top, np.zeros(shape, np.uint8))

        def screened(band: Band, threads: int) -> Band:
            top, planes = blank_at(band.top)
            list(in_threads(lambda n: screeners[n](top, band.planes[n], planes[n]), inks, threads))
            self._plates.after_screening(sheet, top, planes)
            return Band(top, planes)

        def screened_at(top: int) -> Band:
            blank = not any(top < box.bottom and box.top < top + rows for box in inked)
            return blank_at(top) if blank else screened(amounts_at(top), 1)

        tops = range(0, sheet.height, rows)
        readers = threads if layers and all(layer.concurrent for layer in layers) else 1
        if not screeners:
            return in_threads(amounts_at, tops, readers)
        if any(screen.in_order for screen in self._screens):  # then the inks share out the work
            return (screened(band, threads) for band in in_threads(amounts_at, tops, readers))
        return in_threads(screened_at, tops, readers)
