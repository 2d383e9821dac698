"""Makes a job from a front's options."""

import contextlib
import dataclasses
from collections.abc import Mapping
from typing import Any

from rip.jobs.job import Job, settle_job
from rip.jobs.profile import Profile, load_profile
from rip.jobs.registry import find_driver
from rip.model.media import parse_media
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.transport import is_ipp

DEFAULT_DEVICE = "pcl"


def make_job(options: Mapping[str, Any], default_title: str = "", to: str | None = None) -> Job:
    """Settle a job from options by name, `device` and `profile` among them. None means unset.

    With no profile, the IPP printer that the job goes `to` is asked what it can do.
    """
    asked = {name: value for name, value in options.items() if value is not None}
    device, name = asked.pop("device", None), asked.pop("profile", None)
    if to and is_ipp(to) and not name and device in (None, "pwg", "pcl", "ps"):
        from rip.jobs.asked_profile import asked_profile

        in_color = str(asked.get("color")).lower() == "cmyk"
        profile = asked_profile(to, device, in_color)
    else:
        profile = _named_profile(device, name)
    if profile.fits_to_head and "media" in asked:
        with contextlib.suppress(ValueError):  # it is reported with the other options
            asked["media"] = profile.within_head(parse_media(asked["media"]))
    job = settle_job(device or profile.device, profile, asked, default_title)
    if to and is_ipp(to) and name and job.device == "pwg" and job.printer.duplex != "off":
        job = _with_printers_backs(job, to)
    return job


def _named_profile(device: str | None, name: str | None) -> Profile:
    profile = load_profile(name or find_driver(device or DEFAULT_DEVICE).profile)
    if device not in (None, "file", profile.device):
        raise UsageError(
            f"profile {profile.name} is for the {profile.device} device, not {device}; "
            f"leave out {flag('device')}, or pick another from `rip profiles`",
            option="device",
        )
    return profile


def _with_printers_backs(job: Job, to: str) -> Job:
    """A guess at how the printer wants back sides would print them upside down."""
    from rip.jobs.asked_profile import asked_sheet_back

    if "sheet_back" in job.profile.model:
        return job
    model = job.profile.model | {"sheet_back": asked_sheet_back(to)}
    return dataclasses.replace(job, profile=dataclasses.replace(job.profile, model=model))
