"""A job's tone curves and placement correction, from its calibration or its printer's dot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.model.pages import Correction
from rip.tone import make_curve

if TYPE_CHECKING:
    from rip.jobs.calibration import Calibration
    from rip.jobs.job import Job
    from rip.model.lightness import Response
    from rip.model.pages import Curve


def is_calibrated(job: Job) -> bool:
    return job.calibration_file.exists() if job.tone.tone == "auto" else job.tone.tone != "linear"


def _calibration(job: Job) -> Calibration | None:
    if not is_calibrated(job):
        return None
    from rip.jobs.calibration import load_calibration

    return load_calibration(job.calibration_file)


def job_correction(job: Job) -> Correction:
    calibration = _calibration(job)
    return calibration.correction if calibration else Correction()


def job_curves(job: Job) -> dict[str, Curve]:
    return curves_from(job, _calibration(job))


def curves_from(job: Job, calibration: Calibration | None) -> dict[str, Curve]:
    measured = calibration.responses(job) if calibration else {}
    return {
        ink: make_curve(job.tone, measured.get(ink) or modelled_response(job, ink), ink)
        for ink in job.plates
    }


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
