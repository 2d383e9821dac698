"""A job's tone curves and placement correction, from its calibration or its printer's dot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.halftone import make_screen
from rip.halftone.bits import LINEAR
from rip.halftone.ordered import threshold_screen
from rip.jobs.compact_screen import compact_screen
from rip.model.pages import Correction
from rip.tone import make_curve

if TYPE_CHECKING:
    from rip.jobs.calibration import Calibration
    from rip.jobs.job import Job
    from rip.model.lightness import Response
    from rip.model.pages import Curve


def _is_calibrated(job: Job) -> bool:
    return job.calibration_file.exists() if job.tone.tone == "auto" else job.tone.tone != "linear"


def _calibration(job: Job) -> Calibration | None:
    if not _is_calibrated(job):
        return None
    from rip.jobs.calibration import load_calibration

    return load_calibration(job.calibration_file)


def job_correction(job: Job) -> Correction:
    calibration = _calibration(job)
    return calibration.correction if calibration else Correction()


def with_measured_screen(job: Job) -> Job:
    calibration = _calibration(job)
    return calibration.keeping_screen(job) if calibration else job


def job_curves(job: Job) -> dict[str, Curve]:
    return curves_from(job, _calibration(job))


def curves_from(job: Job, calibration: Calibration | None) -> dict[str, Curve]:
    job = calibration.keeping_screen(job) if calibration else job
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
    from rip.tone.dot_model import screen_response

    if compact := compact_screen(job):
        screen = threshold_screen(compact.for_pictures(), LINEAR)
    else:
        screen = make_screen(job.halftone, ink, job.dpi, LINEAR)
    return screen_response(job.profile.dot, screen, job.dpi)
