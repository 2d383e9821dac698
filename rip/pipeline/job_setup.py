"""Makes a job from a front's options."""

from collections.abc import Mapping
from typing import Any

from rip.jobs.job import Job, settle_job
from rip.jobs.profile import Profile, load_profile
from rip.pipeline.backends import generic_profile
from rip.support.errors import UsageError

DEFAULT_DEVICE = "pcl"


def make_job(options: Mapping[str, Any], default_title: str = "", to: str | None = None) -> Job:
    """Settle a job from options by name, `device` and `profile` among them. None means unset."""
    asked = {name: value for name, value in options.items() if value is not None}
    device, profile = _choose_printer(asked.pop("device", None), asked.pop("profile", None))
    return settle_job(device, profile, asked, default_title)


def _choose_printer(device: str | None, name: str | None) -> tuple[str, Profile]:
    profile = load_profile(name or generic_profile(device or DEFAULT_DEVICE))
    if device not in (None, "file", profile.device):
        raise UsageError(
            f"profile {profile.name} is for the {profile.device} device, not {device}; "
            "leave out --device, or pick another from `rip profiles`"
        )
    return device or profile.device, profile
