"""Receipts as rows of dots, for printers that have no font of their own."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.records import record

from ..common.thermal import ReceiptDevice, check_job

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Sheet
    from rip.transport.output import Output

# What ends a receipt. Each first feeds its last row past the cutter, or to the tear bar.
_ENDINGS = {"partial": 13, "full": 9, "none": 3}
_SPEEDS = {"high": 0, "medium": 1, "low": 2}
_END_PAGE, _LEAVE = b"\x1b\x0c\0", b"\x1b*rB"


@record
class StarModel:
    """A profile's `[star]` table. The keys are described in docs/labels.md."""

    cutter: str = setting("partial", parsers.choice(*_ENDINGS))
    drawer: int = setting(1, parsers.integer(1, 2))


def _command(letter: bytes, number: int) -> bytes:
    return b"\x1b*r%b%d\0" % (letter, number)


class StarDevice(ReceiptDevice):
    Model = StarModel

    def __init__(self, job: Job, model: StarModel, output: Output) -> None:
        super().__init__(job, output)
        check_job(job, model.cutter != "none")
        self._model = model

    def start_job(self) -> None:
        options, commands = self._options, b"\x1b@"
        if options["darkness"] is not None:
            commands += b"\x1b\x1ed%d" % (6 - options["darkness"])
        commands += b"\x1b*rR\x1b*rA"
        if options["speed"]:
            commands += _command(b"Q", _SPEEDS[options["speed"]])
        if options["drawer"]:
            commands += _command(b"D", self._model.drawer)
        # Pages have no set length. Leaving graphic mode does nothing more to the paper.
        ending = _ENDINGS["none" if options["cut"] == "none" else self._model.cutter]
        self._write(commands + _command(b"P", 0) + _command(b"F", ending) + _command(b"E", 1))

    def start_page(self, sheet: Sheet) -> None:
        self._blank_rows = 0

    def write_band(self, band: Band) -> None:
        commands = []
        for row in map(bytes, band.planes[0]):
            if dots := row.rstrip(b"\0"):
                commands += [self._skip(), b"b", struct.pack("<H", len(dots)), dots]
            else:
                self._blank_rows += 1
        self._print(b"".join(commands), has_ink=bool(commands))

    def _skip(self) -> bytes:
        rows, self._blank_rows = self._blank_rows, 0
        return _command(b"Y", rows) if rows else b""

    def end_page(self) -> None:
        self._print(self._skip())
        super().end_page()

    def ending(self) -> bytes:
        return _END_PAGE

    def end_job(self) -> None:
        super().end_job()
        self._write(_LEAVE)
