"""Knuth's dot diffusion: dots are settled class by class, passing error to later ones.

Knuth drops the error of a baron, a dot with no later neighbour. Here it goes on to the next baron
in the row, so that tints keep their tone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, Screen
from rip.halftone.bits import pack
from rip.halftone.matrices import parse_matrix
from rip.model.halftone_methods import KNUTH_CLASSES
from rip.support import cache
from rip.support.compiled import int64, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.halftone import Screener
    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions

SIDE = 8
CONTEXT = 16  # rows; no chain of rising classes spans more
_MOVES = {"k": (0, 0), "c": (0, 4), "m": (4, 2), "y": (2, 5)}


def class_table(ink: str) -> NDArray[np.int32]:
    """For each class in turn: its row and column, then the weights of the 3 x 3 around it."""
    classes = np.roll(parse_matrix(KNUTH_CLASSES), _MOVES[ink], axis=(0, 1))
    around, weights = np.pad(classes, 1, mode="wrap"), np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]])
    places = (divmod(int(n), SIDE) for n in np.argsort(classes, axis=None))
    rows = [
        (y, x, *(weights * (around[y : y + 3, x : x + 3] > classes[y, x])).flat) for y, x in places
    ]
    return np.array(rows, np.int32)


@kernel
def settle(
    amounts: Bytes, curve: Curve, classes: NDArray[np.int32], errors: NDArray[np.int32], dots: Bytes
) -> None:
    """`errors` starts as zeros, with a border of one dot."""
    for entry in classes:
        total = 0
        for n in range(9):
            total += entry[2 + n]
        for y in range(entry[0], len(dots), SIDE):
            handed_on = 0
            for x in range(entry[1], dots.shape[1], SIDE):
                coverage = int64(curve[amounts[y, x]])
                if coverage == 0 or coverage == SOLID:
                    dots[y, x], handed_on = coverage & 1, 0
                    continue
                value = coverage + errors[y + 1, x + 1] + handed_on
                dots[y, x] = value > SOLID // 2
                error = value - SOLID * (value > SOLID // 2)
                if not total:
                    handed_on = min(max(error, -4 * SOLID), 4 * SOLID)
                    continue
                part = int(error / total)
                for n in range(9):
                    errors[y + n // 3, x + n % 3] += part * entry[2 + n]


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    ink = options.stagger(ink)
    classes = class_table(ink)

    def start(width: int) -> Screener:
        above = np.empty((0, width), np.uint8)

        def screen(top: int, amounts: Bytes, out: Bytes) -> None:
            nonlocal above
            window = np.concatenate([above, amounts[: len(out) + CONTEXT]])
            dots, end = np.empty_like(window), len(above) + len(out)
            settle(window, curve, classes, np.zeros((len(window) + 2, width + 2), np.int32), dots)
            pack(dots[len(above) : end], out)
            above = window[:end][-CONTEXT:]

        return screen

    identity = (ink, cache.source_digest(__file__))
    return Screen(start, identity, in_order=True, block=SIDE, lookahead=CONTEXT)
