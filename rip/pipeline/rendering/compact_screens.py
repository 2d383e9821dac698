"""Screens for office printers, which make the job small."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip import halftone
from rip.halftone.geometry import ruling
from rip.halftone.row_repeating import row_repeating_matrix, with_more_levels
from rip.jobs.profile import is_built_in
from rip.model.pages import Box
from rip.options.halftone import HalftoneOptions
from rip.pipeline.rendering.curves import curves_from, is_calibrated

if TYPE_CHECKING:
    from rip.halftone import Screen, Screener
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Curve

_RUN_LENGTH_DEVICES = ("pcl", "pwg")  # they compress equal bytes in a row
_SCREEN_OPTIONS = {"halftone", "lpi", "angle", "spot"}


class CompactScreens(NamedTuple):
    """They have the same dots in the same places, so no seam shows between them."""

    tints: Screen
    pictures: Screen
    curve: Curve

    def start(self, width: int, boxes: Sequence[Box]) -> Screener:
        """For a side whose pictures lie within `boxes`."""
        return _around_pictures(self.tints.start(width), self.pictures.start(width), boxes)


def compact_screens(job: Job) -> CompactScreens | None:
    """None where somebody has chosen or measured the screen, or colours need their angles."""
    options, usual = job.halftone, HalftoneOptions()
    is_usual = (options.halftone["k"], options.angle["k"], options.spot) == (
        "spot",
        usual.angle["k"],
        usual.spot,
    )
    is_chosen = job.given & _SCREEN_OPTIONS or (options.lpi and not is_built_in(job.profile))
    is_measured = is_calibrated(job) or job.color.icc not in (None, "none")
    is_exact = job.films or job.tone.tone == "linear" or is_measured
    if job.profile.device not in _RUN_LENGTH_DEVICES or job.plates != ("k",):
        return None
    if is_chosen or is_exact or not is_usual:
        return None
    if not (matrix := row_repeating_matrix(ruling(options, job.dpi), job.dpi)):
        return None
    tints = replace(usual, halftone=dict.fromkeys(usual.halftone, "matrix"), matrix=matrix)
    pictures = replace(tints, matrix=with_more_levels(matrix))
    curve = curves_from(replace(job, halftone=pictures), None)["k"]
    coarse, fine = (halftone.make_screen(own, "k", job.dpi, curve) for own in (tints, pictures))
    return CompactScreens(coarse, fine, curve)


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
