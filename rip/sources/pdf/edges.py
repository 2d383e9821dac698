"""Decides how the edges of each picture that stays in a page are drawn."""

from __future__ import annotations

from collections.abc import Sequence

from rip.model.pages import Box
from rip.sources.pdf.geometry import is_upright, whole_dots
from rip.sources.pdf.objects import IMAGE, SHADING, Item, PageObjects
from rip.sources.pdf.pictures import dots_per_pixel, is_bilevel, looks_like_line_art

_MAX_TURNS = 32  # between hard and smooth pictures; each walks the whole page
_MAX_EXAMINED = 200  # pictures; more are the tiles of a large one
_REDUCED = 0.8  # dots to a pixel; below this, taking the nearest would lose strokes
_UNEVEN = 4  # dots to a pixel; below this, taking the nearest makes equal bars unequal
_MAX_AVERAGED, _MAX_AVERAGED_DOTS = 32, 500_000

Turn = tuple[bool, Sequence[Item]]  # objects to paint, and whether their pictures go unsmoothed


class PictureEdges:
    """Scans and barcodes have hard edges; smoothing would leave gray ones, to be screened.

    Where the nearest pixel would be too rough, they are averaged, and with `crisp` hardened after.
    """

    def __init__(self, objects: PageObjects, items: Sequence[Item], crisp: bool) -> None:
        self.smooth: list[Box] = []
        self.skewed: list[Box] = []
        self.averaged: list[Box] = []  # drawn finer for that
        self.bilevel: list[Box] = []  # these two are hardened
        self.line_art: list[Box] = []
        turns: list[tuple[bool, list[Item]]] = [(False, [])]
        self._seen = 0
        for item in items:
            if item.kind == SHADING:
                self.smooth.append(whole_dots(objects.shown(item)))
            elif item.kind == IMAGE:
                nearest = self._takes_nearest(objects, item, crisp)
                if self._seen == 1:
                    turns[0] = (nearest, turns[0][1])
                # A transparent form is blended as a whole, so it cannot be painted in parts.
                elif nearest != turns[-1][0] and item.holder.is_opaque and len(turns) < _MAX_TURNS:
                    turns.append((nearest, []))
            turns[-1][1].append(item)
        self.turns: Sequence[Turn] = turns

    def _takes_nearest(self, objects: PageObjects, item: Item, crisp: bool) -> bool:
        self._seen += 1
        box, upright = whole_dots(objects.shown(item)), is_upright(item.to_dots)
        if not upright:
            self.skewed.append(box)
        bilevel = is_bilevel(objects, item)
        if not (bilevel or (self._seen <= _MAX_EXAMINED and looks_like_line_art(item))):
            self.smooth.append(box)
            return False
        if not crisp:
            return bilevel or min(dots_per_pixel(item)) >= 1
        around = Box(box.left - 2, box.top - 2, box.right + 2, box.bottom + 2)
        zooms = dots_per_pixel(item)
        is_reduced = min(zooms) < _REDUCED
        is_uneven = any(zoom < _UNEVEN and abs(zoom - round(zoom)) > 0.01 for zoom in zooms)
        is_small = box.width * box.height <= _MAX_AVERAGED_DOTS
        if averages := upright and is_uneven and is_small and len(self.averaged) < _MAX_AVERAGED:
            self.averaged.append(around)
        if is_reduced or averages or not (bilevel and upright):
            (self.bilevel if bilevel else self.line_art).append(around)
        return min(zooms) >= _REDUCED / _UNEVEN if averages else not is_reduced
