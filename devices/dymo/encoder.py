"""Dymo's three protocols: the LabelWriter 450's and its elders', the 550's, and that for tape.

Each starts printing at the corner of the label's printable area, so only that is sent.
"""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.records import record

from ..common.thermal import (
    LabelDevice,
    check_job,
    each_after,
    lacks,
    on_head,
    printable_dots,
    stretches,
)

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

_ROW = b"\x16"
_NORMAL_DARKNESS = 3
_DARKNESS_LETTERS, _DARKNESS_PERCENTS = b"cdeg", (75, 88, 100, 113)
_SPEEDS = {"low": b"\x1bi", "medium": b"\x1bh", "high": b"\x1bh\x1bT\x20"}
_CONTINUOUS = 0xFFFF  # as a label's length
_USUAL_MARGINS = 87  # rows
_TO_NEXT_LABEL, _TO_TEAR_BAR = b"\x1bG", b"\x1bE"
_HEAD_TO_CUTTER = 61  # rows, on the tape printers where it is farthest


@record
class DymoModel:
    """A profile's `[dymo]` table. The keys are described in docs/labels.md."""

    protocol: str = setting("450", parsers.choice("450", "550", "tape"))
    head_dots: int = setting(672, parsers.integer(8, 2040))
    short_feed: bool = setting(True, parsers.boolean)
    high_speed: bool = setting(False, parsers.boolean)


class DymoDevice(LabelDevice):
    Model = DymoModel

    def __init__(self, job: Job, model: DymoModel, output: Output) -> None:
        super().__init__(job, output)
        self._model, self._protocol, self._head_bytes = model, model.protocol, model.head_dots // 8
        check_job(job, has_cutter=model.protocol == "tape")
        if job.options["speed"] and model.protocol != "550":
            raise lacks(job, "choice of speed", "speed")
        if job.options["speed"] == "high" and not model.high_speed:
            raise lacks(job, "high speed", "speed")
        if job.options["darkness"] and model.protocol == "tape":
            raise lacks(job, "choice of darkness", "darkness")
        tracking = job.options["tracking"]
        if tracking == "mark" or (tracking == "gap" and model.protocol == "tape"):
            raise lacks(job, f"sensor for a {tracking}", "tracking")
        self._is_continuous = tracking == "continuous"

    def start_job(self) -> None:
        darkness = (self._options["darkness"] or _NORMAL_DARKNESS) - 1
        if self._protocol == "tape":
            # Zeros finish any row that an earlier job left open. Then comes black on white tape.
            self._write(bytes(self._head_bytes + 1) + b"\x1bC\0")
        elif self._protocol == "550":
            # The printer is locked against other hosts, and job 1 starts.
            density = b"\x1bC%c" % _DARKNESS_PERCENTS[darkness]
            speed = _SPEEDS[self._options["speed"] or "medium"]
            length = b"\x1bL" + struct.pack("<H", _CONTINUOUS * self._is_continuous)
            self._write(b"\x1bA\1\x1bs\1\0\0\0" + density + speed + length)
        else:
            # Escapes finish any row that an earlier job left open.
            reset = b"\x1b" * 2 * self._head_bytes + b"\x1bQ\0\0\x1bB\0\x1bh"
            tray = self._job.printer.tray
            roll = b"\x1bq%d" % self._job.profile.trays[tray] if tray else b""
            self._write(reset + b"\x1b%c" % _DARKNESS_LETTERS[darkness] + roll)

    def encode(self, sheet: Sheet, planes: Bytes) -> bytes:
        (dots,) = printable_dots(sheet, planes)
        if self._protocol == "tape":
            centred = (8 * self._head_bytes - dots.shape[1]) // 2
            return self._tape(sheet, on_head(dots, centred, self._head_bytes))
        # Margins that the user adds lie within the area that the head starts at.
        stock = self._job.profile.margins_for(sheet.media)
        left, top = (
            max(0, edge - round(inches * dpi))
            for edge, inches, dpi in zip(sheet.printable, stock, sheet.dpi, strict=False)
        )
        rows = on_head(dots, left, min(self._head_bytes, (left + dots.shape[1] + 7) // 8))
        if self._protocol == "550":
            label = (self._labels + 1) & 0xFFFF
            size = struct.pack("<II", top + len(rows), 8 * rows.shape[1])
            raster = bytes(top * rows.shape[1]) + rows.tobytes()
            return b"\x1bn%b\x1bD\1\2%b%b\x1bG" % (struct.pack("<H", label), size, raster)
        # The length limits the search for the next label, which lies beyond the margins.
        whole = sheet.height + (0 if sheet.printable.top else _USUAL_MARGINS)
        length = _CONTINUOUS if self._is_continuous else min(whole, 0x7FFF)
        commands = [b"\x1bL%b\x1bD%c" % (struct.pack(">H", length), rows.shape[1]), _skip(top)]
        for _, stretch, is_inked in stretches(rows):
            commands.append(each_after(_ROW, stretch) if is_inked else _skip(len(stretch)))
        return b"".join([*commands, _TO_NEXT_LABEL if self._model.short_feed else _TO_TEAR_BAR])

    def _tape(self, sheet: Sheet, rows: Bytes) -> bytes:
        """After a cut, the tape between the head and the cutter is the next label's margin."""
        is_cut = bool(self._options["cut"] == "page")
        before = sheet.printable.top - _HEAD_TO_CUTTER * (is_cut or not self._labels)
        after = sheet.height - sheet.printable.bottom
        raster = b"\x1bB\0\x1bD%c" % rows.shape[1] + each_after(_ROW, rows)
        return _blank_tape(before) + raster + _blank_tape(after) + self._tape_end() * is_cut

    def _tape_end(self) -> bytes:
        return _blank_tape(_HEAD_TO_CUTTER) + (b"" if self._options["cut"] == "none" else b"\x1bE")

    def end_job(self) -> None:
        if self._protocol == "tape":
            self._write(self._tape_end() * bool(self._labels and self._options["cut"] != "page"))
        else:
            feed = _TO_TEAR_BAR * bool(self._labels and self._model.short_feed)
            self._write(feed + b"\x1bQ" * (self._protocol == "550"))


def _skip(rows: int) -> bytes:
    return b"".join(b"\x1bf\1%c" % min(255, left) for left in range(rows, 0, -255))


def _blank_tape(rows: int) -> bytes:
    return b"\x1bD\0" + _ROW * rows
