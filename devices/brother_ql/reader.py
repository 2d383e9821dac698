"""Reads QL and P-touch jobs. A page is as wide as the head, and red is shown as two inks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import PrintedPage, cut_off
from rip.model.resolution import Resolution

from ..common.runlength import unpack_runs
from ..common.thermal_reader import Canvas, Commands, mirrored

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

# These set the mechanism, or ask for status, and move no dot.
_HARMLESS = rb"\0+|\x1b@|\x1bi(S|[aRM!AD].|d..|c.{5}|z.{10}|UJ.{14})"
_INKS = {b"g\0": "k", b"w\1": "k", b"w\2": "my"}
_TWICE_THE_ROWS = 0x40
_WIDEST_ROW = 255


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    commands, canvas, y = Commands(job), Canvas(), 0
    is_packed = is_fine = is_tape = False
    while commands.next():
        if found := commands.match(rb"g\0|w[\1\2]|G"):
            is_tape = found[0] == b"G"
            data = commands.take(commands.number(1 + is_tape))
            row = unpack_runs(data, 0, _WIDEST_ROW, 128)[0] if is_packed else data
            y += found[0] != b"w\2"  # red follows the black of its row
            for ink in _INKS.get(found[0], "k"):
                canvas.draw(0, max(0, y - 1), np.frombuffer(row, np.uint8)[None], ink)
        elif commands.match(b"Z"):
            y += 1
        elif commands.match(b"M"):
            is_packed = commands.number() == 2
        elif commands.match(rb"\x1biK"):
            is_fine = bool(commands.number() & _TWICE_THE_ROWS)
        elif commands.match(rb"[\x0c\x1a]"):
            dpi = (180 if canvas.width <= 128 else 360) if is_tape else profile.usual_dpi.x
            if y:
                yield mirrored(canvas.page(Resolution(dpi, dpi << is_fine), height=y))
            canvas, y = Canvas(), 0
        elif not commands.match(_HARMLESS):
            commands.take(13 if commands.match(rb"(?=\x1biz)") else 3)
            raise commands.unknown()
    if y:
        raise cut_off(len(job))
