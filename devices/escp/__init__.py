"""ESC/P for 9-pin and 24-pin heads, and ESC/P2 raster."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError

from .heads import BitImageHead, RasterHead

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Sheet
    from rip.transport.output import Output

# Light inks go first, so that the ribbon's yellow band stays clean.
_RIBBON = {"y": 4, "m": 1, "c": 2, "k": 0}
MAX_FORM_INCHES = 22


@dataclass(frozen=True)
class EscpModel:
    """A profile's `[escp]` table. The keys are described in docs/profiles.md."""

    pins: int = setting(24, lambda value: int(parsers.choice("9", "24")(value)))
    raster: bool = setting(False, parsers.boolean)


class EscpDevice(Device):
    suffix = ".prn"
    Model = EscpModel
    options = ("feed", "direction")

    def __init__(self, job: Job, model: EscpModel, output: Output) -> None:
        self._job, self._write, self._feed = job, output.write, job.printer.feed
        self._head = RasterHead(job.dpi) if model.raster else BitImageHead(job.dpi, model.pins)
        self._units_per_row = self._head.feed_units // job.dpi.y
        self._ink = "k"
        self._form = 0  # the form length that the printer has been told, in feed units
        self._owed = 0.0  # how far the paper lags behind the true lengths of the forms so far
        self._in_page = False
        if job.page.media:
            self._check_length(job.page.media.height)

    def _check_length(self, inches: float) -> None:
        if inches > MAX_FORM_INCHES and self._feed != "roll":
            raise UsageError(f"ESC/P forms end at {MAX_FORM_INCHES} in; for more, add --feed roll")

    def start_job(self) -> None:
        one_way = self._job.printer.direction == "uni"
        self._write(b"\x1b@\x1bO\x1bU" + bytes([one_way]) + self._head.setup)

    def start_page(self, sheet: Sheet) -> None:
        self._check_length(sheet.media.height)
        self._sheet, self._in_page = sheet, True
        self._row = self._inked_rows = 0  # where the top pin is; the end of the ink
        self._top = 0  # the sheet's row that `_waiting` starts at
        self._waiting = np.zeros((len(self._job.inks), 0, (sheet.width + 7) // 8), np.uint8)
        if self._feed != "roll":
            # A length that ESC/P cannot state is met on average, so that forms do not drift.
            length = sheet.media.height * self._head.feed_units
            self._owed = self._owed + length if self._feed == "continuous" else length
            form, command = self._head.form_length(self._owed, at_least=self._feed == "sheet")
            if form != self._form:
                self._write(command)
                self._form = form

    def write_band(self, band: Band) -> None:
        self._waiting = np.concatenate([self._waiting, band.planes], axis=1)
        self._print_passes(rows_to_keep=self._head.span - 1)

    def _print_passes(self, rows_to_keep: int) -> None:
        """Each pass starts at the first row that still has ink, which takes the fewest passes."""
        head, waiting = self._head, self._waiting
        ready = max(0, waiting.shape[1] - rows_to_keep)
        inked = np.asarray(waiting.any(axis=(0, 2)))
        for row in range(ready):
            if inked[row]:
                under_pins = np.s_[row : row + head.span : head.interleave]
                last = row + int(np.flatnonzero(inked[under_pins])[-1]) * head.interleave
                self._inked_rows = max(self._inked_rows, self._top + last + 1)
                self._write(self._move_to(self._top + row) + self._strike(waiting[:, under_pins]))
                waiting[:, under_pins], inked[under_pins] = 0, False
        self._waiting, self._top = waiting[:, ready:], self._top + ready

    def _move_to(self, row: int) -> bytes:
        rows, self._row = row - self._row, row
        return self._head.feed(rows * self._units_per_row)

    def _strike(self, planes: Bytes) -> bytes:
        commands = b""
        for ink, band in _RIBBON.items():
            if ink in self._job.inks and (rows := planes[self._job.inks.index(ink)]).any():
                if ink != self._ink:
                    commands += b"\x1br" + bytes([band])
                    self._ink = ink
                commands += self._head.strike(rows)
        return commands

    def end_page(self) -> None:
        self._print_passes(rows_to_keep=0)
        self._eject()

    def _eject(self) -> None:
        reached = self._row * self._units_per_row
        if self._feed == "roll":
            self._write(self._move_to(self._inked_rows))
        elif reached < self._form:
            self._write(b"\x0c")
            self._owed -= self._form
        else:  # already on the next form, where a form feed would waste it
            self._owed, self._form = self._owed - reached, 0
        self._in_page = False

    def end_job(self) -> None:
        self._write(b"\x1b@")

    def abort(self) -> None:
        if self._in_page:
            self._eject()
        self.end_job()
