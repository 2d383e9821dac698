"""ZPL II: each label is one format of compressed graphic fields."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.jobs.device import Device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import RipError, UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..strips import Strips
from .graphics import ENCODERS

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Sheet
    from rip.transport.output import Output

MAX_DOTS = 32000  # of ^LL and ^FO
_MAX_FIELD_BYTES = 99999
_TRACKING = {"gap": "Y", "mark": "M", "continuous": "N"}


@record
class ZplModel:
    """A profile's `[zpl]` table. The keys are described in docs/profiles.md."""

    compression: str = setting("ascii", parsers.choice(*ENCODERS))
    max_speed: int = setting(14, parsers.integer(1, 14))


class ZplDevice(Device):
    """A label is written only once it is whole, so a job that stops leaves no half of one."""

    suffix = ".zpl"
    Model = ZplModel
    options = ("darkness", "speed", "tracking")
    makes_copies = True

    def __init__(self, job: Job, model: ZplModel, output: Output) -> None:
        self._printer, self._write = job.printer, output.write
        self._encode = ENCODERS[model.compression]
        if job.inks != "k":
            raise UsageError(
                f"a ZPL printer has only black; leave out {flag('color')}", option="color"
            )
        if (job.printer.speed or 0) > model.max_speed:
            raise UsageError(
                f"profile {job.profile.name} prints at most {model.max_speed} inches a second; "
                f"lower {flag('speed')}",
                option="speed",
            )

    def _settings(self) -> str:
        """What is not asked for stays as the printer has it."""
        printer, commands = self._printer, ""
        if printer.darkness is not None:
            commands += f"~SD{printer.darkness:02}^MD0"  # an earlier job's ^MD would add to it
        if printer.speed:
            commands += f"^PR{printer.speed}"
        if printer.tracking:
            commands += f"^MN{_TRACKING[printer.tracking]}"
        return commands

    def start_page(self, sheet: Sheet) -> None:
        if max(sheet.width, sheet.height) > MAX_DOTS:
            raise RipError(
                f"ZPL's labels have at most {MAX_DOTS} dots a side; lower {flag('media')}",
                option="media",
            )
        self._sheet, self._row_bytes = sheet, (sheet.printable.right + 7) // 8
        self._strips = Strips(_MAX_FIELD_BYTES // self._row_bytes, sheet.height)
        size = f"^PW{sheet.printable.right}^LL{sheet.height}^LH0,0"
        self._lines = ["^XA", self._settings() + size]

    def write_band(self, band: Band) -> None:
        for strip in self._strips.add(band):
            rows = strip.planes[0, :, : self._row_bytes]
            counts = f"{rows.size},{rows.size},{self._row_bytes}"
            self._lines.append(f"^FO0,{strip.top}^GFA,{counts},{self._encode(rows)}^FS")

    def end_page(self) -> None:
        lines = [*self._lines, f"^PQ{self._sheet.copies}", "^XZ", ""]
        self._write("\n".join(lines).encode("ascii"))
