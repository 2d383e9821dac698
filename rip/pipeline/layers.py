"""The layers of ink amounts that a placed page puts on a sheet."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import numpy as np

from rip.model.pages import Box, Raster, Sheet
from rip.pipeline.requests import raster_request
from rip.pipeline.resample import Resampler
from rip.tone.sharpen import sharpened

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.pipeline.plates import Plates
    from rip.pipeline.side import Placed


class Layer(Protocol):
    visible: Box  # it touches no other dot
    concurrent: bool  # several threads may call `fill` at once, in any order

    def fill(self, top: int, out: Bytes) -> None:
        """Write into `out`, which is (plates, rows, sheet width) from row `top`."""


class PageLayers:
    def __init__(self, job: Job, plates: Plates, sheet: Sheet, placed: Placed) -> None:
        self._job, self._plates, self._sheet, self._placed = job, plates, sheet, placed
        content, clip = placed.content, _flipped_box(placed.clip, placed)
        shift = max(0, -clip.left)  # before its flip, the part that shows may lie left of the sheet
        content, clip = content.moved(shift, 0), clip.moved(shift, 0)
        self._raster = raster = placed.page.raster(raster_request(job, sheet, placed))
        at_size = (raster.width, raster.height) == (content.width, content.height)
        marked = raster.marked.moved(content.left, content.top) if at_size else content
        visible = marked.within(clip)
        self._is_cut = visible != marked
        parts = [(raster, content, visible)]
        for inset in raster.insets:
            place = inset.place.moved(content.left, content.top)
            parts.append((inset.raster, place, place.within(visible)))
        scaled = [self._scaled(*part) for part in parts if part[2].width and part[2].height]
        self._printed = scaled[0].source_box if scaled else Box(0, 0, 0, 0)
        self.layers: list[Layer] = list(scaled)
        if scaled and (placed.flip_across or placed.flip_down):
            self.layers = [_Flipped(self.layers, visible, placed, shift)]

    def _scaled(self, raster: Raster, place: Box, visible: Box) -> Resampler:
        job = self._job
        raster = sharpened(raster, job.tone.sharpen, place.width / self._sheet.dpi.x)
        in_cells = place.width == raster.width * job.halftone.dots_per_pixel > raster.width
        edges = "hard" if in_cells else raster.edges
        return Resampler(raster, self._plates.separator_for(raster), place, visible, edges)

    def warnings(self) -> list[str]:
        """Once the layers have been read."""
        placed = self._placed
        unasked = self._is_cut and not placed.cut_on_purpose
        if unasked and self._raster.has_marks_outside(self._printed):
            return [f"{placed.page.label} is clipped at the margins; --scale fit prints all of it"]
        return []


def _flipped_box(box: Box, placed: Placed) -> Box:
    (left, top, right, bottom), content = box, placed.content
    if placed.flip_across:
        left, right = (content.left + content.right - x for x in (right, left))
    if placed.flip_down:
        top, bottom = (content.top + content.bottom - y for y in (bottom, top))
    return Box(left, top, right, bottom)


class _Flipped:
    """Amounts are flipped, not dots, so that screens keep their angles."""

    def __init__(self, layers: list[Layer], visible: Box, placed: Placed, shift: int) -> None:
        self._layers, self._placed, self._shift = layers, placed, shift
        self.visible = _flipped_box(visible.moved(-shift, 0), placed)
        self.concurrent = all(layer.concurrent for layer in layers)

    def fill(self, top: int, out: Bytes) -> None:
        box = self.visible.within(Box(0, top, out.shape[2], top + out.shape[1]))
        if not box.height:
            return
        source = _flipped_box(box, self._placed).moved(self._shift, 0)
        amounts = np.zeros((len(out), source.height, source.right), np.uint8)
        for layer in self._layers:
            layer.fill(source.top, amounts)
        down, across = (-1 if f else 1 for f in (self._placed.flip_down, self._placed.flip_across))
        out[:, *box.moved(0, -top).slices] = amounts[:, :, source.left :][:, ::down, ::across]
