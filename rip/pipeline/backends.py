"""Opens a job's back end."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

from rip.jobs.registry import find_driver, is_built_in
from rip.jobs.screening import pixels_for_dots
from rip.model.raster_format import RasterFormat
from rip.options import OPTIONS
from rip.support.checked_fields import read_record
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.device import Device
    from rip.jobs.job import Job
    from rip.jobs.profile import Profile
    from rip.transport.output import Output


def find_backend(name: str) -> Any:
    return find_driver(name).load_encoder()


def read_model(profile: Profile) -> Any:
    """The profile's device table, checked by its back end's `Model`; without one, a plain dict."""
    record = getattr(find_backend(profile.device), "Model", None)
    try:
        return read_record(record, profile.model) if record else profile.model
    except ValueError as error:
        raise RipError(f"profile {profile.path}: in {profile.device}, {error}") from None


def open_device(job: Job, output: Output) -> Device:
    """The job's back end, once it has accepted the job. `file` may stand in for any other."""
    obeyed = job.driver.settings
    for name in sorted(job.given - obeyed.keys() - OPTIONS.keys()):
        own = f" (its own are {', '.join(map(flag, obeyed))})" if obeyed else ""
        raise UsageError(
            f"the {job.profile.device} device has no {flag(name)}; leave it out{own}", option=name
        )
    encoder, model = find_backend(job.device), read_model(job.profile)
    if not is_built_in(job.device):
        from rip.jobs.guarded_device import GuardedDevice

        encoder = GuardedDevice
    if pixels := pixels_for_dots(job.device, job.profile, job.raster, job.inks):
        from rip.pipeline.contone.pixels import DotsAsPixels

        return DotsAsPixels(encoder(dataclasses.replace(job, raster=pixels), model, output), pixels)
    device: Device = encoder(job, model, output)
    if find_driver(job.device).raster_formats == (RasterFormat.INK_AMOUNTS,):
        device.screens_itself = True
    return device
