"""The page header of PWG raster (PWG 5102.4)."""

import struct
from typing import Any, NamedTuple

from rip.model.raster_format import RasterFormat

SYNC = b"RaS2"
HEADER_BYTES = 1796
SHEET_BACKS = ("normal", "flipped", "rotated", "manual-tumble")
# IPP's `media-source` keywords, in the order of their MediaPosition codes.
MEDIA_SOURCES = (
    "auto", "main", "alternate", "large-capacity", "manual", "envelope", "disc", "photo", "hagaki",
    "main-roll", "alternate-roll", "top", "middle", "bottom", "side", "left", "right", "center",
    "rear", "by-pass-tray", *(f"tray-{n}" for n in range(1, 21)),
    *(f"roll-{n}" for n in range(1, 11)),
)  # fmt: skip
_NUMBERS = {
    "duplex": 272, "across": 276, "down": 280, "source": 324, "copies": 340, "points_wide": 352,
    "points_long": 356, "tumble": 368, "width": 372, "height": 376, "bits": 384, "pixel_bits": 388,
    "row_bytes": 392, "space": 400, "colors": 420, "cross_feed": 456, "feed": 460,
    "alternate_primary": 480, "quality": 484,
}  # fmt: skip
_TEXTS = {"media_type": slice(128, 192), "size_name": slice(1732, 1796)}


class RasterType(NamedTuple):
    keyword: str
    space: int
    pixel_bits: int


TYPES = {
    RasterFormat.DOTS: RasterType("black_1", 3, 1),
    RasterFormat.GRAY: RasterType("sgray_8", 18, 8),
    RasterFormat.SRGB: RasterType("srgb_8", 19, 24),
}


class PwgHeader(NamedTuple):
    width: int
    height: int
    row_bytes: int
    across: int  # dots to the inch
    down: int
    points_wide: int
    points_long: int
    size_name: str = ""
    media_type: str = ""
    duplex: int = 0
    tumble: int = 0
    cross_feed: int = 1  # -1 where a back side is sent mirrored
    feed: int = 1  # -1 where it is sent last row first
    source: int = 0
    quality: int = 0  # as IPP's print-quality, or 0 for the printer's default
    copies: int = 1
    space: int = TYPES[RasterFormat.DOTS].space
    bits: int = 1
    pixel_bits: int = 1
    colors: int = 1
    alternate_primary: int = 0xFFFFFF

    @property
    def raster_format(self) -> RasterFormat | None:
        found = (kind for kind in TYPES if TYPES[kind][1:] == (self.space, self.pixel_bits))
        return next(found, None)

    def pack(self) -> bytes:
        data = bytearray(b"PwgRaster".ljust(HEADER_BYTES, b"\0"))
        for name, offset in _NUMBERS.items():
            struct.pack_into(">i", data, offset, getattr(self, name))
        for name, place in _TEXTS.items():
            data[place] = getattr(self, name).encode()[:63].ljust(64, b"\0")
        return bytes(data)


def unpack_header(data: bytes) -> PwgHeader:
    numbers = {name: struct.unpack_from(">i", data, at)[0] for name, at in _NUMBERS.items()}
    texts = {name: data[at].partition(b"\0")[0].decode("latin-1") for name, at in _TEXTS.items()}
    fields: dict[str, Any] = numbers | texts
    return PwgHeader(**fields)
