"""Carries coverage along a Hilbert curve, printing a dot whenever a whole one has gathered.

The sheet is tiled with square curves. Each leaves at its top right, beside the next one's start.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, Screen
from rip.halftone.bits import pack
from rip.support import cache
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from rip.halftone import Screener
    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions

SIDE = 64
# Where each ink's sum starts, in eighths of a dot, so that equal tints interleave.
_STARTS = {"k": 4, "c": 0, "m": 2, "y": 6}


def hilbert_curve(side: int) -> Bytes:
    """The (row, column) of each step through a square whose side is a power of two."""
    if side == 1:
        return np.zeros((1, 2), np.uint8)
    half = side // 2
    inner = hilbert_curve(half).astype(int)
    turned = inner[:, ::-1]
    quarters = turned, np.add(inner, (half, 0)), inner + half, (half - 1, side - 1) - turned
    return np.concatenate(quarters).astype(np.uint8)


@kernel
def walk(amounts: Bytes, curve: Curve, steps: Bytes, gathered: int, dots: Bytes) -> int:
    height, width = dots.shape
    for top in range(0, height, SIDE):
        for left in range(0, width, SIDE):
            for n in range(len(steps)):
                y, x = top + steps[n, 0], left + steps[n, 1]
                if y < height and x < width:
                    gathered += curve[amounts[y, x]]
                    inked = gathered >= SOLID
                    dots[y, x] = inked
                    gathered -= SOLID * inked
    return gathered


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    ink = options.stagger(ink)

    steps = hilbert_curve(SIDE)

    def start(width: int) -> Screener:
        gathered = SOLID * _STARTS[ink] // 8

        def screen(top: int, amounts: Bytes, out: Bytes) -> None:
            nonlocal gathered
            dots = np.empty((len(out), width), np.uint8)
            gathered = walk(amounts, curve, steps, gathered, dots)
            pack(dots, out)

        return screen

    return Screen(start, (ink, cache.source_digest(__file__)), in_order=True, block=SIDE)
