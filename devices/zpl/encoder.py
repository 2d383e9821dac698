"""Each label is one format of compressed graphic fields."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import RipError, UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..common.thermal import LabelDevice, check_job, top_offset
from .graphics import ENCODERS

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

_MAX_DOTS = 32000  # of ^LL and ^FO
_MAX_FIELD_BYTES = 99999
_TRACKING = {"gap": "Y", "mark": "M", "continuous": "N"}
# A printer keeps these from another program's job: upside down, mirrored, negative and shifted.
_RESETS = "^PON^PMN^LRN^LS0"


@record
class ZplModel:
    """A profile's `[zpl]` table. The keys are described in docs/labels.md."""

    compression: str = setting("ascii", parsers.choice(*ENCODERS))
    max_speed: int = setting(14, parsers.integer(1, 14))


class ZplDevice(LabelDevice):
    Model = ZplModel
    makes_copies = True

    def __init__(self, job: Job, model: ZplModel, output: Output) -> None:
        super().__init__(job, output)
        check_job(job)
        self._as_text, self._top = ENCODERS[model.compression], top_offset(job, 120)
        if (job.options["speed"] or 0) > model.max_speed:
            raise UsageError(
                f"profile {job.profile.name} prints at most {model.max_speed} inches a second; "
                f"lower {flag('speed')}",
                option="speed",
            )

    def _settings(self) -> str:
        """What is not asked for stays as the printer has it."""
        options, commands = self._options, ""
        if options["darkness"] is not None:
            commands += f"~SD{options['darkness']:02}^MD0"  # an earlier job's ^MD would add to it
        if options["speed"]:
            commands += f"^PR{options['speed']}"
        if options["tracking"]:
            commands += f"^MN{_TRACKING[options['tracking']]}"
        if options["ribbon"] is not None:
            commands += "^MTT" if options["ribbon"] else "^MTD"
        if options["cut"] or options["peel"] is not None:
            cuts = options["cut"] in ("page", "job")
            commands += "^MMP" if options["peel"] else "^MMC" if cuts else "^MMT"
        if self._top is not None:
            commands += f"^LT{self._top}"
        return commands

    def encode(self, sheet: Sheet, planes: Bytes) -> bytes:
        if max(sheet.width, sheet.height) > _MAX_DOTS:
            raise RipError(
                f"ZPL's labels have at most {_MAX_DOTS} dots a side; lower {flag('media')}",
                option="media",
            )
        size = f"^PW{sheet.printable.right}^LL{sheet.height}^LH0,0"
        lines = ["^XA", self._settings() + size, _RESETS]
        row_bytes = planes.shape[2]
        step = _MAX_FIELD_BYTES // row_bytes
        for top in range(0, sheet.height, step):
            rows = planes[0, top : top + step]
            lines.append(
                f"^FO0,{top}^GFA,{rows.size},{rows.size},{row_bytes},{self._as_text(rows)}^FS"
            )
        label = "\n".join([*lines, ""]).encode("ascii")
        if self._options["cut"] != "job":
            return label + b"^PQ%d\n^XZ\n" % sheet.copies
        # Only the next label, or the job's end, tells whether this one is to be cut.
        before = b"^XB\n^XZ\n" if self._labels else b""
        return before + label + b"^PQ%d,%d,0,Y\n" % (sheet.copies, sheet.copies)

    def end_job(self) -> None:
        if self._options["cut"] == "job" and self._labels:
            self._write(b"^XZ\n")
