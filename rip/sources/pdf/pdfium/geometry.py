"""Matrices in PDF's order, and boxes that need not lie on whole dots, for kernels too."""

from __future__ import annotations

from typing import Any

import numpy as np

from rip.support.compiled import inline

Matrix = tuple[float, float, float, float, float, float]
IDENTITY: Matrix = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
FAR = 1e8  # dots


@inline
def then(first: Any, second: Any) -> Matrix:
    a, b, c, d, e, f = first
    g, h, i, j, k, m = second
    return (
        a * g + b * i,
        a * h + b * j,
        c * g + d * i,
        c * h + d * j,
        e * g + f * i + k,
        e * h + f * j + m,
    )


@inline
def inverse(matrix: Any) -> Matrix:
    """Of one that flattens everything, this does so too."""
    a, b, c, d, e, f = matrix
    n = 1 / (a * d - b * c) if abs(a * d - b * c) > 1e-12 else 0.0
    return d * n, -b * n, -c * n, a * n, (c * f - d * e) * n, (b * e - a * f) * n


@inline
def is_upright(matrix: Any) -> Any:
    """It takes the axes to the axes."""
    along, athwart = abs(matrix[0]) + abs(matrix[3]), abs(matrix[1]) + abs(matrix[2])
    return (athwart < 1e-5 * along) | (along < 1e-5 * athwart)


@inline
def mapped(box: Any, matrix: Any) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = box
    a, b, c, d, e, f = matrix
    x, y, half_x, half_y = (x0 + x1) / 2, (y0 + y1) / 2, (x1 - x0) / 2, (y1 - y0) / 2
    across, down = abs(a * half_x) + abs(c * half_y), abs(b * half_x) + abs(d * half_y)
    x, y = a * x + c * y + e, b * x + d * y + f
    if not abs(x) + abs(y) + across + down < FAR:
        return -FAR, -FAR, FAR, FAR
    return x - across, y - down, x + across, y + down


# The rest take rows of boxes: left, top, right and bottom.


def sides(boxes: Any) -> Any:
    return boxes[..., 2:] - boxes[..., :2]


def grown(boxes: Any, by: Any) -> Any:
    return np.concatenate([boxes[..., :2] - by, boxes[..., 2:] + by], axis=-1)


def overlaps(boxes: Any, others: Any) -> Any:
    starts = np.maximum(boxes[..., :2], others[..., :2])
    return np.concatenate([starts, np.minimum(boxes[..., 2:], others[..., 2:])], axis=-1)


def touch(boxes: Any, others: Any) -> Any:
    return ((boxes[..., :2] < others[..., 2:]) & (others[..., :2] < boxes[..., 2:])).all(axis=-1)


def whole_dots(boxes: Any, spare: float = 0) -> Any:
    ends = np.floor(boxes[..., :2] - spare), np.ceil(boxes[..., 2:] + spare)
    return np.concatenate(ends, axis=-1).clip(-FAR, FAR).astype(np.int32)
