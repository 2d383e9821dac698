"""Reads PWG raster."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import MAX_PAGE_BYTES, PrintedPage, cut_off, of_pixels, unreadable
from rip.model.pwg_header import HEADER_BYTES, SYNC, unpack_header
from rip.model.raster_format import RasterFormat
from rip.model.resolution import Resolution
from rip.support.errors import RipError
from rip.support.raster_lines import expand_lines, index_lines

from ..common.driverless import mirrored

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes


def read_rows(job: bytes, at: int, width: int, height: int, pixel_bits: int) -> tuple[Bytes, int]:
    """A page's rows, and where they end."""
    row_bytes, unit = (width * pixel_bits + 7) // 8, (pixel_bits + 7) // 8
    if min(width, height) < 1 or max(row_bytes, 16) * height > MAX_PAGE_BYTES:
        raise unreadable("a page's header", at)
    data, spans = np.frombuffer(job, np.uint8), np.zeros((height, 2), np.int64)
    if (count := index_lines(data[at:], row_bytes, unit, at, 0, spans)) < 0:
        raise unreadable("a row that is too long", at)
    if count < height:
        raise cut_off(int(spans[count - 1, 1]) if count else at)
    rows = np.empty((height, row_bytes), np.uint8)
    expand_lines(data, spans[:, 0].copy(), unit, 255 * (pixel_bits > 1), rows)
    return rows, int(spans[-1, 1])


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    """Back sides are turned upright again."""
    at = len(SYNC)
    while at < len(job):
        if at + HEADER_BYTES > len(job):
            raise cut_off(at)
        header = unpack_header(job[at : at + HEADER_BYTES])
        if not header.raster_format:
            raise RipError(
                "the raster is not black_1, sgray_8 or srgb_8; "
                "view it with `rip print --device file`"
            )
        width, height, dpi = header.width, header.height, Resolution(header.across, header.down)
        if min(dpi) < 1 or header.row_bytes != (width * header.pixel_bits + 7) // 8:
            raise unreadable("a page's header", at)
        rows, at = read_rows(job, at + HEADER_BYTES, width, height, header.pixel_bits)
        rows = rows[::-1] if header.feed < 0 else rows
        if header.raster_format is RasterFormat.DOTS:
            rows[:, -1] &= 255 << -width % 8 & 255
            rows = mirrored(rows, width) if header.cross_feed < 0 else rows
            page = PrintedPage(dpi, width, height, {"k": rows} if rows.any() else {})
        else:
            pixels = rows.reshape(height, width, -1)
            page = of_pixels(dpi, pixels[:, ::-1] if header.cross_feed < 0 else pixels)
        yield page._replace(copies=max(header.copies, 1))
