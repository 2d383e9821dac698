"""A served printer's settings."""

import uuid
from dataclasses import dataclass
from typing import Any

from rip.server.options import SharingOptions, dialog_name
from rip.support import parsers
from rip.support.checked_fields import REQUIRED, setting

# The defaults that the web page can save, and the option that each overrules.
CHANGEABLE = {
    "media": "media",
    "media-source": "tray",
    "sides": "duplex",
    "print-color-mode": "color",
    "print-quality": "quality",
    "print-scaling": "scale",
    "crop": "crop",
}


def _job_options(value: object) -> dict[str, Any]:
    """The rest are checked when the job is made."""
    options = parsers.table(value)
    if not all(isinstance(options.get(key, ""), str) for key in ("device", "profile")):
        raise ValueError("give the device and the profile as text")
    return options


@dataclass(frozen=True, kw_only=True)
class PrinterRecord(SharingOptions):
    """That of the command line's printer has no name and no uuid."""

    name: str = ""
    uuid: str = setting(REQUIRED, lambda value: str(uuid.UUID(parsers.text(value))))
    added: float = setting(0.0, parsers.number(0, 1e11))  # the earliest is also at /ipp/print
    to: str = setting(REQUIRED, parsers.text)
    description: str | None = setting(None, dialog_name)
    options: dict[str, Any] = setting({}, _job_options)  # of jobs, with device and profile
    defaults: dict[str, str] = setting({}, parsers.table_of(parsers.text))  # of `CHANGEABLE`
