"""CIE L*a*b* under D65, of encoded sRGB from 0 to 1. Colours are in the last axis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.lightness import lightness, srgb_to_linear

if TYPE_CHECKING:
    from rip.model.lightness import Floats

# To X, Y and Z as shares of white's, and from the lightness of each of those.
_TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0178, 0.1094, 0.8728]])
_TO_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]]) / 116


def to_lab(colors: Floats) -> Floats:
    found: Floats = lightness(srgb_to_linear(colors) @ _TO_XYZ.T) @ _TO_LAB.T
    return found


def difference(first: Floats, second: Floats) -> Floats:
    """ΔE*ab."""
    found: Floats = np.linalg.norm(to_lab(first) - to_lab(second), axis=-1)
    return found


def visible_difference(first: Floats, second: Floats) -> Floats:
    """ΔE94, which allows for the eye telling vivid colours apart less well."""
    one, other = to_lab(first), to_lab(second)
    chromas = [np.hypot(lab[..., 1], lab[..., 2]) for lab in (one, other)]
    mean, chroma = np.sqrt(chromas[0] * chromas[1]), (chromas[0] - chromas[1]) ** 2
    squares = (one - other) ** 2
    hue = (squares[..., 1] + squares[..., 2] - chroma).clip(0)
    weighted = chroma / (1 + 0.045 * mean) ** 2 + hue / (1 + 0.015 * mean) ** 2
    found: Floats = np.sqrt(squares[..., 0] + weighted)
    return found


def lab_slopes(colors: Floats) -> Floats:
    """For each row of colours, the matrix from a small change in it to that in L*, a* and b*."""
    light = srgb_to_linear(colors)
    decoding = np.maximum(2.4 * light / (colors + 0.055), 1 / 12.92)
    root = np.cbrt(np.maximum(light @ _TO_XYZ.T, 216 / 24389))
    by_xyz = (_TO_LAB.T[:, :, None] * _TO_XYZ[:, None]).reshape(3, 9)
    slopes: Floats = ((116 / 3 / root**2) @ by_xyz).reshape(-1, 3, 3) * decoding[:, None]
    return slopes
