"""Reads EPL labels that are made of graphics and lines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.model.printed_page import PrintedPage, cut_off

from ..common.thermal_reader import Canvas, Commands

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

_FOUR_NUMBERS = rb"(\d{1,9}),(\d{1,9}),(\d{1,9}),(\d{1,9})"
# These set the mechanism, or ask for status, and move no dot on the label.
_HARMLESS = rb"[\s\0]+|;[^\n]*|(\^ee|EPL2|[DSf]\d+|O[\w,]*|Z[TB]|J[BCF]|I[78][\w,]*|C|U[NS])\r?\n"


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    """EPL does not say how large its dots are, so the profile does."""
    commands, canvas = Commands(job), Canvas()
    width = height = left = top = 0
    is_unprinted = False
    while commands.next():
        if found := commands.match(b"GW" + _FOUR_NUMBERS + rb"(?:,|\r?\n)"):
            x, y, row_bytes, rows = map(int, found.groups())
            canvas.draw(left + x, top + y, ~commands.rows(rows, row_bytes))
            is_unprinted = True
        elif found := commands.match(b"LO" + _FOUR_NUMBERS):
            x, y, across, down = map(int, found.groups())
            canvas.fill(left + x, top + y, across, down)
        elif found := commands.match(rb"q(\d{1,9})"):
            width = int(found[1])
        elif found := commands.match(rb"Q(\d{1,9}),[-+B\d,]*"):
            height = int(found[1])
        elif found := commands.match(rb"R(\d{1,9}),(\d{1,9})"):
            left, top = map(int, found.groups())
        elif commands.match(rb"N\r?\n"):
            canvas = Canvas()
        elif found := commands.match(rb"P(\d{1,9})(?:,(\d{1,9}))?"):
            yield canvas.page(profile.usual_dpi, width, height, int(found[1]) * int(found[2] or 1))
            is_unprinted = False
        elif not commands.match(_HARMLESS):
            raise commands.unknown_line()
    if is_unprinted:
        raise cut_off(len(job))
