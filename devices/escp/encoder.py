"""ESC/P for 9-pin and 24-pin heads, ESC/P2 raster, and text in the printer's own font."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..common.code_pages import code_pages_parser
from . import fonts
from .heads import BitImageHead, RasterHead
from .paper import Paper

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Sheet
    from rip.model.typed_text import TypedLine, TypedPage, Typewriter
    from rip.transport.output import Output

# Light inks go first, so that the ribbon's yellow band stays clean.
_RIBBON = {"y": 4, "m": 1, "c": 2, "k": 0}
MAX_FORM_INCHES = 22


@record
class EscpModel:
    """A profile's `[escp]` table. The keys are described in docs/profiles.md."""

    pins: int = setting(24, lambda value: int(parsers.choice("9", "24")(value)))
    raster: bool = setting(False, parsers.boolean)
    code_pages: tuple[str, ...] = setting(("cp437",), code_pages_parser(fonts.CODE_PAGES))
    fifteen_cpi: bool = setting(False, parsers.boolean)


class EscpDevice(Device):
    Model = EscpModel

    def __init__(self, job: Job, model: EscpModel, output: Output) -> None:
        self._job, self._model, self._write = job, model, output.write
        self._drawing_head = (
            RasterHead(job.dpi) if model.raster else BitImageHead(job.dpi, model.pins)
        )
        # ESC/P2's graphics mode has no characters, so lines among typed ones go as bit images.
        self._typing_head = BitImageHead(job.dpi, 24) if model.raster else self._drawing_head
        self._head = self._drawing_head
        self._paper = Paper(job.printer.feed)
        self._is_set_up = self._in_page = False
        if job.page.media:
            self._check_length(job.page.media.height)

    @staticmethod
    def typewriter(model: EscpModel, job: Job) -> Typewriter:
        return fonts.typewriter(model.pins, model.code_pages, model.fifteen_cpi)

    def _check_length(self, inches: float) -> None:
        if inches > MAX_FORM_INCHES and self._job.printer.feed != "roll":
            raise UsageError(
                f"ESC/P forms end at {MAX_FORM_INCHES} in; for more, add {flag('feed', 'roll')}",
                option="feed",
            )

    def start_job(self) -> None:
        one_way = self._job.options["direction"] == "uni"
        self._write(b"\x1b@\x1bO\x1bU" + bytes([one_way]))
        self._ink, self._is_set_up = "k", False
        self._font = fonts.Font(self._model.code_pages, self._job.printer.quality == "draft")

    def start_page(self, sheet: Sheet) -> None:
        self._start_page(sheet, self._drawing_head)

    def start_typed_page(self, sheet: Sheet, page: TypedPage) -> None:
        self._start_page(sheet, self._typing_head if page.lines else self._drawing_head)
        self._lines.extend(page.lines)
        self._end, self._is_typed = round(page.end * self._head.feed_units), bool(page.lines)

    def _start_page(self, sheet: Sheet, head: BitImageHead | RasterHead) -> None:
        self._check_length(sheet.media.height)
        if self._is_set_up and head is not self._head:
            self.start_job()  # only a reset ends graphics mode
        if not self._is_set_up:
            self._head, self._is_set_up = head, True
            self._paper.start(head)
            self._write(head.setup)
        self._in_page, self._is_typed = True, False
        self._lines: deque[TypedLine] = deque()
        self._end = 0  # of the ink or the text, in feed units
        self._top = 0  # the sheet's row that `_waiting` starts at
        self._waiting = np.zeros((len(self._job.inks), 0, (sheet.width + 7) // 8), np.uint8)
        self._write(self._paper.start_page(sheet.media.height))

    def write_band(self, band: Band) -> None:
        self._waiting = np.concatenate([self._waiting, band.planes], axis=1)
        self._print_passes(rows_to_keep=self._head.span - 1)

    def _print_passes(self, rows_to_keep: int) -> None:
        """Each pass starts at the first row that still has ink, which takes the fewest passes."""
        head, waiting = self._head, self._waiting
        units_per_row = head.feed_units // self._job.dpi.y
        ready = max(0, waiting.shape[1] - rows_to_keep)
        inked = np.asarray(waiting.any(axis=(0, 2)))
        for row in range(ready):
            if inked[row]:
                under_pins = np.s_[row : row + head.span : head.interleave]
                last = row + int(np.flatnonzero(inked[under_pins])[-1]) * head.interleave
                self._end = max(self._end, (self._top + last + 1) * units_per_row)
                place = (self._top + row) * units_per_row
                self._type_down_to(place)
                self._write(self._paper.move_to(place) + self._strike(waiting[:, under_pins]))
                waiting[:, under_pins], inked[under_pins] = 0, False
        self._waiting, self._top = waiting[:, ready:], self._top + ready

    def _type_down_to(self, place: float) -> None:
        """The paper never goes back, so lines and passes take turns."""
        while self._lines and (top := round(self._lines[0].top * self._head.feed_units)) <= place:
            move = self._paper.move_to(top, by_lines=True)
            self._write(move + self._change_ink("k") + self._font.type(self._lines.popleft()))

    def _change_ink(self, ink: str) -> bytes:
        old, self._ink = self._ink, ink
        return b"" if ink == old else b"\x1br%c" % _RIBBON[ink]

    def _strike(self, planes: Bytes) -> bytes:
        commands = b""
        for ink in _RIBBON:
            if ink in self._job.inks and (rows := planes[self._job.inks.index(ink)]).any():
                commands += self._change_ink(ink) + self._head.strike(rows)
        return commands

    def end_page(self) -> None:
        self._print_passes(rows_to_keep=0)
        self._type_down_to(np.inf)
        self._eject()

    def _eject(self) -> None:
        self._write(self._paper.end_page(self._end, self._is_typed))
        self._in_page = False

    def end_job(self) -> None:
        self._write(b"\x1b@")

    def abort(self) -> None:
        if self._in_page:
            self._eject()
        self.end_job()
