"""CIE lightness, and a printer's response in terms of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]


def srgb_to_linear(encoded: Floats) -> Floats:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(light: Floats) -> Floats:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * np.abs(light) ** (1 / 2.4) - 0.055)


def lightness(reflectance: Floats) -> Floats:
    """L*, from 0 to 100."""
    return np.where(
        reflectance > 216 / 24389, 116 * np.cbrt(reflectance) - 16, reflectance * 24389 / 27
    )


def reflectance_of(level: Floats) -> Floats:
    """The inverse of `lightness`."""
    return np.where(level > 8, ((level + 16) / 116) ** 3, level * 27 / 24389)


def darkness_of_amount(amounts: Floats) -> Floats:
    """The target for ink amounts from 0 to 1: the L* of the same gray in sRGB, as a darkness."""
    return 1 - lightness(srgb_to_linear(1 - amounts)) / 100


class Response(NamedTuple):
    """How dark each coverage prints. Darkness is linear in L*, from 0 for paper to 1 for solid."""

    coverage: Floats
    darkness: Floats

    @classmethod
    def from_lightness(cls, coverage: Floats, found: Floats) -> Response:
        darkness = (found[0] - found) / (found[0] - found[-1])
        return cls(coverage, np.maximum.accumulate(darkness.clip(0, 1)))

    @classmethod
    def from_dot_areas(cls, coverage: Floats, areas: Floats) -> Response:
        """Each coverage counts as dark as the amount that equals the dot area that it prints."""
        fine = np.linspace(0, 1, 1025)
        return cls(fine, darkness_of_amount(np.interp(fine, coverage, areas)))

    def coverage_for(self, darkness: Floats) -> Floats:
        # The slight slope makes a flat stretch resolve to its start, which saves ink.
        return np.interp(darkness, self.darkness + 1e-9 * self.coverage, self.coverage)
