"""Reads TSPL labels that are made of bitmaps and bars."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.model.printed_page import PrintedPage, cut_off

from ..common.thermal_reader import Canvas, Commands, mirrored

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

_LENGTH = rb" *(\d{1,6}(?:\.\d*)?) *(mm|dot)? *"
# These set the mechanism, or ask for status, and move no dot on the label.
_HARMLESS = (
    rb"[\s\0]+|\x1b!.|<xpml>.{0,80}?</xpml>|(GAP|BLINE|DENSITY|SPEED|SET|SHIFT|OFFSET|CODEPAGE|COUNTRY"
    rb"|HOME|CUT|FEED|BACKFEED|BACKUP|FORMFEED|LIMITFEED|SOUND|REM|EOP|EOJ)\b[^\n]*"
)


def _numbers(count: int) -> bytes:
    return b",".join([rb" *(\d{1,9}) *"] * count)


def _dots(amount: bytes, unit: bytes | None, dpi: int) -> int:
    return round(float(amount) * {b"dot": 1, b"mm": dpi / 25.4, None: dpi}[unit])


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    """TSPL does not say how large its dots are, so the profile does."""
    commands, canvas, dpi = Commands(job), Canvas(), profile.usual_dpi
    width = height = left = top = 0
    is_mirrored = is_unprinted = False
    while commands.next():
        if found := commands.match(b"BITMAP" + _numbers(4) + rb", *[01] *,"):
            x, y, row_bytes, rows = map(int, found.groups())
            canvas.draw(left + x, top + y, ~commands.rows(rows, row_bytes))
            is_unprinted = True
        elif found := commands.match(b"BAR" + _numbers(4)):
            x, y, across, down = map(int, found.groups())
            canvas.fill(left + x, top + y, across, down)
        elif found := commands.match(b"SIZE" + _LENGTH + b"," + _LENGTH):
            width, height = _dots(found[1], found[2], dpi.x), _dots(found[3], found[4], dpi.y)
        elif found := commands.match(b"REFERENCE" + _numbers(2)):
            left, top = map(int, found.groups())
        elif found := commands.match(rb"DIRECTION +\d+( *, *1)?[ ,0]*"):
            is_mirrored = bool(found[1])
        elif commands.match(b"CLS"):
            canvas = Canvas()
        elif found := commands.match(rb"PRINT +(\d{1,9})(?: *, *(\d{1,9}))?"):
            page = canvas.page(dpi, width, height, int(found[1]) * int(found[2] or 1))
            yield mirrored(page) if is_mirrored else page
            is_unprinted = False
        elif not commands.match(_HARMLESS):
            raise commands.unknown_line()
    if is_unprinted:
        raise cut_off(len(job))
