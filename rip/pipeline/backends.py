"""Opens a job's back end."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

from rip.jobs.registry import find_driver
from rip.jobs.screening import pixels_for_dots
from rip.options import OPTIONS
from rip.options.printer import BACKEND_OPTIONS
from rip.support.checked_fields import read_record
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.device import Device
    from rip.jobs.job import Job
    from rip.jobs.profile import Profile
    from rip.transport.output import Output


def find_backend(name: str) -> type[Device]:
    backend = find_driver(name).load_encoder()
    backend.suffix = find_driver(name).suffixes[0]
    return backend


def read_model(profile: Profile) -> Any:
    """The profile's device table, checked by its back end's `Model`; without one, a plain dict."""
    record = find_driver(profile.device).load_encoder().Model
    try:
        return read_record(record, profile.model) if record else profile.model
    except ValueError as error:
        raise RipError(f"profile {profile.path}: in {profile.device}, {error}") from None


def open_device(job: Job, output: Output) -> Device:
    """The job's back end, once it has accepted the job. `file` may stand in for any other."""
    obeyed = job.driver.settings
    for name in sorted(job.given - obeyed.keys() - (OPTIONS.keys() - BACKEND_OPTIONS)):
        own = f" (its own are {', '.join(map(flag, obeyed))})" if obeyed else ""
        raise UsageError(
            f"the {job.profile.device} device has no {flag(name)}; leave it out{own}", option=name
        )
    encoder, model = find_driver(job.device).load_encoder(), read_model(job.profile)
    if pixels := pixels_for_dots(job.device, job.profile, job.raster, job.inks):
        from rip.pipeline.contone.pixels import DotsAsPixels

        return DotsAsPixels(encoder(dataclasses.replace(job, raster=pixels), model, output), pixels)
    return encoder(job, model, output)
