"""The protocol that back ends keep, and finding one by name."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, cast

from rip.errors import RipError, UsageError, choose_from
from rip.options import flag
from rip.options.job import BACKEND_OPTIONS
from rip.records import read_record

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

    from rip.job import Job
    from rip.output import Output
    from rip.pages import Band, Sheet
    from rip.profile import Profile

ENTRY_POINT_GROUP = "rip.devices"
# Name: class and generic profile. Reading entry points is slow, so ours are listed here.
_BUILT_IN = {
    "pcl": ("PclDevice", "generic-pcl5"),
    "escp": ("EscpDevice", "generic-escp24"),
    "ps": ("PostScriptDevice", "generic-ps"),
    "file": ("FileDevice", "generic-file"),
}


class Device(Protocol):
    """A back end. It turns bands into a printer's bytes, and knows nothing of where they go.

    The calls are `start_job`, then `start_page`, `write_band`... and `end_page` for each side,
    then `end_job`. Each call writes whole commands, so a job can stop between any two. A class
    that inherits from this one needs only `suffix` and the methods that have work to do.
    """

    suffix: ClassVar[str]  # of the default output file
    Model: ClassVar[type | None] = None  # a dataclass for the profile's table, if it has one
    options: ClassVar[tuple[str, ...]] = ()  # the printer options of its own that it obeys
    makes_copies: bool = False  # it obeys `Sheet.copies`; otherwise pages are sent again
    screens_itself: bool = False  # it wants ink amounts, not dots

    def __init__(self, job: Job, model: Any, output: Output) -> None:
        """Raise UsageError for a job that cannot be done. Write nothing."""

    def start_job(self) -> None:
        return

    def start_page(self, sheet: Sheet) -> None:
        return

    def write_band(self, band: Band) -> None: ...

    def end_page(self) -> None:
        return

    def end_job(self) -> None:
        return

    def abort(self) -> None:
        """The job stops early, perhaps within a page: eject it and leave the printer reset."""
        return


def _outside_backends() -> EntryPoints:
    from importlib.metadata import entry_points

    return entry_points(group=ENTRY_POINT_GROUP)


def find_backend(name: str) -> type[Device]:
    if name in _BUILT_IN:
        module = importlib.import_module(f"rip.devices.{name}")
        return cast("type[Device]", getattr(module, _BUILT_IN[name][0]))
    outside = _outside_backends()
    if name not in outside.names:
        names = [*_BUILT_IN, *sorted(outside.names)]
        raise UsageError(f"there is no device {name!r}; {choose_from(name, names)}")
    try:
        return cast("type[Device]", outside[name].load())
    except (ImportError, AttributeError) as error:
        raise RipError(f"the {name} back end does not load ({error}); reinstall it") from None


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
            raise UsageError(f"the {job.profile.device} device has no {flag(name)}; leave it out")
    return find_backend(job.device)(job, read_model(job.profile), output)
