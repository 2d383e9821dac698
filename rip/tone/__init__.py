"""Tone: for each ink, the curve from its amount to the dot coverage that prints that amount."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID
from rip.layout import Correction
from rip.tone.lightness import Response, darkness_of_amount

if TYPE_CHECKING:
    from rip.calibration.store import Calibration
    from rip.job import Job
    from rip.options.tone import ToneOptions
    from rip.pages import Curve
    from rip.tone.lightness import Floats


def _calibration(job: Job) -> Calibration | None:
    if job.tone.tone == "linear" or (job.tone.tone == "auto" and not job.calibration_file.exists()):
        return None
    from rip.calibration.store import load_calibration

    return load_calibration(job.calibration_file)


def job_correction(job: Job) -> Correction:
    calibration = _calibration(job)
    return calibration.correction if calibration else Correction()


def job_curves(job: Job) -> dict[str, Curve]:
    return curves_from(job, _calibration(job))


def curves_from(job: Job, calibration: Calibration | None) -> dict[str, Curve]:
    amounts = _adjusted(np.arange(256) / 255, job.tone)
    curves = {}
    for ink in job.inks:
        response = (calibration and calibration.response(job, ink)) or modelled_response(job, ink)
        coverage = response.coverage_for(darkness_of_amount(amounts)) if response else amounts
        curves[ink] = _to_curve(coverage, job.tone)
    return curves


def modelled_response(job: Job, ink: str) -> Response | None:
    """None where tone is linear: no dot size is known, or the method has no tones to correct."""
    if (
        job.tone.tone == "linear"
        or not job.profile.dot
        or job.halftone.halftone[ink] == "threshold"
    ):
        return None
    from rip.tone.dot_model import halftone_response

    return halftone_response(job.profile.dot, job.halftone, ink, job.dpi)


def _adjusted(amounts: Floats, options: ToneOptions) -> Floats:
    """Gamma, brightness and contrast. Each bends the scale and leaves both of its ends alone."""
    light = (1 - amounts) ** (1 / options.gamma)
    steepness, lift = 3 ** (options.contrast / 100), 5 ** (options.brightness / 100)
    lit, dark = lift * light**steepness, (1 - light) ** steepness
    adjusted: Floats = dark / (lit + dark)
    return adjusted


def _to_curve(coverage: Floats, options: ToneOptions) -> Curve:
    coverage = (options.min_dot + coverage * (options.max_dot - options.min_dot)) / 100
    coverage[0], coverage[-1] = 0, 1
    curve: Curve = np.rint(coverage * (1 - options.toner_save / 100) * SOLID).astype(np.uint16)
    return np.maximum.accumulate(curve)
