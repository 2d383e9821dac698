"""Roberts's method: white noise on the threshold."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, Screen
from rip.halftone.bits import ink_seed, noise, pack
from rip.support import cache
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions


@kernel
def _compare(amounts: Bytes, curve: Curve, top: int, seed: int, dots: Bytes) -> None:
    for y in range(len(dots)):
        for x in range(dots.shape[1]):
            dots[y, x] = curve[amounts[y, x]] > noise(x, top + y, seed) * SOLID >> 16


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    seed = ink_seed(options.seed, ink)

    def screen(top: int, amounts: Bytes, out: Bytes) -> None:
        dots = np.empty((len(out), amounts.shape[1]), np.uint8)
        _compare(amounts, curve, top, seed, dots)
        pack(dots, out)

    return Screen(lambda width: screen, (seed, cache.source_digest(__file__)))
