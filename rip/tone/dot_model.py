"""Predicts how dots look on paper: round dots that overlap, with Yule-Nielsen optical gain."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from rip.halftone.bits import screen_picture
from rip.model.lightness import Response, lightness
from rip.support import cache

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.halftone import Screen
    from rip.model.lightness import Floats
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution
    from rip.options.tone import Dot

_WORD = 64  # places in a grid square are bits, and are looked at a word at a time
_LATTICES = {1: 19, 8: 189}  # by words: the stride that spreads the places evenly
_MAX_REACH = 8  # in dots
_MAX_TABLE_BITS = 16  # up to so many dots reach a square, their patterns are looked up
_PATCH, _SETTLING = 240, 48  # dots across a tint, and rows that diffusion gets to settle
_AMOUNTS = (0, 2, 5, *range(8, 104, 6), *range(104, 152, 3), *range(152, 255, 9), 255)


@functools.cache
def _footprints(dot: Dot, dpi: Resolution, words: int) -> NDArray[np.uint64]:
    """For each dot around a grid square, by row and column: the places that it covers there."""
    # An engine prints a coarse dot as a block of its own, so only the rim spreads.
    engine = [max(dots, dot.engine_dpi or 0) for dots in dpi]
    radius = (dot.diameter or (dot.pitches or 0) / min(engine)) / 2
    block = [1 / dots - 1 / fine for dots, fine in zip(dpi, engine, strict=True)]
    area = block[0] * block[1] + 2 * radius * sum(block) + math.pi * radius**2
    samples = words * _WORD
    steps, offsets = np.arange(samples), np.arange(-_MAX_REACH, _MAX_REACH + 1)
    gap_x, gap_y = (
        np.maximum(np.abs((places + 0.5) / samples - 0.5 - offsets[:, None]) / dots - side / 2, 0)
        for places, dots, side in zip(
            (steps, steps * _LATTICES[words] % samples), dpi, block, strict=True
        )
    )
    # The nearest places, as many as make the true area: a fixed radius would be up to 4 % out.
    distances = np.hypot(gap_x[None], gap_y[:, None])
    covered = np.zeros(distances.shape, bool)
    nearest_first = np.argsort(distances, axis=None, kind="stable")
    covered.flat[nearest_first[: round(area * dpi.x * dpi.y * samples)]] = True
    return np.packbits(covered, axis=2).view(np.uint64)


@functools.cache
def _pattern_areas(dot: Dot, dpi: Resolution, words: int) -> Floats:
    """A grid square's inked share for each set of the dots that reach it, a bit to a dot."""
    footprints, covered = _footprints(dot, dpi, words), np.zeros((1, words), np.uint64)
    for masks in footprints[footprints.any(axis=2)]:
        covered = np.concatenate([covered, covered | masks])
    areas: Floats = np.bitwise_count(covered).sum(axis=1) / (words * _WORD)
    return areas


def inked_area(dots: Bytes, dot: Dot, dpi: Resolution, words: int = 1) -> Floats:
    """The share of each grid square that lies under ink. More words are finer, and slower."""
    (height, width), padded = dots.shape, np.pad(dots, _MAX_REACH, mode="edge")
    neighbours = np.argwhere(_footprints(dot, dpi, words).any(axis=2))
    if len(neighbours) <= _MAX_TABLE_BITS:
        patterns = np.zeros(dots.shape, np.uint16)
        for row, column in neighbours[::-1]:
            patterns += patterns
            patterns += padded[row : row + height, column : column + width]
        return _pattern_areas(dot, dpi, words).take(patterns)
    count = np.zeros(dots.shape, np.uint16)
    for masks in np.moveaxis(_footprints(dot, dpi, words), 2, 0):
        covered = np.zeros(dots.shape, np.uint64)
        for row, column in np.argwhere(masks):
            covered |= padded[row : row + height, column : column + width] * masks[row, column]
        count += np.bitwise_count(covered)
    return count / (words * _WORD)


def reflectance(area: Floats, dot: Dot) -> Floats:
    """Of a tint with this inked area, where paper is 1."""
    solid: float = 10 ** (-dot.solid_density / dot.optical_gain)
    return (1 - area * (1 - solid)) ** dot.optical_gain


def screen_response(dot: Dot, screen: Screen, dpi: Resolution) -> Response:
    """Screen a row of tints, and measure them in the model. The screen's curve is to be linear."""

    def measure() -> Floats:
        coverage, areas = [], []
        for amount in _AMOUNTS:
            tint = np.full((_PATCH + _SETTLING + 8, _PATCH + 16), amount, np.uint8)
            dots, inner = screen_picture(screen, tint), np.s_[_SETTLING:-8, 8:-8]
            # A matrix has few steps, and each is best reached from the tones nearest to it.
            coverage.append(amount / 255 if screen.in_order else dots[inner].mean())
            areas.append(inked_area(dots, dot, dpi, words=8)[inner].mean())
        response = Response.from_lightness(
            np.maximum.accumulate(coverage), lightness(reflectance(np.array(areas), dot))
        )
        return np.array(response)

    key = (dot, dpi, screen.identity, cache.source_digest(__file__))
    return Response(*cache.cached_array("tone", key, measure))
