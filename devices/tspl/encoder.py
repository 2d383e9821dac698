"""Each label is its settings and one bitmap, in which 0 is black."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.records import record

from ..common.thermal import LabelDevice, check_job, top_offset

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output


@record
class TsplModel:
    """A profile's `[tspl]` table. The keys are described in docs/labels.md."""

    gap: float = setting(3 / 25.4, parsers.length)


def _mm(inches: float) -> str:
    return f"{round(inches * 25.4, 2):g} mm"


def _lines(*commands: str) -> bytes:
    return "".join(f"{command}\r\n" for command in commands).encode("ascii")


class TsplDevice(LabelDevice):
    Model = TsplModel
    makes_copies = True

    def __init__(self, job: Job, model: TsplModel, output: Output) -> None:
        super().__init__(job, output)
        check_job(job)
        self._gap, self._shift = model.gap, top_offset(job, job.dpi.y)

    def _settings(self) -> list[str]:
        """What is not asked for stays as the printer has it."""
        options, commands = self._options, []
        if tracking := options["tracking"]:
            gap = _mm(0 if tracking == "continuous" else self._gap)
            commands.append(f"{'BLINE' if tracking == 'mark' else 'GAP'} {gap},0 mm")
        if options["darkness"] is not None:
            commands.append(f"DENSITY {options['darkness']}")
        if options["speed"]:
            commands.append(f"SPEED {options['speed']:g}")
        if options["ribbon"] is not None:
            commands.append(f"SET RIBBON {'ON' if options['ribbon'] else 'OFF'}")
        if options["cut"] or options["peel"] is not None:
            commands.append(f"SET PEEL {'ON' if options['peel'] else 'OFF'}")
            commands.append(f"SET CUTTER {1 if options['cut'] == 'page' else 'OFF'}")
        if self._shift is not None:
            commands.append(f"SHIFT {self._shift}")
        return commands

    def encode(self, sheet: Sheet, planes: Bytes) -> bytes:
        size = f"SIZE {_mm(sheet.media.width)},{_mm(sheet.media.height)}"
        setup = _lines(size, *self._settings(), "DIRECTION 0,0", "REFERENCE 0,0", "CLS")
        bitmap = b"BITMAP 0,0,%d,%d,1,%b" % (planes.shape[2], sheet.height, (~planes).tobytes())
        label = setup + bitmap + _lines("")
        if self._options["cut"] != "job":
            return label + _lines(f"PRINT 1,{sheet.copies}")
        # Only the next label, or the job's end, tells whether this one is to be cut.
        before = _lines(self._print) if self._labels else b""
        self._print: str = f"PRINT 1,{sheet.copies}"
        return before + label

    def end_job(self) -> None:
        if self._options["cut"] == "job" and self._labels:
            self._write(_lines("SET CUTTER BATCH", self._print))
