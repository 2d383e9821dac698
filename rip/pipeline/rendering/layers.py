"""The layers of ink amounts that a placed page puts on a sheet."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from rip.model.drawing import Drawn, Part
from rip.model.pages import Box, Edges, Raster, Sheet
from rip.pipeline.layout.marks_border import border_note
from rip.pipeline.rendering.layer import Layer, in_band
from rip.pipeline.rendering.picture_art import art_layers, keeps_art_hard
from rip.pipeline.rendering.requests import raster_request
from rip.pipeline.rendering.resample import Resampler, sample_cell, source_box
from rip.support.spelling import flag
from rip.tone.sharpen import sharpened

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Curve
    from rip.pipeline.inks.plates import Plates
    from rip.pipeline.rendering.stamping import Stamper
    from rip.pipeline.side import Placed


class PageLayers:
    def __init__(
        self,
        job: Job,
        plates: Plates,
        curves: list[Curve],
        sheet: Sheet,
        placed: Placed,
        takes_dots: bool,
    ) -> None:
        """With `takes_dots`, solid stamps are left out of the layers, to be set after screening."""
        self._job, self._plates, self._sheet, self._placed = job, plates, sheet, placed
        content, clip = placed.content, _flipped_box(placed.clip, placed)
        shift = max(0, -clip.left)  # before its flip, the part that shows may lie left of the sheet
        content, clip = content.moved(shift, 0), clip.moved(shift, 0)
        self._content, self._visible = content, content.within(clip)
        self._raster = placed.page.raster(raster_request(job, sheet, placed, plates))
        self._printed = Box(0, 0, 0, 0)  # of the raster's pixels
        self._warnings: list[str] = []
        is_flipped = placed.flip_across or placed.flip_down
        self._takes_dots = takes_dots and not is_flipped
        self.layers: list[Layer] = []
        self.solids: list[Stamper] = []
        self.inked: list[Box] = []  # the layers leave all else blank
        self.pictures = [self._visible]  # on the sheet; all else is text, rules and flat tints
        self.is_drawn = isinstance(self._raster, Drawn)
        if isinstance(self._raster, Drawn):
            self._add_drawing(self._raster, curves)
        else:
            self._add_pixels(self._raster)
        self.pictures, self.inked = (
            [_flipped_box(box.moved(-shift, 0), placed) for box in boxes]
            for boxes in (self.pictures, self.inked)
        )
        if self.layers and is_flipped:
            self.layers = [_Flipped(self.layers, self._visible, placed, shift)]

    def _add_pixels(self, raster: Raster) -> None:
        page, content, visible = self._placed.page, self._content, self._visible
        if (raster.width, raster.height) == (content.width, content.height):
            visible = visible.within(raster.marked.moved(content.left, content.top))
        if visible.width and visible.height:
            is_page = bool(page.pixels and page.paper and raster.edges != "bilevel")
            self.layers, self.inked = self._picture(raster, content, visible, is_page), [visible]
            self._printed = source_box(raster, content, visible)

    def _add_drawing(self, drawn: Drawn, curves: list[Curve]) -> None:
        from rip.pipeline.rendering import drawing_layers

        drawing, job, visible = drawn.drawing(), self._job, self._visible
        corner = self._content.left, self._content.top
        self._printed = visible.moved(-corner[0], -corner[1])
        self._warnings = list(drawing.warnings)
        self.pictures = [box.moved(*corner).within(visible) for box in drawing.pictures]
        separators = []
        for part in drawing.parts:
            fixed = drawing_layers.opposites if part.plates else None
            separators.append(separate := fixed or self._plates.separator_for(part.raster))
            layers = self._layers_of(part, drawing.pictures, separate, fixed)
            self.layers += [drawing_layers.OnPlates(layer, part.plates) for layer in layers]
        if drawing.parts[0].plates and job.color.ink_limit and len(job.inks) > 1:
            self.layers.append(drawing_layers.InkLimit(visible, job.color.ink_limit))
        if drawing.details and len(drawing.details.boxes):
            from rip.pipeline.rendering.legibility import Legible

            self.layers.append(Legible(job, drawing, separators, curves, corner, visible))

    def _layers_of(
        self, part: Part, pictures: Sequence[Box], separate: Separator, fixed: Separator | None
    ) -> list[Layer]:
        from rip.pipeline.rendering.drawing_layers import Area

        corner, visible = self._content[:2], self._visible
        raster = self._plates.prepared_drawing(part.raster, pictures, part.plates)
        raster = sharpened(raster, self._job.tone.sharpen, self._inches(self._content))
        boxes = [area.moved(*corner).within(visible) for area in part.areas]
        layers: list[Layer] = [Area(raster, separate, corner, box) for box in boxes if box.width]
        for picture, place, shown in part.pictures:
            place, shown = place.moved(*corner), shown.moved(*corner).within(visible)
            if shown.width and shown.height and fixed:
                plate = self._plates.prepared(picture, place, part.plates)
                layers.append(self._scaled(place, shown, plate, plate.edges, fixed))
            elif shown.width and shown.height:
                layers += self._picture(picture, place, shown, False)
        self.inked += [layer.visible for layer in layers]
        for stamps in part.stamps:
            from rip.pipeline.rendering.stamping import Stamper

            plates = len(part.plates or self._job.plates)
            stamper = Stamper(stamps, separate, plates, corner, visible)
            if self._takes_dots and stamps is part.stamps[-1] and stamper.is_solid:
                self.solids.append(stamper)
            else:
                layers.append(stamper)
                self.inked += stamper.areas
        return layers

    def _picture(self, raster: Raster, place: Box, visible: Box, is_page: bool) -> list[Layer]:
        scale = functools.partial(self._scaled, place, visible)
        if keeps_art_hard(self._job, raster):
            return art_layers(self._job, raster, place, scale, is_page)
        prepared = self._plates.prepared(raster, place)
        return [scale(prepared, prepared.edges, cell=sample_cell(self._job))]

    def _inches(self, place: Box) -> float:
        return place.width / self._sheet.dpi.x

    def _scaled(
        self,
        place: Box,
        visible: Box,
        raster: Raster,
        edges: Edges,
        separate: Separator | None = None,
        cell: tuple[int, int] = (1, 1),
    ) -> Resampler:
        job = self._job
        raster = sharpened(raster, job.tone.sharpen, self._inches(place))
        in_cells = place.width == raster.width * job.halftone.dots_per_pixel > raster.width
        edges = "hard" if in_cells else edges
        separate = separate or self._plates.separator_for(raster)
        return Resampler(raster, separate, place, visible, edges, cell)

    def warnings(self) -> list[str]:
        """Once the layers have been read."""
        placed = self._placed
        unasked = self._visible != self._content and not placed.cut_on_purpose
        if unasked and self._raster.has_marks_outside(self._printed):
            clipped = f"is clipped at the margins; {flag('scale', 'fit')} prints all of it"
            return [*self._warnings, f"{placed.page.label} {clipped}{border_note(self._job)}"]
        return self._warnings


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
        box = in_band(self.visible, top, out)
        if not box.height:
            return
        source = _flipped_box(box, self._placed).moved(self._shift, 0)
        amounts = np.zeros((len(out), source.height, source.right), np.uint8)
        for layer in self._layers:
            layer.fill(source.top, amounts)
        down, across = (-1 if f else 1 for f in (self._placed.flip_down, self._placed.flip_across))
        out[:, *box.moved(0, -top).slices] = amounts[:, :, source.left :][:, ::down, ::across]
