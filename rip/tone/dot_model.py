"""Predicts how dots look on paper: round dots that overlap, with Yule-Nielsen optical gain."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rip import cache, halftone
from rip.halftone.bits import LINEAR, screen_picture
from rip.tone.lightness import Response, lightness

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rip.options.halftone import HalftoneOptions
    from rip.options.tone import Dot
    from rip.pages import Bytes
    from rip.tone.lightness import Floats
    from rip.values import Resolution

_SAMPLES = 64  # places in a grid square: one bit each
_MAX_REACH = 8  # in dots
_PATCH, _SETTLING = 240, 48  # dots across a tint, and rows that diffusion gets to settle
_AMOUNTS = (0, 2, 5, *range(8, 128, 6), *range(128, 255, 9), 255)


def _footprints(dot: Dot, dpi: Resolution) -> Iterator[tuple[int, int, int]]:
    """For each dot near a grid square: its offset, and a mask of the places that it covers."""
    # An engine prints a coarse dot as a block of its own, so only the rim spreads.
    engine = [max(dots, dot.engine_dpi or 0) for dots in dpi]
    radius = (dot.diameter or (dot.pitches or 0) / min(engine)) / 2
    steps = np.arange(_SAMPLES)
    xs, ys = (steps + 0.5) / _SAMPLES - 0.5, (steps * 19 % _SAMPLES + 0.5) / _SAMPLES - 0.5
    reach_x, reach_y = (min(math.ceil(radius * dots), _MAX_REACH) for dots in dpi)
    for down in range(-reach_y, reach_y + 1):
        for across in range(-reach_x, reach_x + 1):
            gaps = [
                np.maximum(np.abs(places) / dots - (1 / dots - 1 / fine) / 2, 0)
                for places, dots, fine in zip((xs - across, ys - down), dpi, engine, strict=True)
            ]
            if mask := sum(1 << int(n) for n in steps[np.hypot(*gaps) <= radius]):
                yield down, across, mask


def inked_area(dots: Bytes, dot: Dot, dpi: Resolution) -> Floats:
    """The share of each grid square that lies under ink."""
    height, width = dots.shape
    padded = np.pad(dots, _MAX_REACH, mode="edge")
    covered = np.zeros(dots.shape, np.uint64)
    for down, across, mask in _footprints(dot, dpi):
        covered |= padded[_MAX_REACH + down :, _MAX_REACH + across :][:height, :width] * np.uint64(
            mask
        )
    return np.bitwise_count(covered) / _SAMPLES


def reflectance(area: Floats, dot: Dot) -> Floats:
    """Of a tint with this inked area, where paper is 1."""
    solid: float = 10 ** (-dot.solid_density / dot.optical_gain)
    return (1 - area * (1 - solid)) ** dot.optical_gain


def halftone_response(dot: Dot, options: HalftoneOptions, ink: str, dpi: Resolution) -> Response:
    """Screen a row of tints with the real method, and measure them in the model."""
    screen = halftone.make_screen(options, ink, dpi, LINEAR)

    def measure() -> Floats:
        coverage, areas = [], []
        for amount in _AMOUNTS:
            tint = np.full((_PATCH + _SETTLING + 8, _PATCH + 16), amount, np.uint8)
            dots, inner = screen_picture(screen, tint), np.s_[_SETTLING:-8, 8:-8]
            # A matrix has few steps, and each is best reached from the tones nearest to it.
            coverage.append(amount / 255 if screen.in_order else dots[inner].mean())
            areas.append(inked_area(dots, dot, dpi)[inner].mean())
        response = Response.from_lightness(
            np.maximum.accumulate(coverage), lightness(reflectance(np.array(areas), dot))
        )
        return np.array(response)

    key = (dot, dpi, screen.identity, cache.source_digest(__file__))
    return Response(*cache.cached_array("tone", key, measure))
