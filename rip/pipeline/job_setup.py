"""Makes a job from a front's options."""

import contextlib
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
    if not (to and is_ipp(to)) or (device and not find_driver(device).ipp_rank):
        profile = _named_profile(device, name)
    else:
        from rip.jobs.asked_profile import asked_profile, with_printers_facts

        if name:
            profile = with_printers_facts(_named_profile(device, name), to, asked)
        else:
            profile = asked_profile(to, device, asked)
    if profile.fits_to_head and "media" in asked:
        with contextlib.suppress(ValueError):  # it is reported with the other options
            asked["media"] = profile.within_head(parse_media(asked["media"]))
    return settle_job(device or profile.device, profile, asked, default_title)


def _named_profile(device: str | None, name: str | None) -> Profile:
    profile = load_profile(name or find_driver(device or DEFAULT_DEVICE).profile)
    if device not in (None, "file", profile.device):
        raise UsageError(
            f"profile {profile.name} is for the {profile.device} device, not {device}; "
            f"leave out {flag('device')}, or pick another from `rip profiles`",
            option="device",
        )
    return profile
