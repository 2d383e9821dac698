"""Keeps clear inks off the parts of the art that have the substrate's colour."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.color import srgb_reader
from rip.color.separation import luma_ink

if TYPE_CHECKING:
    from rip.color import Separator
    from rip.model.inks import Color
    from rip.model.pages import Bytes, Raster

_SAME = 5  # levels of sRGB


def knocked_out(
    separate: Separator, raster: Raster, substrate: Color, base: int | None, gray: bool
) -> Separator:
    """Art that takes no ink, and yet is not the substrate, is solid on the plate `base`.

    A `gray` job's gray raster has the substrate as its luma.
    """
    to_srgb, bare = srgb_reader(raster, substrate), np.array(substrate)
    if gray and raster.space == "gray":
        bare = (255 - luma_ink(bare.astype(np.uint8))).repeat(3)
    differs = np.abs(np.arange(256) - bare[:, None]) > _SAME

    def on_substrate(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        separate(pixels, out, top, left)
        rgb, part = to_srgb(pixels), out[:, top : top + len(pixels), left : left + pixels.shape[1]]
        is_art = differs[0][rgb[..., 0]] | differs[1][rgb[..., 1]] | differs[2][rgb[..., 2]]
        part *= is_art
        if base is not None:
            part[base][is_art & ~part.any(axis=0)] = 255

    return on_substrate
