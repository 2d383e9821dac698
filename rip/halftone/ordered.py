"""The engine for threshold arrays: each dot is compared with its place in a repeating tile."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, Screen, geometry
from rip.support.compiled import kernel
from rip.support.compiled.vector import LANES, pack_greater

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions


@kernel
def threshold_and_pack(amounts: Bytes, tile: Bytes, shift: int, top: int, out: Bytes) -> None:
    """`tile` repeats its first LANES columns at its right, so that no comparison wraps."""
    width, period = amounts.shape[1], tile.shape[1] - LANES
    whole = width - width % LANES
    for y in range(len(out)):
        row, limits, packed = amounts[y], tile[(top + y) % len(tile)], out[y]
        phase = (top + y) // len(tile) * shift % period
        for x in range(0, whole, LANES):
            pack_greater(packed, x >> 3, row, x, limits, phase)
            phase += LANES
            if phase >= period:
                phase -= period
        for byte in range(whole >> 3, len(packed)):
            packed[byte] = 0
        for x in range(whole, width):
            if row[x] > limits[phase + x - whole]:
                packed[x >> 3] |= 128 >> (x & 7)


def threshold_array(options: HalftoneOptions, ink: str, dpi: Resolution) -> NDArray[np.uint16]:
    """A dot is inked where its coverage is above the array's value, which is below SOLID."""
    method = options.halftone[ink]
    if method == "spot":
        from rip.halftone.spot import spot_thresholds

        return spot_thresholds(options, ink, dpi)
    if method == "threshold":
        return np.array([[min(int(options.threshold * SOLID), SOLID - 1)]], np.uint16)
    if method == "blue-noise":
        from rip.halftone.blue_noise import blue_noise_thresholds

        return blue_noise_thresholds(options.seed, ink, dpi)
    from rip.halftone.matrices import matrix_thresholds

    return matrix_thresholds(options, ink)


def threshold_screen(thresholds: NDArray[np.uint16], curve: Curve, shift: int = 0) -> Screen:
    """Each row of tiles lies `shift` dots left of the row above."""
    # The tone curve goes into the tile, not the picture: that is free, and keeps all its 16 bits.
    steps = np.diff(curve, append=SOLID + 1)
    highest_blank_amount = np.repeat(np.arange(256, dtype=np.uint8), steps)
    tile = highest_blank_amount[thresholds]
    cell, identity = tile.shape[1], (tile.shape, zlib.crc32(tile.data))
    period = cell * -(-LANES // cell)
    tile = np.ascontiguousarray(np.pad(tile, ((0, 0), (0, period + LANES - cell)), mode="wrap"))

    def screen(top: int, amounts: Bytes, out: Bytes) -> None:
        threshold_and_pack(amounts, tile, shift, top, out)

    return Screen(lambda width: screen, identity)


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    method, thresholds = options.halftone[ink], threshold_array(options, ink, dpi)
    shift = geometry.tiles(options, dpi)[ink].shift if method == "spot" else 0
    plain, cell = threshold_screen(thresholds, curve, shift), thresholds.shape[1]
    if method != "pattern":
        return plain

    def screen_cells(top: int, amounts: Bytes, out: Bytes) -> None:
        plain.start(amounts.shape[1])(top, _cell_means(amounts[: len(out)], cell), out)

    return plain._replace(start=lambda width: screen_cells, block=cell)


def _cell_means(amounts: Bytes, cell: int) -> Bytes:
    """Give each cell one amount. Dots that are white or solid keep theirs, and do not count."""
    height, width = amounts.shape
    tinted = (amounts > 0) & (amounts < 255)

    def sums(array: NDArray[np.generic]) -> NDArray[np.uint32]:
        by_rows = np.add.reduceat(array, np.arange(0, height, cell), axis=0, dtype=np.uint32)
        return np.add.reduceat(by_rows, np.arange(0, width, cell), axis=1)

    counts = np.maximum(sums(tinted), 1)
    means = ((sums(amounts * tinted) + counts // 2) // counts).astype(np.uint8)
    return np.where(tinted, means.repeat(cell, 0).repeat(cell, 1)[:height, :width], amounts)
