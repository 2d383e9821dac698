"""Reads PWG raster whose pages are dots."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import PrintedPage, cut_off, unreadable
from rip.model.pwg_header import HEADER_BYTES, SYNC, PwgHeader, unpack_header
from rip.model.resolution import Resolution
from rip.support.errors import RipError

from . import mirrored

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

_MAX_PAGE_BYTES = 1 << 29


def _read_row(job: bytes, at: int, length: int) -> tuple[bytearray, int]:
    row = bytearray()
    while len(row) < length:
        control = job[at]
        if control < 128:
            row += job[at + 1 : at + 2] * (control + 1)
            at += 2
        elif control == 128:
            row, at = row.ljust(length, b"\0"), at + 1
        else:
            row += job[at + 1 : at + 258 - control]
            at += 258 - control
    if len(row) > length:
        raise unreadable("a row that is too long", at)
    return row, at


def _read_plane(job: bytes, at: int, header: PwgHeader) -> tuple[Bytes, int]:
    plane, y = np.zeros((header.height, header.row_bytes), np.uint8), 0
    while y < header.height:
        try:
            repeats, (row, at) = job[at] + 1, _read_row(job, at + 1, header.row_bytes)
        except IndexError:
            raise cut_off(at) from None
        plane[y : y + repeats] = np.frombuffer(row, np.uint8)
        y += repeats
    plane[:, -1] &= 255 << -header.width % 8 & 255
    return plane, at


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    """Back sides are turned upright again."""
    at = len(SYNC)
    while at < len(job):
        if at + HEADER_BYTES > len(job):
            raise cut_off(at)
        header = unpack_header(job[at : at + HEADER_BYTES])
        if not header.is_black_1:
            raise RipError(
                "the raster is not black_1, so the printer would screen it; "
                "view it with `rip print --device file`"
            )
        if (
            min(header.width, header.height, header.across, header.down) < 1
            or header.row_bytes != (header.width + 7) // 8
            or header.row_bytes * header.height > _MAX_PAGE_BYTES
        ):
            raise unreadable("a page's header", at)
        plane, at = _read_plane(job, at + HEADER_BYTES, header)
        plane = mirrored(plane, header.width) if header.cross_feed < 0 else plane
        planes = {"k": plane[::-1] if header.feed < 0 else plane} if plane.any() else {}
        dpi = Resolution(header.across, header.down)
        yield PrintedPage(dpi, header.width, header.height, planes, max(header.copies, 1))
