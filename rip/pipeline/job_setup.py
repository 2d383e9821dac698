"""Makes a job from a front's options."""

import contextlib
import dataclasses
from collections.abc import Mapping
from typing import Any

from rip.jobs.job import Job, settle_job
from rip.jobs.profile import Profile, load_profile
from rip.jobs.registry import default_device, find_driver
from rip.model.device_id import printer_name
from rip.model.media import parse_media
from rip.support.errors import UsageError
from rip.support.log import log
from rip.support.spelling import flag
from rip.transport import is_ipp, read_device_id


def make_job(options: Mapping[str, Any], default_title: str = "", to: str | None = None) -> Job:
    """Settle a job from options by name, `device` and `profile` among them. None means unset.

    With no profile, the printer that the job goes `to` is asked what it is.
    """
    asked = {name: value for name, value in options.items() if value is not None}
    device, name = asked.pop("device", None), asked.pop("profile", None)
    device_id: dict[str, str] = {}
    if to and not (is_ipp(to) or device or name) and (device_id := read_device_id(to)):
        name = _profile_for(device_id)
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
    job = settle_job(device or profile.device, profile, asked, default_title)
    is_assumed = not (device or name or (to and is_ipp(to)))
    return dataclasses.replace(job, device_id=device_id, is_assumed=is_assumed)


def _profile_for(device_id: dict[str, str]) -> str | None:
    """None where no profile fits, yet nothing rules the default one out."""
    from rip.jobs import catalog, unserved

    if name := catalog.profile_for(device_id):
        log.info("the printer is %s, so the profile is %s", printer_name(device_id), name)
        return name
    usual = _named_profile(None, None)
    if unserved.unserved(device_id) or not usual.allows(device_id):
        raise UsageError(catalog.why_no_profile(device_id), option="profile")
    log.warning("%s is tried, as %s", usual.name, catalog.why_no_profile(device_id))
    return None


def _named_profile(device: str | None, name: str | None) -> Profile:
    profile = load_profile(name or find_driver(device or default_device()).profile)
    if device not in (None, "file", profile.device):
        raise UsageError(
            f"profile {profile.name} is for the {profile.device} device, not {device}; "
            f"leave out {flag('device')}, or pick another from `rip profiles`",
            option="device",
        )
    return profile
