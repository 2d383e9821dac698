"""Decodes no more of a JPEG than is needed, and mends one that lacks only its end marker."""

from __future__ import annotations

import io
import re
import zlib
from typing import Any

from PIL import Image

from rip.sources.image.canvas import Need, is_wide_profile

_END = b"\xff\xd9"
# The decoder reads up to 64 bits past the last that it needs. Ones are no code for any value.
_PADDING = b"\xff\x00" * 8
_NOISE = bytes(range(1, 255))
# In coded data, 0xFF is followed only by a zero or by a restart marker.
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_START_OF_SCAN = 0xDA


def draft(image: Any, need: Need) -> None:
    """Ask the decoder for gray, and for a half, a quarter or an eighth of the size."""
    gray = need.gray and image.mode == "RGB" and not is_wide_profile(image.info.get("icc_profile"))
    mode = "L" if gray else image.mode
    factor = min(need.reduction(mode, image.size), *image.size)
    image.draft(mode, (image.width // factor, image.height // factor))


def mended(data: bytes) -> bytes | None:
    """What to decode instead of a file that failed; None if some of its pixels are missing."""
    data = data.removesuffix(b"\xff")
    with Image.open(io.BytesIO(data)) as image:
        if not image.info.get("progressive"):
            return data + _PADDING  # an end marker would make the decoder fill any gap with gray
        channels = len(image.getbands())
    # Noise after a whole scan is skipped; within one, it shows.
    whole = _has_every_scan(data, channels) and _digest(data + _END) == _digest(
        data + _NOISE + _END
    )
    return data + _END if whole else None


def _has_every_scan(data: bytes, channels: int) -> bool:
    finished, at = set[tuple[int, int]](), 2
    while marker := _MARKER.search(data, at):
        at = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        header = data[marker.end() + 2 : at]
        if marker[0][1] == _START_OF_SCAN and len(header) > 4 and not header[-1] & 15:
            first, last = header[-3:-1]
            finished |= {(c, n) for c in header[1:-3:2] for n in range(first, last + 1)}
    return len(finished) == 64 * channels


def _digest(data: bytes) -> int:
    with Image.open(io.BytesIO(data)) as image:
        return zlib.crc32(image.tobytes())
