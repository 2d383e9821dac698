"""Reads Apple raster. It does not say how a back was turned, so backs are as they are sent."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.model.printed_page import PrintedPage, cut_off, of_pixels, unreadable
from rip.model.resolution import Resolution

from ..pwg.reader import read_rows
from .header import FILE_HEADER, PAGE_HEADER, UrfHeader

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

_GRAY_AND_RGB = {(0, 8), (4, 8), (1, 24), (3, 24), (5, 24)}  # colour spaces, and their bits


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    at = len(FILE_HEADER)
    while at < len(job):
        if at + PAGE_HEADER.size > len(job):
            raise cut_off(at)
        header = UrfHeader(*PAGE_HEADER.unpack_from(job, at))
        if not header.dpi or (header.space, header.pixel_bits) not in _GRAY_AND_RGB:
            raise unreadable("a page that is not 8-bit gray or RGB", at)
        width, height = header.width, header.height
        rows, at = read_rows(job, at + PAGE_HEADER.size, width, height, header.pixel_bits)
        yield of_pixels(Resolution(header.dpi, header.dpi), rows.reshape(height, width, -1))
