"""The one decision on how a picture is scaled: by its pixels alone, whatever file holds it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from rip.model.pages import Box, ColorSpace, Edges
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Reader = Callable[[Box], Bytes]  # as a raster's `read`

# A document is marks on paper, such as a label or a scan. Line art is dark and light with little
# between. A graphic was drawn pixel by pixel, as a screenshot is. The last two are pure black and
# white, and in a halftone the dots stand for tones.
Kind = Literal["photo", "document", "line-art", "graphic", "bilevel", "halftone"]

SAMPLED_STRIPS, SAMPLED_COLUMNS = 40, 512
_STRIP_ROWS = 5
_CHECKED_PIXELS = 1 << 22  # at a time
_FLAT_LEVELS = 16  # a picture with no more than these is a graphic
_CALM, _STEP = 2, 48  # levels between neighbouring pixels
_BLOCKY = 3.05  # dots to a pixel; from here on a graphic's pixels print as squares
_MAX_BLUR = 3


class Treatment(NamedTuple):
    edges: Edges  # how to scale it
    blur: int  # if not 0, `crisp.hardened` is then to harden edges that reach this many dots

    @property
    def reach(self) -> int:
        """In dots: nothing further away bears on one as it is hardened."""
        return 8 if self.blur else 0


class PictureKind(NamedTuple):
    kind: Kind
    paper: int = 255  # the level of a document's paper

    @property
    def edges(self) -> Edges:
        """For scaling that nothing hardens afterwards."""
        if self.kind in ("photo", "document"):
            return "smooth"
        return "bilevel" if self.kind == "bilevel" else "hard"

    @property
    def may_hold_barcodes(self) -> bool:
        return self.kind != "photo"

    def treatment(self, zoom_x: float, zoom_y: float) -> Treatment:
        """The zooms are dots to a pixel."""
        zoom = max(zoom_x, zoom_y)
        if self.kind in ("photo", "bilevel", "halftone") or (
            self.kind == "graphic" and zoom > _BLOCKY
        ):
            return Treatment(self.edges, 0)
        if zoom_x == zoom_y == 1 or (self.kind == "graphic" and zoom <= 1):
            return Treatment(self.edges, 1)
        blur = math.ceil(max(1.1, zoom + 0.4))
        return Treatment("smooth", blur) if blur <= _MAX_BLUR else Treatment(self.edges, 0)


def picture_kind(
    read: Reader, width: int, height: int, space: ColorSpace, one_bit: bool = False
) -> PictureKind:
    """It reads 200 rows, from the top down; and all, if those are black and white.

    `one_bit` says that the whole is black and white, which saves that.
    """
    levels, counts = np.zeros(256, np.int64), np.zeros(5, np.int64)
    for top, bottom in _sampled_rows(height):
        strip = read(Box(0, top, width, bottom))
        _survey(strip, space == "cmyk", -(-width // SAMPLED_COLUMNS), levels, counts)
    calm, across, down, clean, pairs = counts.tolist()
    dark, middle, light = (int(part.sum()) for part in np.split(levels, (48, 208)))
    if one_bit or (not levels[1:255].any() and _is_black_and_white(read, width, height, space)):
        flips_often = min(across, down) > 0.5 * min(dark, light) * pairs / 2 / (dark + light)
        return PictureKind("halftone" if flips_often else "bilevel")
    is_flat = np.count_nonzero(levels) <= min(_FLAT_LEVELS, width * height // 8)
    if is_flat or (calm > pairs / 2 and clean > max((across + down) / 5, pairs / 2000)):
        return PictureKind("graphic")
    if middle < min(dark, light) / 20:
        return PictureKind("line-art")
    if light > dark + middle and dark > middle / 4:
        return PictureKind("document")
    return PictureKind("photo")


def _sampled_rows(height: int) -> list[tuple[int, int]]:
    if height <= SAMPLED_STRIPS * _STRIP_ROWS:
        return [(0, height)]
    # Unevenly, or the strips could keep step with lines of text and miss them all.
    pitch = height / SAMPLED_STRIPS
    tops = [
        int(n * pitch + n * n * 0.618 % 1 * (pitch - _STRIP_ROWS)) for n in range(SAMPLED_STRIPS)
    ]
    return [(top, top + _STRIP_ROWS) for top in tops]


@inline
def _level(pixels: Bytes, y: int, x: int, is_ink: bool) -> int:
    if pixels.shape[2] == 1:
        return int(pixels[y, x, 0])
    gray = 77 * int(pixels[y, x, 0]) + 151 * int(pixels[y, x, 1]) + 28 * int(pixels[y, x, 2]) >> 8
    return max(0, 255 - gray - int(pixels[y, x, 3])) if is_ink else gray


@kernel
def _survey(
    pixels: Bytes, is_ink: bool, every: int, levels: NDArray[np.int64], counts: NDArray[np.int64]
) -> None:
    """Counts pairs of neighbours: calm ones, steps across, steps down, clean steps, and all.

    A clean step leaves a flat ground at once and runs on straight, which a lens does not draw.
    """
    rows, columns = len(pixels), pixels.shape[1]
    for y in range(rows):
        for x in range(y % min(every, columns), columns, every):
            own = _level(pixels, y, x, is_ink)
            levels[own] += 1
            for down in range(2 if 0 < y < rows - 2 and 0 < x < columns - 2 else 0):
                across = 1 - down
                other = _level(pixels, y + down, x + across, is_ink)
                step = abs(other - own)
                counts[0] += step <= _CALM
                counts[4] += 1
                if step >= _STEP:
                    before = _level(pixels, y - down, x - across, is_ink)
                    after = _level(pixels, y + 2 * down, x + 2 * across, is_ink)
                    rough = max(
                        min(abs(before - own), abs(after - other)),
                        abs(_level(pixels, y + across, x + down, is_ink) - own),
                        abs(_level(pixels, y + 1, x + 1, is_ink) - other),
                    )
                    counts[1 + down] += 1
                    counts[3] += 16 * rough <= step


def _is_black_and_white(read: Reader, width: int, height: int, space: ColorSpace) -> bool:
    rows = max(1, _CHECKED_PIXELS // width)
    for top in range(0, height, rows):
        pixels = read(Box(0, top, width, min(top + rows, height)))
        black = pixels[..., 3 if space == "cmyk" else 0]
        others = pixels[..., :3] if space == "cmyk" else pixels[..., 1:3] != black[..., None]
        if (black + np.uint8(1)).max() > 1 or others.any():
            return False
    return True
