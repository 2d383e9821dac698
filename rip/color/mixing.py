"""Models of how a few inks mix on a substrate, and the mix that looks nearest to a colour.

Dots average in encoded sRGB, which is the Yule-Nielsen model with n near 2.2. So half of an ink's
dots give the colour that a paint program shows for that ink at 50 %.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.color.lab import lab_slopes
from rip.color.least_squares import bounded_least_squares

if TYPE_CHECKING:
    from rip.model.inks import Color
    from rip.model.lightness import Floats

_ROUNDS = 14
_TOWARDS_GRAY = 0.3
# Of L*, a* and b*. With equal weights, orange would be nearer to bare paper than to any blue tint,
# and a picture in few inks would lose its drawing.
_WEIGHTS = np.array([[1.5], [0.7], [0.7]])
# Among mixes that look alike, a price on ink picks one. As it follows an ink's distance from the
# substrate, a tint is made of its own ink, and a colour of those nearest to it in hue. It grows a
# hair faster, so that of two inks of one hue the paler makes the tints.
_PRICE, _PRICE_POWER = 20.0, 1.04
# A further price on hue keeps grays to black and white. On a coloured shirt they would be mixed
# from its colour and the opposite, and the least dot gain would tinge them.
_HUE_PRICE = 55.0  # more would mottle pale neutrals on a navy shirt
_WHOLE_WEIGHT = 3000.0  # holds the shares of opaque inks and substrate to a sum of 1


class Palette(NamedTuple):
    inks: tuple[Color, ...]  # in printing order
    substrate: Color
    opaque: bool  # a dot hides what is beneath it; otherwise it filters it


class OpaqueMixing:
    """A mix is the share of the area that each ink shows on, and last the substrate's."""

    def __init__(self, palette: Palette) -> None:
        self._colors = np.array([*palette.inks, palette.substrate]) / 255
        self.solids = self._colors[:-1]
        self.blank = np.eye(len(self._colors))[-1]
        self._prices = _prices(self._colors, self._colors[-1]) + _HUE_PRICE * self._colors.std(
            axis=1
        )

    def look(self, mixes: Floats) -> Floats:
        looks: Floats = (mixes @ self._colors).clip(0, 1)
        return looks

    def improved(self, mixes: Floats, colors: Floats) -> Floats:
        looks = self.look(mixes)
        slopes, wanted = _linearised(looks, colors)
        matrices = np.full((len(mixes), 4, len(self._colors)), _WHOLE_WEIGHT)
        matrices[:, :3] = (slopes.reshape(-1, 3) @ self._colors.T).reshape(len(mixes), 3, -1)
        targets = np.full((len(mixes), 4), _WHOLE_WEIGHT)
        targets[:, :3] = wanted + np.einsum("nij,nj->ni", slopes, looks)
        costs = np.broadcast_to(self._prices, mixes.shape)
        return bounded_least_squares(matrices, targets, costs, 0.02 * _PRICE, mixes)


class ClearMixing:
    """A mix is each ink's coverage. An ink's colour is that of its solid on white.

    Dots overlap by chance, as those of screens at different angles do.
    """

    _RIDGE, _DAMPING = 6.0, 300.0

    def __init__(self, palette: Palette) -> None:
        self._paper = np.array(palette.substrate) / 255
        self._filters = np.maximum(np.array(palette.inks) / 255, 1e-3)
        self.solids = self._paper * self._filters
        self.blank = np.zeros(len(palette.inks))
        self._prices = _prices(self._filters, np.ones(3))

    def _look_and_slopes(self, mixes: Floats) -> tuple[Floats, Floats]:
        """The slopes are by mix, channel and ink."""
        absorbed = (1 - self._filters).T
        passed = 1 - mixes[:, None] * absorbed
        looks = self._paper * passed.prod(axis=2)
        return looks, -absorbed * looks[..., None] / passed

    def look(self, mixes: Floats) -> Floats:
        return self._look_and_slopes(mixes)[0]

    def improved(self, mixes: Floats, colors: Floats) -> Floats:
        looks, by_ink = self._look_and_slopes(mixes)
        slopes, wanted = _linearised(looks, colors)
        matrices = slopes @ by_ink
        targets = wanted + np.einsum("nci,ni->nc", matrices, mixes)
        costs = self._prices - self._DAMPING * mixes
        return bounded_least_squares(matrices, targets, costs, self._RIDGE + self._DAMPING, mixes)


Mixing = OpaqueMixing | ClearMixing


def mixing_of(palette: Palette) -> Mixing:
    return OpaqueMixing(palette) if palette.opaque else ClearMixing(palette)


def nearest_mixes(mixing: Mixing, colors: Floats, rounds: int = _ROUNDS) -> Floats:
    """For rows of colours. A fixed number of continuous steps keeps gradients free of jumps."""
    mixes = np.tile(mixing.blank, (len(colors), 1))
    for done in range(rounds):
        mixes += (mixing.improved(mixes, colors) - mixes) * (1 if done < 2 else 0.6)
    return mixes


def _prices(colors: Floats, bare: Floats) -> Floats:
    prices: Floats = _PRICE * np.linalg.norm(colors - bare, axis=1) ** _PRICE_POWER
    return prices


def _linearised(looks: Floats, colors: Floats) -> tuple[Floats, Floats]:
    """The slopes of L*a*b* on the way from each look to its colour, and the change wanted.

    For a vivid colour that is far out of reach, the very least ΔE can leap from one side of the
    gamut to the other, and a gradient would band. Slopes from midway, and grayer, do not.
    """
    between = (looks + colors) / 2
    slopes = lab_slopes(between + _TOWARDS_GRAY * (between.mean(axis=1, keepdims=True) - between))
    slopes *= _WEIGHTS
    return slopes, np.einsum("nij,nj->ni", slopes, colors - looks)
