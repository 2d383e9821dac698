"""Error diffusion kernels: reading them, and fitting them to unequal resolutions."""

import math
import os
import re
from typing import NamedTuple

from rip.halftone.matrices import parse_rows
from rip.model.resolution import Resolution
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.text_files import read_text

BITS = 12
WHOLE = 1 << BITS
MAX_AHEAD, MAX_REACH = 2, 4


class Weights(NamedTuple):
    """Shares of the error, out of WHOLE."""

    ahead: tuple[int, int]
    below: tuple[tuple[int, int, int], ...]  # (down, across, share), the largest last
    keeps_error: bool  # the shares make a whole


def parse_kernel(text: str) -> tuple[dict[tuple[int, int], float], float]:
    """The weights by (down, across), and their divisor. ValueError says what is wanted."""
    body, _, divisor = re.sub("#.*", "", text).partition(":")
    rows = parse_rows(body)
    if not rows or "*" not in rows[0]:
        raise ValueError("start with * for the current dot, as in '* 7 / 3 5 1'")
    ahead = rows[0][rows[0].index("*") + 1 :]
    if len(ahead) > MAX_AHEAD or len(rows) > MAX_REACH + 1:
        raise ValueError(f"give at most {MAX_AHEAD} weights after * and {MAX_REACH} rows below it")
    if any(len(row) % 2 == 0 or len(row) > 2 * MAX_REACH + 1 for row in rows[1:]):
        raise ValueError(f"centre each lower row under *: 1, 3, ... {2 * MAX_REACH + 1} weights")
    cells = {(0, n): cell for n, cell in enumerate(ahead, 1)}
    for down, row in enumerate(rows[1:], 1):
        cells |= {(down, n - len(row) // 2): cell for n, cell in enumerate(row)}
    try:
        weights = {place: float(cell) for place, cell in cells.items() if float(cell)}
        total = float(divisor) if divisor.strip() else sum(weights.values())
    except ValueError:
        raise ValueError("give numbers only") from None
    if not weights or min(weights.values()) < 0 or not sum(weights.values()) <= total < math.inf:
        raise ValueError("give positive weights that add up to no more than the divisor")
    return weights, total


def make_weights(kernel: str, dpi: Resolution) -> Weights:
    """From a kernel's text or file. Where dots are not square, nearer neighbours take more."""
    in_file = "*" not in kernel or os.path.isfile(kernel)
    try:
        weights, divisor = parse_kernel(read_text(kernel, "kernel") if in_file else kernel)
    except ValueError as error:
        raise UsageError(
            f"{flag('kernel')} cannot be {kernel!r}; {error}", option="kernel"
        ) from None
    kept = sum(weights.values()) / divisor
    for down, across in weights:
        weights[down, across] *= math.hypot(down, across) / math.hypot(down / dpi.y, across / dpi.x)
    shares = {
        place: round(w * WHOLE * kept / sum(weights.values())) for place, w in weights.items()
    }
    below = sorted(
        ((*place, share) for place, share in shares.items() if place[0]), key=lambda t: t[2]
    )
    return Weights((shares.get((0, 1), 0), shares.get((0, 2), 0)), tuple(below), kept > 0.9999)
