"""What is done to PDFium's pixels, which are (rows, columns, channels), before they are printed."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.model.pages import Box
from rip.sources.barcodes import find_barcodes
from rip.sources.crisp import hardened
from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.picture_kind import Treatment

HARDENED_DOTS = 3 << 20
_CONTRAST = 96  # of three channels together


def whiten(pixels: Bytes) -> None:
    """PDFium rounds down as it skews a picture, which would leave dots on its white."""
    pixels |= (pixels >= 252) * np.uint8(3)


def harden(pixels: Bytes, treatment: Treatment) -> None:
    """In place, a band at a time, so that its working copies stay small."""
    reach, waiting = treatment.reach, list[tuple[Any, Any]]()
    rows = max(reach, HARDENED_DOTS // pixels.shape[1], 1)
    for top in range(0, len(pixels), rows):
        first = max(0, top - reach)
        band = hardened(np.ascontiguousarray(pixels[first : top + rows + reach]), treatment)
        for target, earlier in waiting:  # this band needed it as it was
            target[:] = earlier
        waiting = [(pixels[top : top + rows], band[top - first :][:rows])]
    waiting[0][0][:] = waiting[0][1]


@kernel
def _average(fine: Bytes, step: int, out: Bytes) -> None:
    for y in range(len(out)):
        for x in range(out.shape[1]):
            for channel in range(out.shape[2]):
                total = step * step // 2
                for row in range(y * step, (y + 1) * step):
                    for column in range(x * step, (x + 1) * step):
                        total += fine[row, column, channel]
                out[y, x, channel] = total // (step * step)


def averaged(fine: Bytes, step: int) -> Bytes:
    """Of line art. The bars of a barcode are fitted to the grid as drawn ones are."""
    result = np.empty((len(fine) // step, fine.shape[1] // step, fine.shape[2]), np.uint8)
    _average(fine, step, result)
    lightest = functools.reduce(np.maximum, np.moveaxis(fine[..., :3], 2, 0))
    whole = Box(0, 0, result.shape[1], len(result))
    for box, bars in find_barcodes(lightest, 1 / step, 1 / step):
        shown = box.within(whole)
        dots = np.broadcast_to(~bars, (box.height, box.width))
        result[*shown.slices, :3] = dots[*shown.moved(-box.left, -box.top).slices, None]
    return result


@inline
def _darkness(pixels: Bytes, y: int, x: int, sign: int) -> int:
    if pixels.shape[2] == 1:
        return -3 * sign * int(pixels[y, x, 0])
    return -sign * int(pixels[y, x, 0] + pixels[y, x, 1] + pixels[y, x, 2])


@kernel
def _reduce(fine: Bytes, step: int, sign: int, out: Bytes) -> None:
    half = step // 2
    for y in range(len(out)):
        for x in range(out.shape[1]):
            for channel in range(out.shape[2]):
                out[y, x, channel] = fine[y * step + half, x * step + half, channel]
    for down in range(2):
        across = 1 - down
        for y in range(len(out) - down):
            for x in range(out.shape[1] - across):
                row, column = y * step + half, x * step + half
                darkest = _CONTRAST + max(
                    _darkness(fine, row, column, sign),
                    _darkness(fine, row + down * step, column + across * step, sign),
                )
                first = last = 0
                for n in range(1, step):
                    between = _darkness(fine, row + down * n, column + across * n, sign)
                    if between > darkest:
                        darkest, first, last = between, n, n
                    elif first and between == darkest:
                        last = n
                # A dot's centre lies half a sample before its own.
                later = int(first + last + 1 > step)
                to_y, to_x = y + down * later, x + across * later
                if first and _darkness(out, to_y, to_x, sign) < darkest:
                    for channel in range(out.shape[2]):
                        out[to_y, to_x, channel] = fine[
                            row + down * first, column + across * first, channel
                        ]


def reduced(fine: Bytes, step: int, maybe_light: Sequence[tuple[Box, int]]) -> Bytes:
    """Each dot takes the colour at its centre; a stroke between two centres takes the nearer dot.

    `fine` has a dot to spare on each side. Strokes are dark, except within those boxes of
    `maybe_light` that are darker than the level that goes with them.
    """

    def reduce(box: Box, sign: int) -> Bytes:
        wider = Box(*(step * side for side in (box.left, box.top, box.right + 2, box.bottom + 2)))
        out = np.empty((box.height + 2, box.width + 2, fine.shape[2]), np.uint8)
        _reduce(np.ascontiguousarray(fine[wider.slices]), step, sign, out)
        return np.ascontiguousarray(out[1:-1, 1:-1])

    result = reduce(Box(0, 0, fine.shape[1] // step - 2, len(fine) // step - 2), 1)
    for box, level in maybe_light:
        if level > result[box.slices][..., :3].mean() + _CONTRAST / 3:
            result[box.slices] = reduce(box, -1)
    return result
