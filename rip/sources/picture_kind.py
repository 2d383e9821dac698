"""The one decision on how a picture is scaled: by its pixels alone, whatever file holds it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from rip.model.pages import Box, ColorSpace, Edges
from rip.sources.clean_paper import DRAWN_PAPER, Levels
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Reader = Callable[[Box], Bytes]  # as a raster's `read`

Kind = Literal[
    "photo",
    "document",  # marks on paper, such as a scan, or a form with a logo
    "line-art",  # the same with abrupt edges, or with little between dark and light
    "screenshot",  # abrupt edges on tinted grounds
    "graphic",  # a few flat colours
    "bilevel",  # pure black and white
    "halftone",  # the same, where the dots stand for tones
]

SAMPLED_STRIPS, SAMPLED_COLUMNS = 40, 320
_STRIP_ROWS = 5
_CHECKED_PIXELS = 1 << 22  # at a time
_FLAT_LEVELS = 16  # a picture with no more than these is a graphic
_FEWEST_CLEAN_STEPS = 24  # a thumbnail has some by chance
_CALM, _STEP = 2, 48  # levels between neighbouring pixels
# Dots to a pixel, up to which each kind is hardened. Coarser, its letters would turn to blobs.
_MAX_ZOOMS = {"document": 4.2, "line-art": 4.2, "screenshot": 4.2, "graphic": 1}
MAX_SCAN_ZOOM = 6.5
_DARKEST_PAPER, _PAPER_RANGE, _LIGHTEST_INK = 170, 45, 64  # levels, in a scan
_SCANNER_BLUR = 1.3  # pixels
_SMALLEST_SCAN = 90_000  # pixels; a logo has fewer
_NEAR_WHITE = 251  # a level; what a JPEG or a colour conversion makes of white
_TINT = 10  # levels below white
_MARGINS = 0.15  # of the pixels; the white corners of a scan that was straightened have fewer
_PAPER_SHARE = 0.0015  # of the pixels; each level of a scan's paper has more


class Treatment(NamedTuple):
    edges: Edges  # how to scale it
    blur: int  # if not 0, `crisp.hardened` is then to harden edges that reach this many dots
    levels: Levels = Levels()
    ripples: bool = True  # its paper need not be quite white, as in a JPEG
    keeps_gray_text: bool = False  # of gray strokes, only hairlines are made solid

    @property
    def rule(self) -> int:
        """In dots: a straight stroke this long is a rule. A scan lies askew, and has none."""
        return 0 if self.levels.is_scan else 32 * min(self.blur, 3)

    @property
    def reach(self) -> int:
        """In dots: nothing further away bears on one as it is hardened."""
        if not self.blur:
            return 0
        return 6 * self.blur + 5 if self.levels.is_scan else max(self.rule, 6 * self.blur + 32)


class PictureKind(NamedTuple):
    kind: Kind
    levels: Levels = Levels()  # of a scan's ink and paper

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
        zoom, is_scan = max(zoom_x, zoom_y), self.levels.is_scan
        if zoom > (MAX_SCAN_ZOOM if is_scan else _MAX_ZOOMS.get(self.kind, 0)):
            return Treatment(self.edges, 0, self.levels)
        # Reduced, the average of a dot's own pixels blurs least.
        edges: Edges = "smooth" if zoom > 1 and self.kind != "screenshot" else "hard"
        blur = math.ceil(_SCANNER_BLUR * zoom if is_scan else zoom - 0.05)
        return Treatment(edges, max(1, blur), self.levels)


def picture_kind(
    read: Reader, width: int, height: int, space: ColorSpace, one_bit: bool = False
) -> PictureKind:
    """It reads 200 rows, from the top down; and all, if those are black and white.

    `one_bit` says that the whole is black and white, which saves that.
    """
    histogram, counts, strips = np.zeros(256, np.int64), np.zeros(5, np.int64), []
    for top, bottom in _sampled_rows(height):
        strip = read(Box(0, top, width, bottom))
        _survey(strip, space == "cmyk", -(-width // SAMPLED_COLUMNS), histogram, counts)
        strips.append(strip[::_STRIP_ROWS, :, min(1, strip.shape[2] - 1)].copy())
    calm, across, down, clean, pairs = counts.tolist()
    dark, middle, light = (int(part.sum()) for part in np.split(histogram, (48, 208)))
    if one_bit or (not histogram[1:255].any() and _is_black_and_white(read, width, height, space)):
        flips_often = min(across, down) > 0.5 * min(dark, light) * pairs / 2 / (dark + light)
        return PictureKind("halftone" if flips_often else "bilevel")
    if np.count_nonzero(histogram) <= min(_FLAT_LEVELS, width * height // 8):
        return PictureKind("graphic")
    is_off_white = histogram[_NEAR_WHITE:255].sum() > histogram.sum() / 20
    drawn = Levels(paper=_NEAR_WHITE) if is_off_white else Levels()
    if calm > pairs * 2 / 3 and clean > max((across + down) / 8, pairs / 2000, _FEWEST_CLEAN_STEPS):
        is_on_white = histogram[DRAWN_PAPER:].sum() > histogram.sum() / 2
        return PictureKind("line-art" if is_on_white else "screenshot", drawn)
    may_be_scan = space != "cmyk" and width * height >= _SMALLEST_SCAN
    levels = _scanned_levels(histogram, np.concatenate(strips)) if may_be_scan else None
    if middle < min(dark, light) / 20:
        return PictureKind("line-art", levels or drawn)
    if levels or (light > dark + middle and dark > middle / 4):
        return PictureKind("document", levels or drawn)
    return PictureKind("photo")


def _scanned_levels(histogram: NDArray[np.int64], rows: Bytes) -> Levels | None:
    """None unless it is mostly one light tone, and the rest is mostly many narrow strokes."""
    shares = np.convolve(histogram, np.ones(3) / 3 / histogram.sum(), "same")
    paper = peak = int(shares.argmax())
    if peak < _DARKEST_PAPER or shares[peak] < 1 / _PAPER_RANGE:
        return None
    near = histogram[peak - 4 : peak + 5]
    has_grain = near.max() < 0.85 * near.sum()  # a drawn panel is one level, and paper is not
    white = histogram[max(peak + _TINT, _NEAR_WHITE) :].sum() / histogram.sum()
    if white > (_MARGINS if has_grain else _MARGINS / 10):
        return None  # a tint on white, as in a chart or on a map
    while paper > peak - _PAPER_RANGE and shares[paper - 1] > _PAPER_SHARE:
        paper -= 1
    if peak >= _NEAR_WHITE and paper == peak - _PAPER_RANGE:
        return None  # white paper has no such shadows: they are tints too
    paper -= 3
    is_ink, marked = rows < 0.7 * peak, np.count_nonzero(rows < paper)
    strokes = np.count_nonzero(is_ink[:, 1:] > is_ink[:, :-1])
    is_text = strokes >= len(rows) and marked < strokes * max(16, rows.shape[1] / 40)
    if not (is_text and marked < 0.45 * rows.size):
        return None
    return Levels(min(int(np.sort(rows[is_ink])[strokes // 8]), _LIGHTEST_INK), paper)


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
    pixels: Bytes, is_ink: bool, every: int, histogram: NDArray[np.int64], counts: NDArray[np.int64]
) -> None:
    """Counts pairs of neighbours: calm ones, steps across, steps down, clean steps, and all.

    A clean step leaves a flat ground at once and runs on straight, which a lens does not draw.
    """
    rows, columns = len(pixels), pixels.shape[1]
    for y in range(rows):
        for x in range(y % min(every, columns), columns, every):
            own = _level(pixels, y, x, is_ink)
            histogram[own] += 1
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
