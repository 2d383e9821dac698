"""Wraps a plug-in's back end, so that its failures are reported as its own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, cast

from rip.jobs.device import Device
from rip.jobs.driver import Driver, Option
from rip.jobs.plug_ins import blaming, load
from rip.options import OPTIONS

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.transport.output import Output


def load_guarded(name: str) -> Driver:
    backend = load(name)
    members = {"_name": name, "_backend": backend, "Model": getattr(backend, "Model", None)}
    return Driver(
        name=name,
        language=name,
        encoder=cast("type[Device]", type(name, (_Guarded,), members)),
        profile=getattr(backend, "profile", f"generic-{name}"),
        suffixes=(getattr(backend, "suffix", ".prn"),),
        options=tuple(Option(key, None, OPTIONS[key]) for key in getattr(backend, "options", ())),
    )


class _Guarded:
    """Passes everything on to a plug-in, with `Device`'s defaults for what that leaves out."""

    _name: ClassVar[str]
    _backend: ClassVar[Any]

    def __init__(self, job: Job, model: Any, output: Output) -> None:
        with blaming(self._name, "failed in __init__"):
            self._device = type(self)._backend(job, model, output)

    def __getattr__(self, member: str) -> Any:
        default = getattr(Device, member)
        if not callable(default):
            return getattr(self._device, member, default)

        def call(*arguments: Any) -> Any:
            with blaming(self._name, f"failed in {member}"):
                if member != "write_band" and not hasattr(self._device, member):
                    return default(self._device, *arguments)
                return getattr(self._device, member)(*arguments)

        return call
