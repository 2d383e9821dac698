"""The page headers of CUPS raster, PWG raster and Apple's URF."""

import contextlib
import math
import struct
from typing import NamedTuple

from rip.model.resolution import MAX_DPI

MAX_SIDE_PIXELS = 200_000
MAX_PAGE_BYTES = 16 << 30
# Each CUPS colour space: its channels in order, where `w` is gray. Inks count up from paper.
_CUPS_SPACES = {
    0: "w", 18: "w", 1: "rgb", 19: "rgb", 20: "rgb", 3: "k", 4: "cmy", 5: "ymc", 6: "cmyk",
    7: "ymck", 8: "kcmy",
}  # fmt: skip
_URF_SPACES = {0: "w", 4: "w", 1: "rgb", 3: "rgb", 5: "rgb", 6: "cmyk"}
CHUNKY, BANDED, PLANAR = range(3)


class Dialect(NamedTuple):
    byte_order: str
    header_bytes: int
    compressed: bool
    preamble_bytes: int  # before the first page header


DIALECTS = {
    b"RaSt": Dialect(">", 420, False, 4),
    b"tSaR": Dialect("<", 420, False, 4),
    b"RaS2": Dialect(">", 1796, True, 4),
    b"2SaR": Dialect("<", 1796, True, 4),
    b"RaS3": Dialect(">", 1796, False, 4),
    b"3SaR": Dialect("<", 1796, False, 4),
    b"UNIR": Dialect(">", 32, True, 12),
}


class Header(NamedTuple):
    width: int
    height: int
    dpi: tuple[int, int]
    channels: str
    bits: int  # to a channel
    pixel_bits: int  # from one pixel to the next in a line
    line_bytes: int
    order: int = CHUNKY
    paper: tuple[float, float] | None = None  # in inches; None where the pixels span the sheet
    origin: tuple[float, float] = (0.0, 0.0)
    flipped: tuple[bool, bool] = (False, False)  # across and down, as PWG may send a back
    adobe_rgb: bool = False

    @property
    def lines(self) -> int:
        return self.height * (len(self.channels) if self.order == PLANAR else 1)


def stated_copies(head: bytes) -> int:
    """What the first page's header asks for, from a stream's first bytes. URF does not say."""
    if head.startswith(b"UNIR") or len(head) < 348:
        return 1
    return max(1, int(struct.unpack_from(DIALECTS[head[:4]].byte_order + "I", head, 4 + 340)[0]))


def starts_wide(head: bytes) -> bool:
    """Whether the first page is wider than tall, from a stream's first bytes."""
    dialect = DIALECTS[head[:4]]
    with contextlib.suppress(ValueError):
        data = head[dialect.preamble_bytes :].ljust(dialect.header_bytes, b"\0")
        header = parse_header(data[: dialect.header_bytes], dialect)
        return header.width / header.dpi[0] > header.height / header.dpi[1]
    return False


def parse_header(data: bytes, dialect: Dialect) -> Header:
    """ValueError says what is wrong with it."""
    header = _parse_urf(data) if len(data) == 32 else _parse_cups(data, dialect.byte_order)
    colors = len(header.channels)
    if not header.width or not header.height or not all(0 < n <= 2 * MAX_DPI for n in header.dpi):
        raise ValueError(f"it has {header.width} x {header.height} pixels at {header.dpi} dpi")
    if header.bits not in (1, 2, 4, 8, 16) or header.order > PLANAR:
        raise ValueError(f"it has {header.bits} bits to a colour, in colour order {header.order}")
    # Three small samples are padded to the size of four.
    slots = 1 if header.order != CHUNKY else 4 if colors == 3 and header.bits < 8 else colors
    if header.pixel_bits != slots * header.bits:
        raise ValueError(
            f"{header.pixel_bits} bits to a pixel do not hold {colors} colours of {header.bits}"
        )
    runs = colors if header.order == BANDED else 1
    if header.line_bytes != runs * ((header.width * header.pixel_bits + 7) // 8):
        raise ValueError(f"lines of {header.line_bytes} bytes do not hold {header.width} pixels")
    if max(header[:2]) > MAX_SIDE_PIXELS or header.line_bytes * header.lines > MAX_PAGE_BYTES:
        raise ValueError(f"{header.width} x {header.height} pixels are past the limit")
    return header


def _parse_urf(data: bytes) -> Header:
    pixel_bits, space, width, height, dpi = struct.unpack_from(">BB10x3I", data)
    if space not in _URF_SPACES:
        raise ValueError(f"colour space {space} is not gray, RGB or CMYK")
    channels = _URF_SPACES[space]
    bits, line_bytes = pixel_bits // len(channels), width * pixel_bits // 8
    return Header(
        width, height, (dpi, dpi), channels, bits, pixel_bits, line_bytes, adobe_rgb=space == 3
    )


def _parse_cups(data: bytes, byte_order: str) -> Header:
    def read(offset: int, layout: str) -> tuple:  # type: ignore[type-arg]
        return struct.unpack_from(byte_order + layout, data.ljust(1796, b"\0"), offset)

    width, height, _, bits, pixel_bits, line_bytes, order, space = read(372, "8I")
    if space not in _CUPS_SPACES:
        raise ValueError(f"colour space {space} is not gray, black, RGB, CMY or CMYK")
    header = Header(
        *(width, height, read(276, "2I"), _CUPS_SPACES[space], bits, pixel_bits, line_bytes, order),
        adobe_rgb=space == 20,
    )
    if data.startswith(b"PwgRaster"):
        across, down = read(456, "2i")
        return header._replace(flipped=(across == -1, down == -1))
    exact, rounded = read(428, "6f"), read(352, "2I") + read(284, "4I")
    known = all(map(math.isfinite, exact)) and min(exact[:2]) > 0
    paper_width, paper_height, left, _, right, top = (n / 72 for n in (exact if known else rounded))
    if not min(paper_width, paper_height, *header.dpi):
        return header
    spare = paper_width - width / header.dpi[0], paper_height - height / header.dpi[1]
    if min(spare) < -0.25:
        raise ValueError(
            f"its pixels are larger than its {paper_width:.3g} x {paper_height:.3g} in page"
        )
    corner = (left, paper_height - top) if right > left else (spare[0] / 2, spare[1] / 2)
    x, y = (min(max(start, 0), max(room, 0)) for start, room in zip(corner, spare, strict=True))
    return header._replace(paper=(paper_width, paper_height), origin=(x, y))
