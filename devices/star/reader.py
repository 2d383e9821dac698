"""Reads receipts in graphic mode. A form feed, or leaving the mode, ends a page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.model.printed_page import PrintedPage, cut_off

from ..common.thermal_reader import Canvas, Commands

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

# These set the mechanism, work the drawer or ask for status, and move no dot.
_HARMLESS = (
    rb"[\0\7\x1a\x1c]+|\x1b(@|\x1e..|\x07..|\x06\x01|\x1d\x03...|\*r([AR]|[DEFPQT]\d*\0|m[lr]0\0))"
)


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    """Rows are sent without their white ends, so the profile gives the width."""
    commands, canvas, y, dpi = Commands(job), Canvas(), 0, profile.usual_dpi
    head = round(profile.media[0].width * dpi.x) if profile.media else 0
    while commands.next():
        if found := commands.match(b"[bk]"):
            canvas.draw(0, y, commands.rows(1, commands.number(2)))
            y += found[0] == b"b"  # k does not feed
        elif found := commands.match(rb"\x1b\*rY(\d{1,9})\0"):
            y += int(found[1])
        elif commands.match(rb"\x1b\x0c[\0\4]|\x1b\*rB"):
            if canvas.height:
                yield canvas.page(dpi, max(head, canvas.width), max(y, canvas.height))
            canvas, y = Canvas(), 0
        elif not commands.match(_HARMLESS):
            commands.take(4)
            raise commands.unknown()
    if canvas.height:
        raise cut_off(len(job))
