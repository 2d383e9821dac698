"""Carries sRGB through the pipeline unchanged, for a printer that separates colours itself.

Black takes a colour's gray, and C, M and Y what each channel lacks beyond that. A channel is then
white less the sum of two plates. That is exact, also after scaling, and text is still black alone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.color import kernels, srgb_reader
from rip.model.inks import OVERPRINTS
from rip.support.compiled import inline, kernel, uint8, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.color import Separator
    from rip.model.pages import Bytes, Raster

_CORNERS = np.array(OVERPRINTS[:8], np.float32)


@inline
def _split_row(row: Bytes, channels: int, out: Bytes, y: int, left: int) -> None:
    cyan, magenta, yellow = out[0, y, left:], out[1, y, left:], out[2, y, left:]
    black = out[3, y, left:]
    for x in range(len(row)):
        at = x * channels
        red, green, blue = row.flat[at], row.flat[at + 1], row.flat[at + 2]
        most = max(red, green, blue)
        cyan[x], magenta[x], yellow[x], black[x] = most - red, most - green, most - blue, 255 - most


@kernel
def _split(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
    for y in range(len(pixels)):
        if pixels.shape[2] == 4:  # a constant stride lets the compiler use vectors
            _split_row(pixels[y], 4, out, top + y, left)
        else:
            _split_row(pixels[y], 3, out, top + y, left)


@inline
def _channel(ink: int, black: int) -> int:
    light = uint8(255 - black)
    return uint8(light - min(ink, light))


@kernel
def join(plates: Bytes, rows: Bytes) -> None:
    """From (plates, rows, columns) to rows of red, green and blue."""
    for y in range(len(rows)):
        cyan, magenta, yellow, black = plates[0, y], plates[1, y], plates[2, y], plates[3, y]
        row = rows[y]
        for x in range(len(black)):
            row[uint64(3 * x)] = _channel(cyan[x], black[x])
            row[uint64(3 * x + 1)] = _channel(magenta[x], black[x])
            row[uint64(3 * x + 2)] = _channel(yellow[x], black[x])


@kernel
def _mix_inks(inks: Bytes, corners: NDArray[np.float32], colors: Bytes) -> None:
    """Neugebauer's model, with true black for K."""
    for n in range(len(inks)):
        c, m, y = inks[n, 0] / 255, inks[n, 1] / 255, inks[n, 2] / 255
        for channel in range(3):
            level = 0.0
            for corner in range(8):
                share = (c if corner & 1 else 1 - c) * (m if corner & 2 else 1 - m)
                level += share * (y if corner & 4 else 1 - y) * corners[corner, channel]
            colors[n, channel] = int(level * (255 - inks[n, 3]) / 255 + 0.5)


def separator_for(raster: Raster) -> Separator:
    if raster.space == "gray" and not raster.icc:
        return kernels.gray_to_black
    to_srgb = srgb_reader(raster)

    def from_inks(pixels: Bytes) -> Bytes:
        if raster.icc:
            colors, black_only = to_srgb(pixels).copy(), ~pixels[..., :3].any(axis=2)
            colors[black_only] = 255 - pixels[black_only, 3:]
            return colors
        colors = np.empty((*pixels.shape[:2], 3), np.uint8)
        _mix_inks(pixels.reshape(-1, 4), _CORNERS, colors.reshape(-1, 3))
        return colors

    convert = from_inks if raster.space == "cmyk" else to_srgb
    return lambda pixels, *out: _split(np.ascontiguousarray(convert(pixels)), *out)


def without_black(amounts: NDArray[np.int16]) -> NDArray[np.int16]:
    """The same rows of four amounts, with black left only in grays.

    Black dots would hide those of the other plates, where all are set on one pattern.
    """
    moved = amounts[:, 3:] * amounts[:, :3].any(axis=1, keepdims=True)
    return np.column_stack([(amounts[:, :3] + moved).clip(0, 255), amounts[:, 3:] - moved])
