"""Smooths readings into a response, or refuses them with the reason."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.jobs.calibration import Measurement
from rip.model.inks import INK_NAMES
from rip.support.errors import RipError
from rip.tools.charts.wedge import amount_of

if TYPE_CHECKING:
    from rip.model.lightness import Floats

MIN_STEPS, MAX_GAP = 5, 30  # the gap is in percent
MIN_RANGE = {"c": 15, "m": 15, "y": 3, "k": 15}  # of L* from paper to solid; yellow is pale
MAX_SCATTER, MAX_STRAY = 0.06, 0.2  # as shares of that range
# The curve is smoothed over these, which lie closer in the light tones, where it bends most.
_KNOTS = np.linspace(0, 1, 41) ** 1.3


class Readings(NamedTuple):
    percent: Floats
    lightness: Floats


def fit(ink: str, screen: str, readings: Readings) -> Measurement:
    name, percent, found = INK_NAMES[ink], *readings
    steps = np.unique(percent)
    if steps[0] != 0 or steps[-1] != 100:
        raise RipError(
            f"the {name} readings run from {steps[0]:g} to {steps[-1]:g} %; "
            "add paper (0) and solid (100)"
        )
    if len(steps) < MIN_STEPS or np.diff(steps).max() > MAX_GAP:
        raise RipError(
            f"there are too few {name} readings; "
            f"give {MIN_STEPS} or more, at most {MAX_GAP} % apart"
        )
    span = found[percent == 0].mean() - found[percent == 100].mean()
    if span < MIN_RANGE[ink]:
        raise RipError(
            f"solid {name} reads {span:.0f} L* darker than paper, which is too little; "
            "check the ink, the order of the readings and what they measure"
        )
    # What was printed is the nearest of 256 amounts.
    coverage = np.array([amount_of(p) for p in percent]) / 255
    smooth = _falling(_smoothed(coverage, found))
    strays = np.abs(np.interp(coverage, _KNOTS, smooth) - found) / span
    if np.sqrt(np.mean(strays**2)) > MAX_SCATTER or strays.max() > MAX_STRAY:
        raise RipError(
            f"the {name} readings do not darken steadily (worst at {percent[strays.argmax()]:g} %, "
            f"{strays.max() * span:.0f} L* off); measure again, or print a clean wedge"
        )
    return Measurement(
        ink, screen, tuple((_KNOTS * 100).round(2).tolist()), tuple(smooth.round(2).tolist())
    )


def _smoothed(coverage: Floats, found: Floats) -> Floats:
    """Least squares with a penalty on bending, as stiff as cross-validation finds best."""
    identity = np.eye(len(_KNOTS))
    sample = np.array([np.interp(coverage, _KNOTS, row) for row in identity]).T
    bend = np.diff(identity, 3, axis=0)
    trials = []
    for stiffness in np.logspace(-2, 4, 25):
        solve = np.linalg.solve(sample.T @ sample + stiffness * bend.T @ bend, sample.T)
        hat = sample @ solve
        # Counting the fit's freedom a little high guards against following noise.
        spare = max(len(found) - 1.15 * np.trace(hat), 1e-3)
        trials.append((np.sum((hat @ found - found) ** 2) / spare**2, solve @ found))
    best: Floats = min(trials, key=lambda trial: trial[0])[1]
    return best


def _falling(curve: Floats) -> Floats:
    """The nearest curve that never rises: neighbours out of order are pooled."""
    pools: list[list[float]] = []
    for value in curve:
        pools.append([value])
        while len(pools) > 1 and np.mean(pools[-2]) < np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return np.concatenate([np.full(len(pool), np.mean(pool)) for pool in pools])
