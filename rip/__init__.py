"""rip: a printer RIP. The names in `__all__` are the public API; all else is internal."""

import importlib
from typing import TYPE_CHECKING, Any

from rip.support.errors import (
    CutOffError,
    InputError,
    RipError,
    StoppedError,
    UnreachableError,
    UsageError,
)
from rip.support.version import VERSION

if TYPE_CHECKING:
    from rip.api import Result, print_job, printer_status, render, send_job
    from rip.jobs.device import Device
    from rip.jobs.driver import Driver, Match, Option
    from rip.jobs.job import Job
    from rip.model.pages import Band, Progress, Sheet
    from rip.model.printed_page import PrintedPage
    from rip.model.raster_format import RasterFormat
    from rip.model.status import Roll, Status, StatusQuery, Supply
    from rip.tools.dithering import dither
    from rip.tools.films import films
    from rip.tools.listing import PrinterInfo, ProfileInfo, list_printers, list_profiles
    from rip.tools.preview.sheets import Preview, preview
    from rip.transport.output import Output

__version__ = VERSION
__all__ = [
    "Band",
    "CutOffError",
    "Device",
    "Driver",
    "InputError",
    "Job",
    "Match",
    "Option",
    "Output",
    "Preview",
    "PrintedPage",
    "PrinterInfo",
    "ProfileInfo",
    "Progress",
    "RasterFormat",
    "Result",
    "RipError",
    "Roll",
    "Sheet",
    "Status",
    "StatusQuery",
    "StoppedError",
    "Supply",
    "UnreachableError",
    "UsageError",
    "dither",
    "films",
    "list_printers",
    "list_profiles",
    "preview",
    "print_job",
    "printer_status",
    "render",
    "send_job",
]
# Imported on first use, so that the command line decides what it pays for.
_HOMES = {
    "api": ("Result", "print_job", "printer_status", "render", "send_job"),
    "model.status": ("Roll", "Status", "StatusQuery", "Supply"),
    "tools.listing": ("PrinterInfo", "ProfileInfo", "list_printers", "list_profiles"),
    "jobs.device": ("Device",),
    "jobs.driver": ("Driver", "Match", "Option"),
    "model.printed_page": ("PrintedPage",),
    "model.raster_format": ("RasterFormat",),
    "tools.dithering": ("dither",),
    "tools.films": ("films",),
    "tools.preview.sheets": ("Preview", "preview"),
    "jobs.job": ("Job",),
    "transport.output": ("Output",),
    "model.pages": ("Band", "Progress", "Sheet"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            item = getattr(importlib.import_module(f"rip.{module}"), name)
            if not isinstance(item, type):
                from rip.support.spelling import naming_keywords

                item = naming_keywords(item)
                item.__module__ = __name__  # where pickle finds it, for a pool of processes
            globals()[name] = item
            return item
    raise AttributeError(f"module 'rip' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
