"""Finds a back end by its name, and opens it for a job."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, cast

from rip.options.printer import BACKEND_OPTIONS
from rip.support.checked_fields import read_record
from rip.support.errors import RipError, UsageError, choose_from
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.device import Device
    from rip.jobs.job import Job
    from rip.jobs.profile import Profile
    from rip.transport.output import Output

# Name: class and generic profile. Reading entry points is slow, so ours are listed here.
_BUILT_IN = {
    "pcl": ("PclDevice", "generic-pcl5"),
    "escp": ("EscpDevice", "generic-escp24"),
    "ps": ("PostScriptDevice", "generic-ps"),
    "pwg": ("PwgDevice", "generic-pwg"),
    "zpl": ("ZplDevice", "generic-zpl"),
    "escpos": ("EscposDevice", "generic-escpos-80"),
    "file": ("FileDevice", "generic-file"),
}


def find_backend(name: str) -> type[Device]:
    if name in _BUILT_IN:
        module = importlib.import_module(f"rip.devices.{name}")
        return cast("type[Device]", getattr(module, _BUILT_IN[name][0]))
    from rip.jobs import guarded_device, plug_ins

    if name not in (outside := plug_ins.names()):
        names = [*_BUILT_IN, *outside]
        raise UsageError(f"there is no device {name!r}; {choose_from(name, names)}")
    return guarded_device.load_guarded(name)


def generic_profile(device: str) -> str:
    """The name of the profile that a device has when none is chosen."""
    if device in _BUILT_IN:
        return _BUILT_IN[device][1]
    return getattr(find_backend(device), "profile", f"generic-{device}")


def read_model(profile: Profile) -> Any:
    """The profile's device table, checked by its back end's `Model`; without one, a plain dict."""
    record = find_backend(profile.device).Model
    try:
        return read_record(record, profile.model) if record else profile.model
    except ValueError as error:
        raise RipError(f"profile {profile.path}: in {profile.device}, {error}") from None


def open_device(job: Job, output: Output) -> Device:
    """The job's back end, once it has accepted the job. `file` may stand in for any other."""
    obeyed = find_backend(job.profile.device).options
    for name in BACKEND_OPTIONS:
        if name in job.given and name not in obeyed:
            own = f" (its own are {', '.join(map(flag, obeyed))})" if obeyed else ""
            raise UsageError(
                f"the {job.profile.device} device has no {flag(name)}; leave it out{own}",
                option=name,
            )
    return find_backend(job.device)(job, read_model(job.profile), output)
