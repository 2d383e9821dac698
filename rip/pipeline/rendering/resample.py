"""Scales a page's ink amounts to the device's grid, a band at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box, Edges, Raster
from rip.model.raster_format import RasterFormat
from rip.pipeline.rendering.layer import in_band
from rip.support.scaling import Scaler, make_filter

if TYPE_CHECKING:
    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.pages import Bytes

_STRIP_PIXELS = 1 << 20
_CONTONE_PPI = 300  # twice the ruling of the finest screen that an office printer has


def sample_cell(job: Job) -> tuple[int, int]:
    """The dots, across and down, that share a value of an enlarged picture.

    Where pixels are sent, finer steps would be lost in the printer's screen, and triple the job.
    """
    if job.raster not in (RasterFormat.GRAY, RasterFormat.SRGB) or job.printer.quality == "best":
        return 1, 1
    return job.dpi.x // _CONTONE_PPI, job.dpi.y // _CONTONE_PPI


def source_box(raster: Raster, content: Box, visible: Box) -> Box:
    """The pixels that show when the raster lies at `content`."""
    left, top, right, bottom = visible.moved(-content.left, -content.top)
    return Box(
        left * raster.width // content.width,
        top * raster.height // content.height,
        -(-right * raster.width // content.width),
        -(-bottom * raster.height // content.height),
    )


class Resampler:
    """Gives the ink amounts of any rows of a sheet. Colour is separated before it is scaled."""

    def __init__(
        self,
        raster: Raster,
        separate: Separator,
        content: Box,
        visible: Box,
        edges: Edges,
        cell: tuple[int, int] = (1, 1),
    ) -> None:
        self._edges = edges
        self._raster, self._separate, self.visible = raster, separate, visible
        self.concurrent = raster.concurrent
        part = visible.moved(-content.left, -content.top)
        self._same_size = (raster.width, raster.height) == (content.width, content.height)
        smooth = edges == "smooth"
        across = make_filter(raster.width, content.width, part.left, part.right, smooth, cell[0])
        down = make_filter(raster.height, content.height, part.top, part.bottom, smooth, cell[1])
        self._scaler = Scaler(across, down)
        (left, right), (top, bottom) = self._scaler.columns, down.span(0, part.height)
        self._source_box = Box(left, top, right, bottom)

    def fill(self, top: int, out: Bytes) -> None:
        """Write into `out`, which is (inks, rows, sheet width) from row `top`, and blank."""
        box = in_band(self.visible, top, out)
        if not box.height:
            return
        first, stop = box.top - self.visible.top, box.bottom - self.visible.top
        source_top, source_bottom = self._scaler.down.span(first, stop)
        source = self._source_box._replace(top=source_top, bottom=source_bottom)
        if self._same_size:
            self._separate(self._raster.read(source), out, box.top - top, box.left)
            return
        wide = self._scaled_across(source, len(out))
        self._scaler.scale_down(wide, first, stop, out, box.top - top, box.left)
        if self._edges == "bilevel" and self._scaler.blends:
            part = out[:, *box.moved(0, -top).slices]
            part[...] = (part >= 128) * np.uint8(255)

    def _scaled_across(self, source: Box, inks: int) -> Bytes:
        scaled = np.empty((inks, source.height, self.visible.width), np.uint8)
        rows = max(1, _STRIP_PIXELS // source.width)
        for top in range(source.top, source.bottom, rows):
            strip = source._replace(top=top, bottom=min(top + rows, source.bottom))
            amounts = np.zeros((inks, strip.height, strip.width), np.uint8)
            self._separate(self._raster.read(strip), amounts, 0, 0)
            self._scaler.scale_across(amounts, scaled, top - source.top)
        return scaled
