"""The headers of Apple raster. Its rows are coded as PWG raster's are."""

import struct
from typing import NamedTuple

FILE_HEADER = b"UNIRAST\0" + bytes(4)  # 0 pages stands for a number that is not known
PAGE_HEADER = struct.Struct(">6B6x3I8x")
SGRAY, SRGB = 0, 1
SIDES = {"off": 1, "short": 2, "long": 3}
# IPP's keywords, in the order of their codes.
MEDIA_TYPES = (
    "auto", "stationery", "transparency", "envelope", "cardstock", "labels",
    "stationery-letterhead", "disc", "photographic-matte", "photographic-satin",
    "photographic-semi-gloss", "photographic-glossy", "photographic-high-gloss", "other",
)  # fmt: skip


class UrfHeader(NamedTuple):
    pixel_bits: int
    space: int
    sides: int
    quality: int
    media_type: int
    source: int
    width: int
    height: int
    dpi: int
