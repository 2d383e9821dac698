"""Decides how the edges of each picture that stays in a page are drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from rip.model.pages import Box
from rip.sources.line_art import is_line_art, is_on_paper
from rip.sources.pdf.painting.pictures import (
    MAX_LIFTED_PIXELS,
    Enlarged,
    as_enlarged,
    dots_per_pixel,
    is_bilevel,
    tones_of,
)
from rip.sources.pdf.pdfium.geometry import is_upright, whole_dots
from rip.sources.pdf.pdfium.objects import IMAGE, SHADING, Item, PageObjects

_FEWEST_TURNS, _MOST_WALKED = 64, 200_000  # each turn walks all of the page's objects
_MAX_EXAMINED = 200  # pictures; more are the tiles of a large one
_REDUCED = 0.8  # dots to a pixel; below this, taking the nearest would lose strokes
_BLOCKY = 2.1  # dots to a pixel
_UNEVEN = 4  # dots to a pixel; below this, taking the nearest makes equal bars unequal
_MAX_AVERAGED = 32
# For a page: enough for a 4 x 6 inch label; and on a fine grid, for some barcodes.
_COARSE_DPI, _COARSE_SAMPLES, _FINE_SAMPLES = 400, 20_000_000, 8_000_000
_LARGEST_AVERAGED = 32  # square inches; a scanned page would be slow, and gain little

_PASTED_DOTS, _PASTED_ZOOM = 200_000, 3  # at least, in area; otherwise PDFium is as quick


class Turn(NamedTuple):
    """Objects that are painted in one go."""

    items: list[Item]
    nearest: bool = False  # their pictures are not smoothed
    pasted: Enlarged | None = None  # the only item, which we enlarge ourselves


class PictureEdges:
    """Scans and barcodes have hard edges; smoothing would leave gray ones, to be screened.

    Where the nearest pixel would be too rough, they are averaged, and with `crisp` hardened after.
    """

    def __init__(
        self, objects: PageObjects, items: Sequence[Item], crisp: bool, pastes: bool
    ) -> None:
        self.smooth: list[Box] = []
        self.skewed: list[Box] = []
        self.averaged: list[tuple[Box, int]] = []  # drawn this much finer for that
        self.bilevel: list[Box] = []  # these two are hardened
        self.line_art: list[Box] = []
        self.turns: list[Turn] = [Turn([])]
        self._seen, has_picture = 0, False  # in the last turn
        a, b, c, d = (72 * abs(n) for n in objects.from_points()[:4])
        self._samples = _COARSE_SAMPLES if max(a, b, c, d) < _COARSE_DPI else _FINE_SAMPLES
        self._largest = _LARGEST_AVERAGED * (a + c) * (b + d)
        # PDFium blends an object only with those that it paints in the same go.
        blending = (n for n, item in enumerate(items) if objects.may_blend and not item.is_opaque)
        last_blending = max(blending, default=-1)
        most_turns = max(_FEWEST_TURNS, _MOST_WALKED // max(1, len(objects.items)))
        for index, item in enumerate(items):
            if item.kind == SHADING:
                self.smooth.append(whole_dots(objects.shown(item)))
            elif item.kind == IMAGE:
                nearest, turns = self._takes_nearest(objects, item, crisp), self.turns
                # A transparent form is blended as a whole, so it cannot be painted in parts.
                may_turn = (
                    item.holder.is_opaque and index > last_blending and len(turns) < most_turns
                )
                if may_turn and pastes and (picture := _worth_pasting(objects, item)):
                    turns += [Turn([item], nearest, picture), Turn([])]
                    has_picture = False
                    continue
                if not has_picture:
                    turns[-1] = turns[-1]._replace(nearest=nearest)
                elif may_turn and nearest != turns[-1].nearest:
                    turns.append(Turn([], nearest))
                has_picture = True
            self.turns[-1].items.append(item)

    def _takes_nearest(self, objects: PageObjects, item: Item, crisp: bool) -> bool:
        self._seen += 1
        box, upright = whole_dots(objects.shown(item)), is_upright(item.to_dots)
        if not upright:
            self.skewed.append(box)
        bilevel = is_bilevel(objects, item)
        tones = None if bilevel or self._seen > _MAX_EXAMINED else tones_of(objects, item)
        zooms = dots_per_pixel(item)
        is_art = bilevel or bool(tones and is_line_art(tones))
        # Smoothed text, or a logo beside the bars: its pixels must not show as blocks.
        if not (is_art or (crisp and tones and is_on_paper(tones) and max(zooms) < _BLOCKY)):
            self.smooth.append(box)
            return False
        if not crisp:
            return bilevel or min(zooms) >= 1
        around = Box(box.left - 2, box.top - 2, box.right + 2, box.bottom + 2)
        is_reduced = min(zooms) < _REDUCED
        is_uneven = any(zoom < _UNEVEN and abs(zoom - round(zoom)) > 0.01 for zoom in zooms)
        dots = around.width * around.height
        step = next((n for n in (4, 3, 2) if dots * n * n <= self._samples), 0)
        step *= dots <= self._largest
        is_uneven |= not bilevel and zooms[0] < _BLOCKY  # its gray edges say where its bars lie
        if averages := upright and is_uneven and step and len(self.averaged) < _MAX_AVERAGED:
            self.averaged.append((around, step))
            self._samples -= dots * step * step
        if is_reduced or averages or not (bilevel and upright):
            (self.bilevel if bilevel else self.line_art).append(around)
        return min(zooms) * step >= 1 if averages else is_art and not is_reduced


def _worth_pasting(objects: PageObjects, item: Item) -> Enlarged | None:
    is_coarse = math.prod(dots_per_pixel(item)) >= _PASTED_ZOOM
    picture = as_enlarged(objects, item, _PASTED_DOTS) if is_coarse else None
    if not picture or not (paths := objects.whole_clip(item).paths):
        return picture
    # Its pixels must come straight from the decoder: a rendering of them would be clipped coarsely.
    if (
        len(paths) > 1
        or math.prod(picture.size) > MAX_LIFTED_PIXELS
        or not picture.decoded(objects)
    ):
        return None
    from rip.sources.pdf.painting.clip_runs import runs_within

    runs = runs_within(paths[0], picture.shown)
    return None if runs is None else picture._replace(runs=runs)
