"""Gives a drawn page's flat tints a screen that makes a small job. Pictures keep the exact one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from rip import halftone
from rip.halftone.geometry import ruling
from rip.halftone.row_repeating import row_repeating_matrix
from rip.jobs.profile import is_built_in
from rip.model.pages import Box
from rip.options.halftone import HalftoneOptions
from rip.pipeline.curves import curves_from, is_calibrated

if TYPE_CHECKING:
    from rip.halftone import Screen, Screener
    from rip.jobs.job import Job
    from rip.model.pages import Bytes

_RUN_LENGTH_DEVICES = ("pcl", "pwg")  # they compress equal bytes in a row
_SCREEN_OPTIONS = {"halftone", "lpi", "angle", "spot"}


def tint_screen(job: Job) -> Screen | None:
    """None where somebody has chosen or measured the screen, or colours need their angles."""
    options, usual = job.halftone, HalftoneOptions()
    is_usual = (options.halftone["k"], options.angle["k"], options.spot) == (
        "spot",
        usual.angle["k"],
        usual.spot,
    )
    is_chosen = job.given & _SCREEN_OPTIONS or (options.lpi and not is_built_in(job.profile))
    is_exact = job.films or job.tone.tone == "linear" or is_calibrated(job)
    if job.profile.device not in _RUN_LENGTH_DEVICES or job.plates != ("k",):
        return None
    if is_chosen or is_exact or not is_usual:
        return None
    if not (matrix := row_repeating_matrix(ruling(options, job.dpi), job.dpi)):
        return None
    options = replace(usual, halftone=dict.fromkeys(usual.halftone, "matrix"), matrix=matrix)
    curve = curves_from(replace(job, halftone=options), None)["k"]
    return halftone.make_screen(options, "k", job.dpi, curve)


def around_pictures(tints: Screener, exact: Screener, pictures: Sequence[Box]) -> Screener:
    def screen(top: int, amounts: Bytes, out: Bytes) -> None:
        tints(top, amounts, out)
        band = Box(0, top, amounts.shape[1], top + len(out))
        boxes = [own for box in pictures if (own := box.within(band)).width and own.height]
        if not boxes:
            return
        exact(top, amounts, dots := np.empty_like(out))
        for box in boxes:
            first, stop = box.left // 8, -(-box.right // 8)
            mask = np.full(stop - first, 255, np.uint8)
            mask[0] >>= box.left % 8
            mask[-1] &= 255 << -box.right % 8 & 255
            place = np.s_[box.top - top : box.bottom - top, first:stop]
            out[place] ^= (out[place] ^ dots[place]) & mask

    return screen
