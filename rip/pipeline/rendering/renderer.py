"""Turns one side into bands: colour, resampling, tone and halftone."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip import halftone
from rip.jobs.compact_screen import compact_screen, with_exact_screen
from rip.jobs.job import Job
from rip.model.pages import Band, Sheet
from rip.model.raster_format import RasterFormat
from rip.pipeline.inks.plates import Plates
from rip.pipeline.rendering.compact_screens import CompactScreens
from rip.pipeline.rendering.curves import job_curves, with_measured_screen
from rip.pipeline.rendering.layers import PageLayers
from rip.pipeline.side import Side
from rip.support.workers import in_threads

if TYPE_CHECKING:
    from rip.model.pages import Bytes

BAND_DOTS = 2 << 20  # for all inks together: large against Python's overhead, small for the cache
_NARROWEST = 64  # dots; stamps are set a word at a time


class Renderer:
    """Holds what a job's sides share. Making one finds every fault in its screens and curves."""

    def __init__(self, job: Job, screened: bool) -> None:
        self._to_pixels: Callable[[Band], Band] = lambda band: band
        if job.raster in (RasterFormat.GRAY, RasterFormat.SRGB):
            from rip.pipeline.contone.pixels import pixel_maker

            screened, self._to_pixels = False, pixel_maker(job)
        self._job = job = with_measured_screen(job if screened else with_exact_screen(job))
        self.curves, compact = job_curves(job), compact_screen(job)
        self._compact = compact and CompactScreens(compact, self.curves["k"])
        if self._compact:
            self._screens = [self._compact.pictures]
        else:
            self._screens = [
                halftone.make_screen(job.halftone, ink, job.dpi, self.curves[ink])
                for ink in (job.plates if screened else "")
            ]
        self._plates = Plates(job)
        # Each dot follows from its own amount, so that any rows can be screened without the rest.
        self._is_by_dot = screened and not any(x.in_order or x.block > 1 for x in self._screens)

    def bands(self, side: Side, threads: int) -> Iterator[Band | str]:
        """The side's bands from the top, then any warnings about it."""
        job, curves = self._job, [self.curves[ink] for ink in self._job.plates]
        is_one_solid_ink = len(curves) == 1 and curves[0][-1] == halftone.SOLID
        takes_dots = self._is_by_dot and is_one_solid_ink and side.sheet.width >= _NARROWEST
        pages = [
            PageLayers(job, self._plates, curves, side.sheet, page, takes_dots)
            for page in side.pages
        ]
        screeners = [screen.start(side.sheet.width) for screen in self._screens]
        if self._compact and any(page.is_drawn for page in pages):
            pictures = [box for page in pages for box in page.pictures]
            screeners = [self._compact.start(side.sheet.width, pictures)]
        yield from self._screen(side.sheet, pages, screeners, threads)
        for page in pages:
            yield from page.warnings()

    def _screen(
        self,
        sheet: Sheet,
        pages: list[PageLayers],
        screeners: "list[halftone.Screener]",
        threads: int,
    ) -> Iterator[Band]:
        layers = [layer for page in pages for layer in page.layers]
        inked = [box for page in pages for box in page.inked if box.width and box.height]
        block = math.lcm(*(screen.block for screen in self._screens))
        lookahead = max((screen.lookahead for screen in self._screens), default=0)
        inks = range(len(self._job.plates))
        rows = block * math.ceil(BAND_DOTS / (sheet.width * len(inks) * block))

        def fill_layers(top: int, amounts: "Bytes") -> None:
            for layer in layers:
                layer.fill(top, amounts)

        fill = self._plates.finished(sheet, fill_layers)
        if self._compact:
            pictures = [box for page in pages for box in page.pictures]
            fill = self._compact.following_edges(fill, pictures, sheet.height)

        def amounts_at(top: int, height: int = rows + lookahead) -> Band:
            amounts = np.zeros((len(inks), min(height, sheet.height - top), sheet.width), np.uint8)
            fill(top, amounts)
            return Band(top, amounts)

        def blank_at(top: int) -> Band:
            shape = (len(inks), min(rows, sheet.height - top), (sheet.width + 7) // 8)
            return Band(top, np.zeros(shape, np.uint8))

        def screen(band: Band, planes: "Bytes", threads: int) -> None:
            top, amounts = band
            list(in_threads(lambda n: screeners[n](top, amounts[n], planes[n]), inks, threads))
            self._plates.after_screening(sheet, top, planes)

        def screened(band: Band) -> Band:
            screen(band, (dots := blank_at(band.top)).planes, threads)
            return dots

        def screened_at(top: int) -> Band:
            _, planes = dots = blank_at(top)
            whole = top, top + planes.shape[1]
            if near := [box for box in inked if whole[0] < box.bottom and box.top < whole[1]]:
                first = max(whole[0], min(box.top for box in near))
                stop = min(whole[1], max(box.bottom for box in near))
                if not self._is_by_dot or len(inks) > 1:  # several inks may spread into the rest
                    first, stop = whole
                screen(amounts_at(first, stop - first), planes[:, first - top : stop - top], 1)
            for stamper in (own for page in pages for own in page.solids):
                stamper.set_dots(top, planes)
            return dots

        tops = range(0, sheet.height, rows)
        readers = threads if layers and all(layer.concurrent for layer in layers) else 1
        if not screeners:
            return in_threads(lambda top: self._to_pixels(amounts_at(top)), tops, readers)
        if any(screen.in_order for screen in self._screens):  # then the inks share out the work
            return map(screened, in_threads(amounts_at, tops, readers))
        return in_threads(screened_at, tops, readers)
