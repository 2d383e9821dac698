"""Reads ESC/P and ESC/P2 jobs, as a printer would."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.escp_syntax import column_bytes
from rip.model.printed_page import PrintedPage, draw_rows, unreadable
from rip.model.resolution import Resolution
from rip.support.errors import RipError

from .commands import COLUMN_DPI, Command, commands
from .read_text import Lettering

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

INCH = 10800  # every distance in ESC/P is a whole number of these
_NO_NEIGHBOURS = (2, 3, 40, 72)
_RIBBON = ("k", "m", "c", "cm", "y", "my", "cy")
_MAX_WIDTH, _MAX_FORM, _FINEST_DPI = 16 * INCH, 22 * INCH, 720
# Commands that change nothing that is shown.
_NO_MARK = (*"O<89QUNks\x19", "(G", "(i", "(c", "(K", "(e", "(s")
_MAX_PAGE_BYTES = 96 << 20


class _Mark(NamedTuple):
    inks: str
    x: int
    y: int
    pitch_x: int
    pitch_y: int
    width: int
    rows: Bytes  # packed
    is_text: bool


def _guess_pins(job: bytes) -> int:
    """Feeds are in other units on a 9-pin head, which has only 8-dot graphics."""
    has_text = has_sixths = has_graphics = False
    for command, after in itertools.pairwise(itertools.chain(commands(job), [Command("", 0)])):
        name, arguments = command.name, command.arguments
        if (name[0] in "+.(" and name != "(t") or (name == "*" and arguments[0] >= 32):
            return 24
        has_text, has_graphics = has_text or name == "text", has_graphics or name == "*"
        has_sixths |= (name, arguments) == ("3", b"\x1e") and after.name != "C"
    return 24 if has_text and has_sixths and not has_graphics else 9


class _Printer:
    def __init__(self, pins: int) -> None:
        self.nine_pins = pins == 9
        self.finished: list[tuple[list[_Mark], int, int]] = []
        self.marks: list[_Mark] = []
        self.x = self.y = self.passes = self.line_passes = self.stored = 0
        self.pass_end: int | None = None  # where the head stopped, if the paper has not moved since
        self.reset()

    def reset(self) -> None:
        self.spacing, self.form, self.margin = INCH // 6, 11 * INCH, 0
        self.unit, self.inks, self.lettering = 0, "k", Lettering(self.nine_pins)
        self.tabs = [8 * n * self.pitch for n in range(1, 33)]

    @property
    def pitch(self) -> int:
        return round(INCH / self.lettering.cpi)

    def eject(self) -> None:
        self.finished.append((self.marks, self.form, self.passes))
        self.marks, self.passes, self.stored = [], 0, 0

    def feed(self, distance: int) -> None:
        self.y = max(0, self.y + distance)
        self.pass_end = None if distance else self.pass_end
        while self.y >= self.form:
            self.eject()
            self.y -= self.form

    def move(self, distance: int) -> None:
        """ESC/P2's moves go no further than the top of the next form."""
        self.feed(min(distance, self.form - self.y))

    def type(self, text: bytes) -> None:
        while text:
            if self.x + self.pitch > _MAX_WIDTH:
                self.feed(self.spacing)
                self.x = self.margin
            count = max(1, (_MAX_WIDTH - self.x) // self.pitch)
            part, text = text[:count], text[count:]
            dots, (across, down) = self.lettering.dots(part)
            if dots.any():
                self.strike(dots, INCH // across, INCH // down, self.lettering.passes)
            else:
                self.x += len(part) * self.pitch

    def strike(self, dots: Bytes, pitch_x: int, pitch_y: int, text_passes: int = 0) -> None:
        passes = text_passes or 1
        if self.pass_end is None or self.x < self.pass_end:
            self.line_passes = 0
        self.passes += max(0, passes - self.line_passes)
        self.line_passes = max(passes, self.line_passes)
        shown = dots[:, : max(0, (_MAX_WIDTH - self.x) // pitch_x)]
        if shown.any():
            rows = np.packbits(shown, axis=1)
            self.marks.append(
                _Mark(
                    self.inks,
                    self.x,
                    self.y,
                    pitch_x,
                    pitch_y,
                    shown.shape[1],
                    rows,
                    text_passes > 0,
                )
            )
            self.stored += rows.size + 400
            if self.stored > _MAX_PAGE_BYTES:
                raise RipError(
                    "a page holds more graphics than any sheet could; the job may be damaged"
                )
        self.x = self.pass_end = self.x + dots.shape[1] * pitch_x

    def bit_image(self, mode: int, data: bytes) -> None:
        depth = column_bytes(mode)
        columns = np.frombuffer(data, np.uint8).reshape(-1, depth).copy()
        if mode in _NO_NEIGHBOURS and (columns[1:] & columns[:-1]).any():
            for before, column in itertools.pairwise(columns):
                column &= ~before
        pin_dpi = 72 if self.nine_pins and depth == 1 else 60 * depth
        self.strike(np.unpackbits(columns, axis=1).T, INCH // COLUMN_DPI[mode], INCH // pin_dpi)

    def raster(self, arguments: bytes, data: bytes) -> None:
        (down, across, rows), width = arguments[:3], int.from_bytes(arguments[3:])
        if data:
            dots = np.unpackbits(
                np.frombuffer(data, np.uint8).reshape(rows, -1), axis=1, count=width
            )
            self.strike(dots, across * 3, down * 3)

    def obey(self, command: Command) -> bool:
        """False for a command that is not understood."""
        name, arguments = command.name, command.arguments
        number = int.from_bytes(arguments[:2], "little")
        fine, unit = INCH // (216 if self.nine_pins else 180), self.unit or INCH // 360
        if (obeyed := self.lettering.obey(name, arguments)) is not None:
            return obeyed
        match name:
            case "text":
                self.type(command.data)
            case "^\b":
                self.x = max(self.margin, self.x - self.pitch)
            case "*":
                self.bit_image(number, command.data)
            case ".":
                self.raster(arguments, command.data)
            case "^\r" | "^\n" | "^\f":
                self.feed({"^\r": 0, "^\n": self.spacing, "^\f": self.form - self.y}[name])
                self.x = self.margin
                self.lettering.end_line()
            case "J":
                self.feed(number * fine)
            case "(v":
                self.move(int.from_bytes(arguments[:2], "little", signed=True) * unit)
            case "(V":
                self.move(number * unit - self.y)
            case "3" | "+" | "A":
                coarse = INCH // (72 if self.nine_pins else 60)
                self.spacing = number * {"3": fine, "+": INCH // 360, "A": coarse}[name]
            case "0" | "2":
                self.spacing = INCH // (8 if name == "0" else 6)
            case "$":
                self.x = self.margin + number * (self.unit or INCH // 60)
            case "\\":
                step = self.unit or INCH // (120 if self.nine_pins else 180)
                self.x = max(0, self.x + int.from_bytes(arguments, "little", signed=True) * step)
            case "^\t":
                self.x = next(
                    (self.margin + t for t in self.tabs if self.margin + t > self.x), self.x
                )
            case "D":
                self.tabs = [column * self.pitch for column in arguments[:32]]
            case "l":
                self.x = self.margin = number * self.pitch
            case "C" | "(C":
                length = (
                    number * unit
                    if name == "(C"
                    else arguments[0] * self.spacing or arguments[-1] * INCH
                )
                if not INCH // 20 <= length <= _MAX_FORM:
                    return False
                if self.marks and self.y:
                    self.eject()
                self.form, self.y = length, 0
            case "(U" if len(arguments) == 1 and number:
                self.unit = number * 3
            case "r" if number < len(_RIBBON):
                self.inks = _RIBBON[number]
            case "@":
                form = self.form if self.marks else 11 * INCH
                self.reset()
                self.form = max(form, self.y + 1)
            case _:
                return name[0] == "^" or name in _NO_MARK
        return True


def _grid(marks: list[_Mark]) -> Resolution:
    """The finest pitch across. Down, passes between another's rows make a finer grid."""
    pitch_x = math.gcd(*(mark.pitch_x for mark in marks))
    pitch_y = math.gcd(*(mark.pitch_y for mark in marks))
    for upper, lower in itertools.pairwise(sorted(marks, key=lambda mark: mark.y)):
        if lower.y - upper.y < (len(upper.rows) - 1) * upper.pitch_y:
            pitch_y = math.gcd(pitch_y, lower.y - upper.y)
    return Resolution(
        *(min(round(INCH / (pitch or 60)), _FINEST_DPI) for pitch in (pitch_x, pitch_y))
    )


def _draw(marks: list[_Mark], form: int, passes: int) -> PrintedPage:
    # Text and graphics each have a grid. On the finer one that they share, a dot keeps its size.
    grids = {kind: _grid([m for m in marks if m.is_text == kind]) for kind in (False, True)}
    has_both = len({mark.is_text for mark in marks}) == 2
    dpi = Resolution(*map(max, *grids.values())) if has_both else _grid(marks)
    right = max((mark.x + mark.width * mark.pitch_x for mark in marks), default=0)
    width = round((8.5 if right <= 8.5 * INCH else max(14.875, right / INCH)) * dpi.x)
    inked = [m.y + int(np.flatnonzero(m.rows.any(axis=1))[-1]) * m.pitch_y for m in marks]
    height = max(1, round(form * dpi.y / INCH), *(round(y * dpi.y / INCH) + 1 for y in inked))
    page = PrintedPage(dpi, width, height, {}, passes=passes)
    for mark in marks:
        dots = np.unpackbits(mark.rows, axis=1, count=mark.width)
        columns = np.rint(np.arange(mark.width) * mark.pitch_x * dpi.x / INCH).astype(int)
        across, down = (-(-n // own) for n, own in zip(dpi, grids[mark.is_text], strict=True))
        spread = np.zeros((len(dots), columns[-1] + across), np.uint8)
        for step in range(across):
            spread[:, columns + step] |= dots
        for ink in mark.inks:
            if ink not in page.planes:
                page.planes[ink] = np.zeros((height, (width + 7) // 8), np.uint8)
            for pin in np.flatnonzero(dots.any(axis=1)):
                y = round((mark.y + pin * mark.pitch_y) * dpi.y / INCH)
                left = round(mark.x * dpi.x / INCH)
                draw_rows(page.planes[ink], width, slice(y, y + down), left, spread[pin : pin + 1])
    return page


def read_pages(job: bytes, pins: int | None = None) -> Iterator[PrintedPage]:
    printer = _Printer(pins or _guess_pins(job))
    for command in commands(job):
        if not printer.obey(command):
            words = " ".join([*command.name, *map(str, command.arguments[:4])])
            raise unreadable(f"ESC {words}", command.at)
        yield from itertools.starmap(_draw, printer.finished)
        printer.finished.clear()
    if printer.marks:
        yield _draw(printer.marks, printer.form, printer.passes)


def read_job(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    return read_pages(job, profile.model.get("pins"))
