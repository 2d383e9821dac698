"""Each label is its settings and its inked rows, in which 0 is black."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..common.thermal import LabelDevice, check_job, stretches

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output


@record
class EplModel:
    """A profile's `[epl]` table. The keys are described in docs/labels.md."""

    gap: float = setting(3 / 25.4, parsers.length)
    speeds: tuple[float, ...] = setting((1.5, 2, 3, 4, 5, 6), parsers.list_of(parsers.number(1, 6)))


class EplDevice(LabelDevice):
    Model = EplModel
    makes_copies = True

    def __init__(self, job: Job, model: EplModel, output: Output) -> None:
        super().__init__(job, output)
        check_job(job)
        self._model = model
        if (speed := job.options["speed"]) and speed not in model.speeds:
            raise UsageError(
                f"profile {job.profile.name} has no {flag('speed', f'{speed:g}')}; "
                f"choose from {', '.join(f'{known:g}' for known in model.speeds)}",
                option="speed",
            )

    def _settings(self, sheet: Sheet) -> list[str]:
        options, gap = self._options, round(self._model.gap * sheet.dpi.y)
        between = {"mark": f"B{gap}+0", "continuous": "0"}.get(options["tracking"], gap)
        commands = [f"Q{sheet.height},{between}", "ZT"]
        if options["darkness"] is not None:
            commands.append(f"D{options['darkness']}")
        if options["speed"]:
            commands.append(f"S{self._model.speeds.index(options['speed']) + 1}")
        if any(options[name] is not None for name in ("cut", "peel", "ribbon")):
            # One command sets all three, and turns off those that it leaves out.
            wanted = {
                "C": options["cut"] == "page",
                "D": not options["ribbon"],
                "P": options["peel"],
            }
            commands.append("O" + ",".join(letter for letter in wanted if wanted[letter]))
        return commands

    def encode(self, sheet: Sheet, planes: Bytes) -> bytes:
        row_bytes = planes.shape[2]
        # The first line feed ends any command that an earlier job left unfinished.
        setup = "\n".join(["", "N", f"q{8 * row_bytes}", *self._settings(sheet), ""])
        graphics = (
            b"GW0,%d,%d,%d\n%b\n" % (top, row_bytes, len(rows), (~rows).tobytes())
            for top, rows, is_inked in stretches(planes[0])
            if is_inked
        )
        return b"".join([setup.encode("ascii"), *graphics, b"P%d\n" % sheet.copies])

    def end_job(self) -> None:
        if self._options["cut"] == "job" and self._labels:
            self._write(b"C\n")
