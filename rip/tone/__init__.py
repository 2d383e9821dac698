"""Tone: for each ink, the curve from its amount to the dot coverage that prints that amount."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID
from rip.model.lightness import darkness_of_amount

if TYPE_CHECKING:
    from rip.model.lightness import Floats, Response
    from rip.model.pages import Curve
    from rip.options.tone import ToneOptions

_NOISE_LEVELS = 2  # amounts up to this may be a JPEG's noise, which a least dot must not lift


def make_curve(options: ToneOptions, response: Response | None, ink: str = "k") -> Curve:
    """Without the printer's response, coverage is linear in the amount."""
    amounts = _adjusted(np.arange(256) / 255, options)
    if gain := options.gain_of(ink):
        amounts = before_gain(amounts, gain)
    coverage = response.coverage_for(darkness_of_amount(amounts)) if response else amounts
    return _to_curve(coverage, options)


def before_gain(areas: Floats, points: float) -> Floats:
    """The coverage that prints these dot areas, on a press whose 50 % tint gains `points`.

    The press leaves a power of the open area open, which is true of both ends and never turns back.
    """
    wanted: Floats = 1 - (1 - areas) ** (np.log(0.5) / np.log(0.5 - points / 100))
    return wanted


def _adjusted(amounts: Floats, options: ToneOptions) -> Floats:
    """Gamma, brightness and contrast. Each bends the scale and leaves both of its ends alone."""
    light = (1 - amounts) ** (1 / options.gamma)
    steepness, lift = 3 ** (options.contrast / 100), 5 ** (options.brightness / 100)
    lit, dark = lift * light**steepness, (1 - light) ** steepness
    adjusted: Floats = dark / (lit + dark)
    return adjusted


def _to_curve(coverage: Floats, options: ToneOptions) -> Curve:
    # Half a level's grace, as a tint that is drawn at the limit may have been rounded down.
    cleared = coverage < options.drop_dot / 100 - 0.5 / 255
    cleared[: 1 + _NOISE_LEVELS * bool(options.min_dot)] = True
    coverage = (options.min_dot + coverage * (options.max_dot - options.min_dot)) / 100
    coverage[cleared], coverage[-1] = 0, 1
    curve: Curve = np.rint(coverage * (1 - options.toner_save / 100) * SOLID).astype(np.uint16)
    return np.maximum.accumulate(curve)
