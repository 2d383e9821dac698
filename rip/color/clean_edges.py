"""Makes the edges of flat art hard again.

Smoothing and JPEG leave pixels between two inks' colours along each edge. Separated as they are,
those would become a fringe of halftone dots on both plates. JPEG also blurs hue more than
lightness, so in a logo that shows its noise, colours are told apart mostly by lightness.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.color import srgb_reader
from rip.model.inks import LUMA
from rip.model.pages import Box, ColorSpace, Edges, Raster
from rip.support.compiled import inline, int64, kernel

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from numpy.typing import NDArray

    from rip.model.inks import Color
    from rip.model.pages import Bytes

    # A bit for each flat colour that a pixel has; from bit _LIKE on, for one that it is only like.
    Flags = NDArray[np.uint32]
    Ints = NDArray[np.int64]

# In levels of sRGB: what counts as a flat colour, as noise beside one, and as a blend of two.
_SAME, _NOISE, _BLEND = 4, 28, 48
_LIKE = 16
_NOISY_HUE = 0.1  # what a difference in hue weighs in a noisy logo
_DOUBT = 20**2  # the price of blaming a colour that is not seen exactly
_RIPPLE = 16  # levels
_AREA = 4  # pixels: what is wider is no edge
_SAMPLED_ROWS = 100


class CleanEdges:
    """An sRGB or gray raster, `zoom` times as fine, so that coarse curves have no steps."""

    icc: bytes | None = None

    def __init__(
        self,
        raster: Raster,
        flats: Sequence[Color],
        zoom: int = 1,
        edges: Edges = "hard",
        reach: int = 2,
        within: Sequence[Box] | None = None,
        space: ColorSpace = "rgb",
    ) -> None:
        """The first flat colour is the substrate's. An edge has flat colours `reach` pixels from it
        on either side. Only the boxes `within` are cleaned, if they are given."""
        self._reach, self._within, self.space = reach, within, space
        self._raster, self._zoom, self._flats = raster, zoom, np.array(flats, np.int64)
        self._to_srgb = srgb_reader(raster, flats[0])
        self.width, self.height = raster.width * zoom, raster.height * zoom
        self.marked = Box(*(edge * zoom for edge in raster.marked))
        self.edges, self.concurrent = edges, raster.concurrent
        near = np.abs(np.arange(256) - self._flats[..., None]) <= _SAME
        self._by_level = np.tensordot(1 << np.arange(len(flats)), near, 1).astype(np.uint32)
        noisy = raster.concurrent and _is_noisy_logo(raster, self._to_srgb, self._flats)
        self._hue = _NOISY_HUE if noisy else 1.0
        self._likes = _likes(self._flats) if noisy else np.empty(0, np.uint32)

    def _in_pixels(self, box: Box, spare: int) -> Box:
        firsts = (edge // self._zoom - spare for edge in box[:2])
        lasts = (-(-edge // self._zoom) + spare for edge in box[2:])
        return Box(*firsts, *lasts).within(Box(0, 0, self._raster.width, self._raster.height))

    def read(self, box: Box) -> Bytes:
        reach, zoom = self._reach, self._zoom
        around = self._in_pixels(box, reach)
        pixels = self._to_srgb(self._raster.read(around))
        flags = np.zeros((around.height + 2 * reach, around.width + 2 * reach), np.uint32)
        _flag_flats(pixels, self._by_level, self._likes, reach, flags)
        if self._within is not None:
            cleaned = np.zeros(flags.shape, bool)
            for part in (own.within(around) for own in self._within):
                if part.width and part.height:
                    cleaned[part.moved(reach - around.left, reach - around.top).slices] = True
            flags *= cleaned
        first, last = self._in_pixels(box, 0).moved(0, -around.top)[1::2]
        out = np.empty(((last - first) * zoom, around.width * zoom, 3), np.uint8)
        smooth = self._raster.edges == "smooth"
        columns = np.empty_like(flags[0])
        _clean(pixels, flags, self._flats, self._hue, columns, first, zoom, smooth, out)
        part = box.moved(-around.left * zoom, -(around.top + first) * zoom)
        return np.ascontiguousarray(out[part.slices][..., : 1 if self.space == "gray" else 3])

    def has_marks_outside(self, box: Box) -> bool:
        return self._raster.has_marks_outside(self._in_pixels(box, 0))


def _is_noisy_logo(raster: Raster, to_srgb: Callable[[Bytes], Bytes], flats: Ints) -> bool:
    """Whether the art has no area of another colour, and more ripples than edges."""
    if min(raster.width, raster.height) <= 2 * _AREA:
        return False
    tops = range(0, raster.height - _AREA, -(-raster.height // _SAMPLED_ROWS))
    pairs = [raster.read(Box(0, top, raster.width, top + _AREA + 1))[::_AREA] for top in tops]
    samples = np.moveaxis(to_srgb(np.concatenate(pairs))[..., :3], 2, 0).astype(np.int16, order="C")
    rows, below = samples[:, ::2], samples[:, 1::2]

    def alike(first: NDArray[np.int16], second: NDArray[np.int16]) -> NDArray[np.bool_]:
        return np.asarray(np.abs(first - second).max(axis=0) <= _RIPPLE)

    near = np.array([alike(rows, color[:, None, None]) for color in flats.astype(np.int16)])
    flat, inner = np.asarray(near.any(axis=0)), np.s_[..., _AREA:-_AREA]
    calm = alike(rows[inner], below[..., 2 * _AREA :]) & alike(
        rows[inner], below[..., : -2 * _AREA]
    )
    in_inks = np.count_nonzero(flat & ~near[0])
    if in_inks < np.count_nonzero(~flat) or np.count_nonzero(calm & ~flat[inner]) > 0.01 * in_inks:
        return False
    ripples = (near[..., 1:] & near[..., :-1]).any(axis=0) & np.diff(rows).any(axis=0)
    return bool(ripples.sum() > np.count_nonzero(near[..., :-1] & ~near[..., 1:]))


def _likes(flats: Ints) -> Flags:
    """By the top five bits of each channel: the flag of the flat colour that a pixel is like."""
    offsets = np.indices((32,) * 3).reshape(3, -1).T * 8 + 4 - flats[:, None]
    light = offsets @ np.array(LUMA) / 65536
    distances = _NOISY_HUE * (offsets**2).sum(axis=2) + 3 * (1 - _NOISY_HUE) * light**2
    flags = (1 << _LIKE + distances.argmin(axis=0)) * (distances.min(axis=0) < _BLEND**2)
    return np.asarray(flags, np.uint32)


@kernel
def _flag_flats(pixels: Bytes, by_level: Flags, likes: Flags, reach: int, flags: Flags) -> None:
    red, green, blue, channels = by_level[0], by_level[1], by_level[2], pixels.shape[2]
    for y in range(len(pixels)):
        row, found = pixels[y], flags[y + reach, reach:]
        for x in range(len(row)):
            at = x * channels
            found[x] = red[row.flat[at]] & green[row.flat[at + 1]] & blue[row.flat[at + 2]]
        for x in range(len(row) if len(likes) else 0):
            if not found[x]:
                found[x] = likes[row[x, 0] >> 3 << 10 | row[x, 1] >> 3 << 5 | row[x, 2] >> 3]


@inline
def _weighed(product: float, light: float, other_light: float, hue: float) -> float:
    """A dot product of two differences in colour, given their lumas, as if hue weighed less."""
    return hue * product + (1 - hue) * 3 / 65536**2 * light * other_light


@inline
def _pair(pixels: Bytes, y: int, x: int, flats: Ints, seen: int, hue: float) -> tuple[int, int]:
    """The two of the `seen` colours that the pixel is a blend of, or one twice, or -1 twice."""
    first = second = -1
    least, possible = 1e9, (seen | seen >> _LIKE) & (1 << _LIKE) - 1
    several = possible & possible - 1
    blend = 2 * _BLEND if several & several - 1 else _BLEND  # three colours meet here
    for a in range(len(flats)):
        if not possible >> a & 1:
            continue
        for b in range(a, len(flats)):
            if not possible >> b & 1:
                continue
            lines = crossed = offsets = line_light = light = 0
            for channel in range(3):
                line = flats[b, channel] - flats[a, channel]
                offset = int64(pixels[y, x, channel]) - flats[a, channel]
                lines += line * line
                crossed += line * offset
                offsets += offset * offset
                line_light += line * LUMA[channel]
                light += offset * LUMA[channel]
            length = _weighed(lines, line_light, line_light, hue)
            along = _weighed(crossed, line_light, light, hue)
            place = min(max(along / max(length, 1), 0.0), 1.0)
            aside = _weighed(offsets, light, light, hue) - place * (2 * along - place * length)
            cost = aside + _DOUBT * ((~seen >> a & 1) + (~seen >> b & 1))
            if cost < least and aside < (_NOISE if a == b else blend) ** 2:
                first, second, least = a, b, cost
    return first, second


@inline
def _between(pixels: Bytes, y: int, x: int, down: float, across: float, channel: int) -> float:
    """Bilinear, at an offset of less than half a pixel."""
    row = min(max(y + (1 if down > 0 else -1), 0), len(pixels) - 1)
    column = min(max(x + (1 if across > 0 else -1), 0), pixels.shape[1] - 1)
    down, across = abs(down), abs(across)
    near = pixels[y, x, channel] * (1 - across) + pixels[y, column, channel] * across
    far = pixels[row, x, channel] * (1 - across) + pixels[row, column, channel] * across
    level: float = near * (1 - down) + far * down
    return level


@kernel
def _clean(
    pixels: Bytes,
    flags: Flags,
    flats: Ints,
    hue: float,
    columns: Flags,
    first: int,
    zoom: int,
    smooth: bool,
    out: Bytes,
) -> None:
    reach = (len(flags) - len(pixels)) // 2
    for y in range(first, first + len(out) // zoom):
        for x in range(len(columns)):
            columns[x] = 0
        for n in range(2 * reach + 1):
            nearby = flags[y + n]
            for x in range(len(columns)):
                columns[x] |= nearby[x]
        known = a = b = -1
        for x in range(pixels.shape[1]):
            own, seen = int64(flags[y + reach, x + reach]) & (1 << _LIKE) - 1, 0
            if own & own - 1:  # it is close to several, so it stays as it is
                known = a = b = -1
            elif own and own != known:
                known, a = own, 0
                while own >> a != 1:
                    a += 1
                b = a
            elif not own:
                for n in range(2 * reach + 1):
                    seen |= columns[x + n]
                known = a = b = -1
                if seen:
                    a, b = _pair(pixels, y, x, flats, seen, hue)
            if zoom == 1 and a == b:  # nearly every pixel of a large picture
                for channel in range(3):
                    out[y - first, x, channel] = (
                        pixels[y, x, channel] if a < 0 else flats[a, channel]
                    )
                continue
            for j in range(zoom):
                for i in range(zoom):
                    row, column = (y - first) * zoom + j, x * zoom + i
                    side = light = line_light = 0.0
                    down, across = (j + 0.5) / zoom - 0.5, (i + 0.5) / zoom - 0.5
                    for channel in range(3):
                        level = float(pixels[y, x, channel])
                        if a != b or (a < 0 and smooth):
                            level = _between(pixels, y, x, down, across, channel)
                        out[row, column, channel] = int(level + 0.5)
                        if a != b:
                            start, end = flats[a, channel], flats[b, channel]
                            side += (2 * level - start - end) * (end - start)
                            light += (2 * level - start - end) * LUMA[channel]
                            line_light += (end - start) * LUMA[channel]
                    if a >= 0:
                        side = _weighed(side, light, line_light, hue)
                        for channel in range(3):
                            out[row, column, channel] = flats[b if side > 0 else a, channel]
