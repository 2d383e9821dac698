"""Reads the jobs of all three protocols. A page is the rows that are sent, without margins."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import PrintedPage, cut_off
from rip.model.resolution import Resolution

from ..common.thermal_reader import Canvas, Commands

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

# These set the mechanism, or ask for status, and move no dot.
_HARMLESS = rb"\0+|\x1b+(?=\x1b)|\x1b(A[\0-\2]?|[@cdeghiyz]|[Cq].|[LQ]..)"
_HARMLESS_550 = rb"\x1b(A[\0-\2]?|[Qcdeghi]|[CTq].|[Ln]..|s.{4}|M.{8})"
_TAPE_DPI = Resolution(180, 180)


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    if re.match(rb"(\x1bA[\0-\2]?)*\x1bs", job):
        return _read_550(Commands(job), profile.usual_dpi)
    is_tape = re.match(rb"(\x1bA)*\0\0", job)
    return _read_rows(Commands(job), _TAPE_DPI if is_tape else profile.usual_dpi, bool(is_tape))


def _read_550(commands: Commands, dpi: Resolution) -> Iterator[PrintedPage]:
    while commands.next():
        if commands.match(rb"\x1bD\x01."):
            rows, width, canvas = commands.number(4), commands.number(4), Canvas()
            canvas.draw(0, 0, commands.rows(rows, (width + 7) // 8))
            yield canvas.page(dpi, width)
        elif not commands.match(_HARMLESS_550) and commands.take(2) not in (b"\x1bE", b"\x1bG"):
            raise commands.unknown()


def _read_rows(commands: Commands, dpi: Resolution, is_tape: bool) -> Iterator[PrintedPage]:
    canvas, left, y, row_bytes = Canvas(), 0, 0, 84
    while commands.next():
        if found := commands.match(b"[\x16\x17]"):
            row = commands.rows(1, row_bytes) if found[0] == b"\x16" else _runs(commands, row_bytes)
            canvas.draw(left * bool(row_bytes), y, row)
            y += 1
        elif not commands.match(_HARMLESS):
            match commands.take(2):
                case b"\x1bB":
                    left = 8 * commands.number()
                case b"\x1bD":
                    row_bytes = commands.number()
                case b"\x1bf":
                    y += commands.take(2)[1]
                case b"\x1bE" | b"\x1bG":
                    yield from [canvas.page(dpi, height=y)] if y else ()
                    canvas, y = Canvas(), 0
                case _:
                    raise commands.unknown()
    if y and not is_tape:
        raise cut_off(commands.at)
    if y:  # a tape printer may have no cutter
        yield canvas.page(dpi, height=y)


def _runs(commands: Commands, row_bytes: int) -> Bytes:
    """Each byte is a colour in its top bit, and a length less one."""
    dots = bytearray()
    while len(dots) < 8 * row_bytes:
        color, length = divmod(commands.number(), 128)
        dots += bytes([color]) * (length + 1)
    return np.packbits(np.frombuffer(dots, np.uint8)[: 8 * row_bytes])[None]
