"""Reads jobs for Brother's host-based lasers. Backs are as they are sent, so some are turned."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.media import NAMED
from rip.model.printed_page import PrintedPage, cut_off, draw_rows, unreadable
from rip.model.resolution import Resolution

from ..common.decompress import apply_changes
from ..common.pjl import HOST_BASED_RASTER
from .paper import BORDER, SIZES

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

_SETTING = re.compile(rb"@PJL SET (\w+) *= *(\w+)|\x1b&l(\d{1,4})X")
_BLOCK = re.compile(rb"(\d{1,5})w|1030M")
_MEDIA = {code: NAMED[name] for name, code in SIZES.items()}
_BLANK_ROW = 255


def _rows(block: bytes, row: bytes, longest: int) -> Iterator[bytes]:
    at = 2
    for _ in range(int.from_bytes(block[:2])):
        if (edits := block[at]) == _BLANK_ROW:
            row, at = bytes(longest), at + 1
        else:
            row, at = apply_changes(9, block, row, longest, at + 1, edits)
        yield row
    if at != len(block):
        raise IndexError


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    settings, at = {"RESOLUTION": "600", "PAPER": "A4", "COPIES": "1"}, 0
    while (start := job.find(HOST_BASED_RASTER, at)) >= 0:
        for name, value, copies in _SETTING.findall(job, at, start):
            settings[name.decode() or "COPIES"] = (value or copies).decode()
        resolution = "1200" if settings.get("RAS1200MODE") == "TRUE" else settings["RESOLUTION"]
        if resolution not in ("300", "600", "1200") or settings["PAPER"] not in _MEDIA:
            raise unreadable(f"a page of {settings['PAPER']} at {resolution} dpi", start)
        dpi = int(resolution)
        width, height = (round(inches * dpi) for inches in _MEDIA[settings["PAPER"]][1:])
        plane, top = np.zeros((height, (width + 7) // 8), np.uint8), round(BORDER.top * dpi)
        at, rows = start + len(HOST_BASED_RASTER), [b""]
        while (found := _BLOCK.match(job, at)) and found[1]:
            at = found.end() + int(found[1])
            if at > len(job):
                raise cut_off(found.start())
            try:
                rows = list(_rows(job[found.end() : at], rows[-1], plane.shape[1])) or rows
            except IndexError:
                raise unreadable("a block of rows", found.start()) from None
            on_sheet = np.frombuffer(b"".join(rows[: max(0, height - top)]), np.uint8)
            dots = np.unpackbits(on_sheet.reshape(-1, plane.shape[1]), axis=1)
            draw_rows(plane, width, slice(top, top + len(dots)), round(BORDER.left * dpi), dots)
            top += len(rows)
        if not found:
            raise cut_off(at) if at + 6 > len(job) else unreadable("a block's length", at)
        copies = int(settings["COPIES"]) if settings["COPIES"].isdigit() else 1
        planes = {"k": plane} if plane.any() else {}
        yield PrintedPage(Resolution(dpi, dpi), width, height, planes, copies)
