"""Grows a plate's dots as a press with a known dot gain would, for proofs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageFilter

from rip import halftone
from rip.halftone import geometry
from rip.halftone.bits import LINEAR, screen_picture
from rip.tone import before_gain

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions

_BLUR_PERIODS = 0.12
_TINTS = (0.25, 0.5, 0.75)


class Growth:
    """Ink reaches wherever the blurred dots pass a level, set to give the ink's tints that gain."""

    def __init__(self, options: HalftoneOptions, ink: str, dpi: Resolution, gain: float) -> None:
        is_spot = options.halftone[ink] == "spot"
        period = max(dpi) / geometry.ruling(options, dpi) if is_spot else 1
        self._sigma = max(0.8, _BLUR_PERIODS * period)
        self.reach = 3 * math.ceil(self._sigma + 1)  # Pillow's blur is three box filters
        screen = halftone.make_screen(options, ink, dpi, LINEAR)
        side = max(96, round(8 * period))
        levels = []
        for amount in np.rint(255 * before_gain(np.array(_TINTS), gain)):
            dots = screen_picture(screen, np.full((side, side), amount, np.uint8))
            levels.append(np.maximum(self._blurred(dots), dots * 255))
        inked = [np.mean(np.array(levels) > level) for level in range(255)]
        self._level = int(np.abs(np.array(inked) - np.mean(_TINTS)).argmin())

    def _blurred(self, dots: Bytes) -> Bytes:
        return np.asarray(Image.fromarray(dots * 255).filter(ImageFilter.GaussianBlur(self._sigma)))

    def grown(self, dots: Bytes) -> Bytes:
        return dots | (self._blurred(dots) > self._level)
