"""Direct binary search: toggle and swap dots for as long as the error that the eye sees falls.

The search moves down the sheet in a window, starting from error diffusion. It keeps the error
filtered by the eye's autocorrelation, from which the gain of any trial is read off directly.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, Screen
from rip.halftone.bits import noise, pack
from rip.halftone.diffusion import start_diffusion
from rip.model.halftone_methods import KERNELS
from rip.support import cache
from rip.support.compiled import float32, inline, int64, kernel
from rip.support.compiled.vector import FLOAT_LANES, add_scaled

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.halftone import Screener
    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions

    Floats = NDArray[np.float32]

BLOCK, LOOKAHEAD = 48, 16  # the rows that a window settles, and the rows that it only prepares
REACH = 11
# Early passes also accept some changes for the worse, which gets them out of shallow dips.
WARM_PASSES, HEAT, PASSES = 12, 0.02, 10
# The eye's blur as (sigma in dots, weight). The narrow part keeps dots from clumping.
_EYE = ((2.0, 1.0), (1.3, 0.2))
_FIXED = 2  # added to a white or solid dot, and fills the border
_SPARSE = SOLID // 16  # toggling would wipe out tints this near to white or solid


@inline
def _add_error(seen: Floats, eye: Floats, y: int, x: int, error: float) -> None:
    for j in range(len(eye)):
        for i in range(0, eye.shape[1], FLOAT_LANES):
            add_scaled(seen[y + j], x + i, eye[j], i, error)


@kernel
def _enter_rows(
    coverage: Curve, start: Bytes, first: int, eye: Floats, seen: Floats, dots: Bytes
) -> None:
    for y in range(len(start)):
        for x in range(start.shape[1]):
            fixed = coverage[y, x] == 0 or coverage[y, x] == SOLID
            dots[first + y + 1, x + 1] = start[y, x] + _FIXED * fixed
            if not fixed:
                _add_error(seen, eye, first + y, x, start[y, x] - coverage[y, x] / SOLID)


@kernel
def search(coverage: Curve, eye: Floats, heat: float, seed: int, seen: Floats, dots: Bytes) -> int:
    """One pass; return the number of changes. `dots` has a border of one, and `seen` of REACH."""
    changes, centre = 0, eye[REACH, REACH]
    for y in range(len(coverage)):
        for x in range(coverage.shape[1]):
            dot = int64(dots[y + 1, x + 1])
            if dot >= _FIXED:
                continue
            sign, here = float32(1 - 2 * dot), seen[y + REACH, x + REACH]
            best, partner = float32(heat * noise(x, y, seed) / 65536 - 1e-3) * centre, -1
            if _SPARSE < coverage[y, x] < SOLID - _SPARSE and centre / 2 + sign * here < best:
                best, partner = float32(centre / 2 + sign * here), 4
            for n in range(9):
                j, i = REACH + n // 3 - 1, REACH + n % 3 - 1
                cost = centre - eye[j, i] + sign * (here - seen[y + j, x + i])
                if (cost < best) & (dots[y + n // 3, x + n % 3] == 1 - dot):
                    best, partner = cost, n
            if partner >= 0:
                changes += 1
                dots[y + 1, x + 1] = 1 - dot
                _add_error(seen, eye, y, x, sign)
                if partner != 4:
                    dots[y + partner // 3, x + partner % 3] = dot
                    _add_error(seen, eye, y + partner // 3 - 1, x + partner % 3 - 1, -sign)
    return changes


def eye_autocorrelation(dpi: Resolution) -> Floats:
    down, across = np.indices((2 * REACH + 1,) * 2) - REACH
    stretch_x, stretch_y = (min(max(dpi) / dots, 2.5) for dots in dpi)
    distance = (across * stretch_x) ** 2 + (down * stretch_y) ** 2
    eye = sum(w * np.exp(-distance / (4 * sigma**2)) / sigma**2 for sigma, w in _EYE)
    return np.pad(eye, ((0, 0), (0, -(2 * REACH + 1) % FLOAT_LANES))).astype(np.float32)


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    start_rough, identity = start_diffusion(options, KERNELS["floyd-steinberg"], ink, dpi, curve)
    eye, rows = eye_autocorrelation(dpi), BLOCK + LOOKAHEAD

    def start(width: int) -> Screener:
        rough = start_rough(width)
        seen = np.zeros((rows + 2 * REACH, width + eye.shape[1]), np.float32)
        dots = np.full((rows + 2, width + 2), _FIXED, np.uint8)

        def screen(top: int, amounts: Bytes, out: Bytes) -> None:
            for row in range(0, len(out), BLOCK):
                window, known = amounts[row : row + rows], LOOKAHEAD if top + row else 0
                coverage = curve[window]
                fresh = rough(top + row + known, window[known:])
                _enter_rows(coverage[known:], fresh, known, eye, seen, dots)
                for step in range(WARM_PASSES + PASSES):
                    heat = HEAT * max(0, 1 - step / WARM_PASSES)
                    if search(coverage, eye, heat, top + row + step, seen, dots) <= width // 50:
                        break
                settled = out[row : row + BLOCK]
                pack(dots[1 : 1 + len(settled), 1:-1] & np.uint8(1), settled)
                seen[:-BLOCK], seen[-BLOCK:] = seen[BLOCK:], 0
                dots[1:-BLOCK], dots[-BLOCK:] = dots[1 + BLOCK :], _FIXED

        return screen

    identity = (identity, cache.source_digest(__file__))
    return Screen(start, identity, in_order=True, block=BLOCK, lookahead=LOOKAHEAD)
