"""Reads PCL raster jobs with 1-bit planes, as a printer would."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.media import NAMED
from rip.model.printed_page import PrintedPage, cut_off, draw_rows, unreadable
from rip.model.resolution import Resolution
from rip.support.checked_fields import read_record

from ..common.decompress import MODES, decode_row
from .commands import Command, commands
from .model import RESOLUTIONS, PclModel
from .paper import CUSTOM, PAPERS

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

_PLANES = {1: "k", -1: "k", 3: "rgb", -3: "cmy", -4: "kcmy"}
# These choose paper paths, print quality or text settings, and move no dot.
_HARMLESS = {
    "&lH", "&lS", "&lG", "&lT", "&lM", "&lL", "&lP", "&lF", "&aG", "&kW", "&kG", "&kH", "&sC",
    "&bW", "&nW", "*oM", "*oD", "*oQ", "*oW", "*rQ", "*bB", "*tJ", "*vN", "*vO", "*lO", "*lR",
    "(U", "(N", "(sP", "(sH", "(sV", "(sS", "(sB", "(sT", "%A",
}  # fmt: skip
_MAX_INCHES = 22


class _Printer:
    """Places are in inches: x from the logical page's left edge, and y from the sheet's top."""

    def __init__(self, model: PclModel) -> None:
        self.model = model
        self.finished: list[PrintedPage] = []
        self.page: PrintedPage | None = None
        self.reset()

    def reset(self) -> None:
        self.eject()
        self.size, self.inset, self.landscape = (
            NAMED["letter"][1:],
            self.model.paper(NAMED["letter"]).inset,
            False,
        )
        self.custom, self.shift = [8.5, 11.0], [0.0, 0.0]
        self.units, self.dpi, self.copies, self.mode, self.inks = 300, 75, 1, 0, "k"
        self.line, self.top, self.left, self.follows_page = 1 / 6, 0.5, 0.0, True
        self.width = self.rows_left = self.height = 1 << 30
        self.home()

    def home(self) -> None:
        self.x, self.y, self.in_raster = 0.0, self.top + 0.75 * self.line, False

    def sheet(self) -> PrintedPage:
        if not self.page:
            size = self.size[::-1] if self.landscape else self.size
            width, height = (int(inches * 300 + 1e-6) * self.dpi // 300 for inches in size)
            self.page = PrintedPage(Resolution(self.dpi, self.dpi), width, height, {})
        return self.page

    def eject(self) -> None:
        if page := self.page:
            if self.inks in ("cmy", "rgb") and page.planes.keys() == set("cmy"):
                page.planes["k"] = black = page.planes["c"] & page.planes["m"] & page.planes["y"]
                for ink in "cmy":
                    page.planes[ink] ^= black
            self.finished.append(page._replace(copies=self.copies))
        self.page = None

    def start_raster(self, left: float) -> None:
        if not self.in_raster:
            self.in_raster, self.left, self.rows_left = True, left, self.height
            self.clear_seeds()

    def clear_seeds(self) -> None:
        self.seeds, self.plane = [b""] * len(self.inks), 0

    def transfer(self, mode: int, data: bytes) -> None:
        if self.plane < len(self.inks):
            longest = (min(self.width, self.sheet().width + self.dpi) + 7) // 8
            self.seeds[self.plane] = decode_row(mode, data, self.seeds[self.plane], longest)
            self.plane += 1

    def print_rows(self, count: int) -> None:
        page, inset = self.sheet(), self.inset - (12 + 3 * (self.inset > 71)) * self.landscape
        x = math.ceil((self.left + inset / 300 + self.shift[0]) * self.dpi - 0.500001)
        y = math.ceil((self.y + self.shift[1]) * self.dpi - 0.500001)
        rows = slice(max(y, 0), max(0, y + min(count, self.rows_left)))
        for ink, seed in zip(self.inks, self.seeds, strict=True):
            if rows.start < min(rows.stop, page.height):
                dots = np.unpackbits(
                    np.frombuffer(seed or b"\0", np.uint8),
                    count=min(self.width, page.width + self.dpi),
                )
                if self.inks == "rgb":
                    ink, dots = "cmy"["rgb".index(ink)], 1 - dots
                draw_rows(self._plane(page, ink), page.width, rows, x, dots[None])
        self.advance(count)

    def _plane(self, page: PrintedPage, ink: str) -> Bytes:
        if ink not in page.planes:
            page.planes[ink] = np.zeros((page.height, (page.width + 7) // 8), np.uint8)
        return page.planes[ink]

    def advance(self, rows: int) -> None:
        self.y, self.rows_left, self.plane = self.y + rows / self.dpi, self.rows_left - rows, 0

    def raster_data(self, command: Command) -> None:
        self.start_raster(self.left)
        if self.sheet().dpi.x != self.dpi:
            raise unreadable("a second resolution on one page", command.at)
        if self.landscape and not self.follows_page:
            raise unreadable("ESC*r3F on a landscape page", command.at)
        if self.mode == 5:
            self.adaptive_block(command)
            return
        self.transfer(self.mode, command.data)
        if command.name == "*bW":
            while self.plane < len(self.inks):
                self.transfer(self.mode, b"")
            self.print_rows(1)

    def adaptive_block(self, command: Command) -> None:
        data, at = command.data, 0
        while at + 3 <= len(data):
            kind, number, at = data[at], int.from_bytes(data[at + 1 : at + 3]), at + 3
            if kind > 5:
                raise unreadable(f"a mode 5 record of type {kind}", command.at)
            if kind < 4:
                self.transfer(kind, data[at : at + number])
                at, number = at + number, 1
            elif kind == 4:
                self.clear_seeds()
            self.print_rows(number)
        self.clear_seeds()

    def new_layout(self, command: Command) -> bool:
        code = int(command.value)
        names = [name for name, paper in PAPERS.items() if paper.code == code]
        if code not in (0, 1) if command.name == "&lO" else not names and code != CUSTOM.code:
            return False
        self.eject()
        if command.name == "&lO":
            self.landscape = bool(code)
        elif names:
            self.size, self.inset = NAMED[names[0]][1:], self.model.paper(NAMED[names[0]]).inset
        else:
            self.size, self.inset = (self.custom[0], self.custom[1]), CUSTOM.inset
        self.top = 0.5
        self.home()
        return True

    def raster_setting(self, name: str, number: int) -> bool:
        if (name == "*tR" and number not in RESOLUTIONS) or (
            name == "*rU" and number not in _PLANES
        ):
            return False
        if self.in_raster:
            return True
        if name == "*tR":
            self.dpi = number
        elif name == "*rU":
            self.inks = _PLANES[number]
        elif name == "*rF":
            self.follows_page = number == 0
        elif name == "*rS":
            self.width = number if number > 0 else 1 << 30
        else:
            self.height = number if number > 0 else 1 << 30
        return True

    def obey(self, command: Command) -> bool:
        """False for a command that is not understood."""
        name, value, number = command.name, command.value, int(command.value)
        match name:
            case "*bW" | "*bV":
                self.raster_data(command)
            case "*bM" if number in (*MODES, 5):
                self.mode = number
            case "*bY":
                self.start_raster(self.left)
                self.advance(max(number, 0))
                self.clear_seeds()
            case "*rA" if number in (0, 1):
                self.start_raster(self.x * number)
            case "*rB" | "*rC":
                self.in_raster = False
                if name == "*rC":
                    self.mode, self.left = 0, 0.0
            case "*tR" | "*rU" | "*rF" | "*rS" | "*rT":
                return self.raster_setting(name, number)
            case "*pX" | "&aH":
                inches = value / (self.units if name == "*pX" else 720)
                self.x, self.in_raster = max(0, inches + self.x * command.relative), False
            case "*pY" | "&aV":
                inches = value / (self.units if name == "*pY" else 720)
                self.y, self.in_raster = inches + (self.y if command.relative else self.top), False
            case "&lA" | "&lO":
                return self.new_layout(command)
            case "&lE":
                at_home = self.y == self.top + 0.75 * self.line
                self.top = value * self.line
                self.y = self.top + 0.75 * self.line if at_home else self.y
            case "&lD" | "&lC":
                self.line = value / 48 if name == "&lC" else 1 / (number or 12)
            case "&lU" | "&lZ":
                self.shift[name == "&lZ"] = value / 720
            case "&fI" | "&fJ" if 72 <= value <= _MAX_INCHES * 720:
                self.custom[name == "&fJ"] = value / 720
            case "&uD" if number > 0:
                self.units = number
            case "&lX":
                self.copies = max(number, 1)
            case "E":
                self.reset()
            case "\f" | "&lH" if number == 0:
                if name == "\f":
                    self.sheet()
                self.eject()
                self.home()
            case "\r":
                self.x = 0.0
            case "\n":
                self.y, self.in_raster = self.y + self.line, False
            case _:
                return name in _HARMLESS or name in ("\0", "9")
        return True


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    printer = _Printer(read_record(PclModel, profile.model))
    for command in commands(job):
        if not printer.obey(command):
            raise unreadable(str(command), command.at)
        while printer.finished:
            yield printer.finished.pop()
    if printer.page:
        raise cut_off(len(job))
