"""Reads ESC/POS receipts that are made of images and text. A cut ends a page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import PrintedPage, draw_rows, unreadable
from rip.support.errors import RipError

from ..common.glyphs import glyph
from ..common.thermal_reader import Commands
from .fonts import BOLD, CELLS, CODE_PAGES, SMALL, TALL, UNDERLINE, WIDE

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

_MAX_ROWS, _MAX_WIDTH = 1 << 18, 4096
_NAMES = {0x10: "DLE", 0x1B: "ESC", 0x1C: "FS", 0x1D: "GS"}
# These work the drawer or the panel, or ask for status. Each has this many parameters.
_HARMLESS = {
    b"\x1bR": 1, b"\x1b=": 1, b"\x1bp": 3, b"\x1bc": 2, b"\x1da": 1, b"\x1db": 1, b"\x1dr": 1,
    b"\x1c.": 0, b"\x10\x04": 1,
}  # fmt: skip
_SWITCHES = {b"\x1bM": SMALL, b"\x1bE": BOLD, b"\x1bG": BOLD, b"\x1b-": UNDERLINE}
# These are understood only where they turn something off: negative, upside-down and spaced type.
_ONLY_OFF = (b"\x1dB", b"\x1b{", b"\x1b ")
_ACCENTS = 0.95  # ems above the baseline
_CODE_PAGES = {number: name for name, number in CODE_PAGES.items()}


class _Printer(Commands):
    """A motion unit is taken for a dot."""

    def __init__(self, job: bytes, profile: Profile) -> None:
        super().__init__(job)
        self.dpi = profile.usual_dpi
        self.head = round(profile.media[0].width * self.dpi.x) if profile.media else 576
        self.images: list[tuple[int, Bytes, int]] = []  # top, dots, and 0 to 2 for left to right
        self.line: list[Bytes] = []
        self.stored: Bytes | None = None
        self.y = self.end = self.least_width = 0
        self.reset()

    def reset(self) -> None:
        self.spacing, self.justification = self.dpi.y // 6, 0
        self.mode, self.enlargement, self.code_page = 0, (1, 1), "cp437"

    def type(self, text: bytes) -> None:
        """A line that is full wraps."""
        (width, rows), (across, down) = CELLS[self.mode & SMALL], self.enlargement
        self.least_width, is_bold = self.head, bool(self.mode & BOLD)
        for character in text.decode(self.code_page, "replace"):
            cell = glyph(character, width, rows, rows * 5 // 6, is_bold, False, _ACCENTS).copy()
            cell[-1] |= bool(self.mode & UNDERLINE)
            if sum(dots.shape[1] for dots in self.line) + width * across > self.head:
                self.feed(self.spacing)
            self.line.append(cell.repeat(across, 1).repeat(down, 0))

    def set_type(self, command: bytes, number: int) -> bool:
        if command in _SWITCHES:
            self.mode = self.mode & ~_SWITCHES[command] | _SWITCHES[command] * bool(number & 3)
        elif command == b"\x1b!":
            self.mode = number
            self.enlargement = 1 + bool(number & WIDE), 1 + bool(number & TALL)
        elif command == b"\x1d!":
            self.enlargement = 1 + (number >> 4 & 7), 1 + (number & 7)
        elif command == b"\x1bt" and number in _CODE_PAGES:
            self.code_page = _CODE_PAGES[number]
        else:
            return command in _ONLY_OFF and not number
        return True

    def raster(self, row_bytes: int, rows: int, across: int, down: int) -> Bytes:
        return np.unpackbits(self.rows(rows, row_bytes), axis=1).repeat(across, 1).repeat(down, 0)

    def print_image(self, dots: Bytes) -> None:
        self.images.append((self.y, dots, self.justification))
        self.y = self.end = self.y + len(dots)
        if self.y > _MAX_ROWS or dots.shape[1] > _MAX_WIDTH:
            raise RipError(
                f"the receipt has over {_MAX_WIDTH} x {_MAX_ROWS} dots; it may be damaged"
            )

    def feed(self, rows: int) -> None:
        """A line that waits is printed, and feeds at least its own height."""
        top = self.y
        if self.line:
            height = max(map(len, self.line))
            self.print_image(
                np.hstack([np.pad(d, ((height - len(d), 0), (0, 0))) for d in self.line])
            )
        self.line, self.y = [], max(self.y, top + rows)

    def columns(self) -> bool:
        mode, count = self.number(), self.number(2)
        if mode not in (0, 1, 32, 33):
            return False
        tall = mode >= 32
        self.line.append(self.raster(3 if tall else 1, count, 1 if tall else 3, 2 - mode % 2).T)
        return True

    def graphics(self, size: int) -> bool:
        """GS ( L: store a raster, or print it."""
        end, function = self.at + size, self.take(2)[1]
        if function == 112:
            tone, across, down, _ = self.take(4)
            width, rows = self.number(2), self.number(2)
            if tone != 48 or not {across, down} <= {1, 2}:
                return False
            self.stored = self.raster((width + 7) // 8, rows, across, down)[:, : width * across]
        elif function in (2, 50) and self.stored is not None:
            self.print_image(self.stored)
            self.stored = None
        return function in (2, 50, 112) and self.at == end

    def obey(self, command: bytes) -> bool:
        """False for a command that is not understood."""
        match command:
            case b"\x1dv" if self.take(1) == b"0":
                mode, row_bytes, rows = self.number(), self.number(2), self.number(2)
                self.print_image(self.raster(row_bytes, rows, 1 + mode % 2, 1 + mode // 2 % 2))
            case b"\x1d(" | b"\x1d8":
                family, size = self.take(1), self.number(2 if command == b"\x1d(" else 4)
                if family != b"D":  # which only turns real-time commands on or off
                    return family == b"L" and self.graphics(size)
                self.take(size)
            case b"\x1b*":
                return self.columns()
            case b"\n":
                self.feed(self.spacing)
            case b"\x1bd":
                self.feed(self.number() * self.spacing)
            case b"\x1bJ":
                self.feed(self.number())
            case b"\x1b2":
                self.spacing = self.dpi.y // 6
            case b"\x1b3":
                self.spacing = self.number()
            case b"\x1ba":
                self.justification = min(self.number() % 48, 2)
            case b"\x1b@":
                self.reset()
            case _ if command in (b"\x1b!", b"\x1d!", b"\x1bt", *_SWITCHES, *_ONLY_OFF):
                return self.set_type(command, self.number())
            case _ if command in _HARMLESS:
                self.take(_HARMLESS[command])
            case _:
                return command in (b"\0", b"\r")
        return True

    def receipt(self) -> Iterator[PrintedPage]:
        """It is as wide as its widest image, or with text as the head, and ends with its last."""
        width = max([self.least_width, *(dots.shape[1] for _, dots, _ in self.images)])
        if width and self.end:
            plane = np.zeros((self.end, (width + 7) // 8), np.uint8)
            for top, dots, justification in self.images:
                left = (width - dots.shape[1]) * justification // 2
                draw_rows(plane, width, slice(top, top + len(dots)), left, dots)
            yield PrintedPage(self.dpi, width, self.end, {"k": plane} if plane.any() else {})
        self.images, self.y, self.end, self.least_width = [], 0, 0, 0


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    printer = _Printer(job, profile)
    while printer.next():
        if text := printer.match(rb"[ -\xff]+"):
            printer.type(text[0])
            continue
        command = printer.take(2 if job[printer.at] in _NAMES else 1)
        if command in (b"\x1dV", b"\x1bi", b"\x1bm"):
            if command == b"\x1dV" and printer.number() >= 65:
                printer.take(1)
            yield from printer.receipt()
        elif not printer.obey(command):
            if name := _NAMES.get(command[0]):
                raise unreadable(f"{name} {chr(command[1])!r}", printer.start)
            raise printer.unknown()
    yield from printer.receipt()
