"""Wraps a plug-in's encoder, so that its failures are reported as its own."""

from __future__ import annotations

import copy
import dataclasses
from typing import TYPE_CHECKING, Any

from rip.jobs.device import Device
from rip.jobs.plug_ins import blaming

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.transport.output import Output


class GuardedDevice:
    """Passes everything on to a plug-in, with `Device`'s defaults for what that leaves out."""

    def __init__(self, job: Job, model: Any, output: Output) -> None:
        self._name, printer = job.device, copy.copy(job.printer)
        vars(printer).update({**job.options, **vars(job.printer)})  # where 0.2.0 had them
        with blaming(self._name, "failed in __init__"):
            encoder = job.driver.load_encoder()
            self._device = encoder(dataclasses.replace(job, printer=printer), model, output)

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
