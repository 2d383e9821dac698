"""Screens a side compactly: its tints, and its pictures with more levels."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID
from rip.halftone.ordered import threshold_screen
from rip.model.pages import Box

if TYPE_CHECKING:
    from rip.halftone import Screen, Screener
    from rip.jobs.compact_screen import CompactScreen
    from rip.model.pages import Bytes, Curve

    Fill = Callable[[int, Bytes], None]


class CompactScreens:
    """Both have the same clusters in the same places, so no seam shows between them."""

    def __init__(self, screen: CompactScreen, curve: Curve) -> None:
        self._screen, self._curve, self._tile = screen, curve, screen.for_pictures()
        self.pictures = threshold_screen(self._tile, curve)

    @functools.cached_property
    def _tints(self) -> Screen:
        return threshold_screen(self._screen.for_tints(), self._curve)

    def start(self, width: int, boxes: Sequence[Box]) -> Screener:
        """For a side whose pictures lie within `boxes`."""
        return _around_pictures(self._tints.start(width), self.pictures.start(width), boxes)

    def following_edges(self, fill: Fill, pictures: Sequence[Box], height: int) -> Fill:
        """A toner saver screens even solid dots, so nothing can be settled before it."""
        if not (self._screen.follows_edges and pictures and self._curve[-1] == SOLID):
            return fill
        from rip.halftone.edge_following import follow_edges

        lattice, spare = self._screen.lattice, 2 * self._screen.lattice.down

        def fill_and_follow(top: int, out: Bytes) -> None:
            first, stop = max(0, top - spare), min(height, top + out.shape[1] + spare)
            if not (near := [box for box in pictures if first < box.bottom and box.top < stop]):
                return fill(top, out)
            fill(first, amounts := np.zeros((1, stop - first, out.shape[2]), np.uint8))
            for box in near:
                follow_edges(amounts[0], first, box, lattice, self._tile, self._curve)
            out[...] = amounts[:, top - first :][:, : out.shape[1]]

        return fill_and_follow


def _around_pictures(tints: Screener, finer: Screener, pictures: Sequence[Box]) -> Screener:
    def screen(top: int, amounts: Bytes, out: Bytes) -> None:
        tints(top, amounts, out)
        band = Box(0, top, amounts.shape[1], top + len(out))
        boxes = [own for box in pictures if (own := box.within(band)).width and own.height]
        if not boxes:
            return
        first, stop = min(box.top for box in boxes), max(box.bottom for box in boxes)
        rows, dots = slice(first - top, stop - top), np.empty_like(out)
        finer(first, amounts[rows], dots[rows])
        for box in boxes:
            place = np.s_[box.top - top : box.bottom - top, box.left // 8 : -(-box.right // 8)]
            out[place] = dots[place]

    return screen
