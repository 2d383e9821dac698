"""rip: a printer RIP. The names in `__all__` are the public API; all else is internal."""

import importlib
from typing import TYPE_CHECKING, Any

from rip.errors import RipError, UsageError

if TYPE_CHECKING:
    from rip.api import Result, print_job, render
    from rip.device import Device
    from rip.dithering import dither
    from rip.job import Job
    from rip.output import Output
    from rip.pages import Band, Progress, Sheet

__version__ = "0.1.0"
__all__ = [
    "Band",
    "Device",
    "Job",
    "Output",
    "Progress",
    "Result",
    "RipError",
    "Sheet",
    "UsageError",
    "dither",
    "print_job",
    "render",
]
# Imported on first use, so that the command line decides what it pays for.
_HOMES = {
    "api": ("Result", "print_job", "render"),
    "device": ("Device",),
    "dithering": ("dither",),
    "job": ("Job",),
    "output": ("Output",),
    "pages": ("Band", "Progress", "Sheet"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"rip.{module}"), name)
    raise AttributeError(f"module 'rip' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
