"""A round-dot screen whose rows repeat with every byte, so that a flat tint compresses."""

from __future__ import annotations

import numpy as np

from rip.halftone.matrices import bayer
from rip.model.resolution import Resolution

_WIDTH = 8
_HEIGHTS = range(3, 9)  # others would make the dots much closer one way than the other
_AREA_TOLERANCE = 0.15


def row_repeating_matrix(lpi: float, dpi: Resolution) -> list[list[float]] | None:
    """Dots are laid like bricks, as many to the square inch as at `lpi`. None where none fits."""
    area = dpi.x * dpi.y / lpi**2
    height = round(area / _WIDTH)
    if (
        dpi.x != dpi.y
        or height not in _HEIGHTS
        or abs(height * _WIDTH / area - 1) > _AREA_TOLERANCE
    ):
        return None
    down, across = np.indices((2 * height, _WIDTH))

    def distance(x: float, y: float) -> np.typing.NDArray[np.float64]:
        """To the nearest of the points that repeat from this one."""
        m, n = np.mgrid[-3:4, -2:4].reshape(2, -1, 1, 1)
        to_each = np.hypot(across - x - m * _WIDTH / 2, down - y - n * height)
        return np.asarray(to_each[(m + n).ravel() % 2 == 0].min(axis=0), float)

    # Off the grid's own symmetry, so that no two places tie. The second dot follows the first.
    to_dot, to_hole = distance(0.4, 0.3), distance(0.4 + _WIDTH / 2, 0.3)
    order = np.round(to_dot / (to_dot + to_hole), 6) + 1e-7 * (down >= height)
    rows: list[list[float]] = order.tolist()
    return rows


def with_more_levels(matrix: list[list[float]]) -> list[list[float]]:
    """Sixteen copies take each step in turn. Only the row of that step then fails to repeat."""
    ranks, turns = np.argsort(np.argsort(matrix, axis=None)).reshape(len(matrix), -1), bayer(4)
    finer = np.tile(ranks, turns.shape) * turns.size + np.kron(turns, np.ones_like(ranks))
    rows: list[list[float]] = finer.tolist()
    return rows
