"""Matrices in PDF's order, and rectangles that need not lie on whole dots."""

import math
from collections.abc import Iterable

from rip.model.pages import Box

Matrix = tuple[float, float, float, float, float, float]
Extent = tuple[float, float, float, float]  # left, top, right and bottom
_FAR = 1e8


def then(first: Matrix, second: Matrix) -> Matrix:
    (a, b, c, d, e, f), (g, h, i, j, k, m) = first, second
    return (
        a * g + b * i,
        a * h + b * j,
        c * g + d * i,
        c * h + d * j,
        e * g + f * i + k,
        e * h + f * j + m,
    )


def inverse(matrix: Matrix) -> Matrix | None:
    a, b, c, d, e, f = matrix
    if not abs(area := a * d - b * c) > 1e-12:
        return None
    return d / area, -b / area, -c / area, a / area, (c * f - d * e) / area, (b * e - a * f) / area


def is_upright(matrix: Matrix) -> bool:
    """It takes the axes to the axes."""
    a, b, c, d = map(abs, matrix[:4])
    return b + c < 1e-5 * (a + d) or a + d < 1e-5 * (b + c)


def mapped(extent: Extent, matrix: Matrix) -> Extent:
    (x0, y0, x1, y1), (a, b, c, d, e, f) = extent, matrix
    x, y = (x0 + x1) / 2, (y0 + y1) / 2
    half_x, half_y = (x1 - x0) / 2, (y1 - y0) / 2
    across, down = abs(a * half_x) + abs(c * half_y), abs(b * half_x) + abs(d * half_y)
    x, y = a * x + c * y + e, b * x + d * y + f
    if not abs(x) + abs(y) + across + down < _FAR:
        return -_FAR, -_FAR, _FAR, _FAR
    return x - across, y - down, x + across, y + down


def overlap(first: Extent, second: Extent) -> Extent:
    return (
        max(first[0], second[0]),
        max(first[1], second[1]),
        min(first[2], second[2]),
        min(first[3], second[3]),
    )


def are_near(first: Extent, second: Extent, gap: float = 0) -> bool:
    return (
        first[0] < second[2] + gap
        and second[0] < first[2] + gap
        and first[1] < second[3] + gap
        and second[1] < first[3] + gap
    )


def around(extents: Iterable[Extent]) -> Extent:
    lefts, tops, rights, bottoms = zip(*extents, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def whole_dots(extent: Extent, spare: float = 0) -> Box:
    left, top, right, bottom = extent
    return Box(
        math.floor(left - spare),
        math.floor(top - spare),
        math.ceil(right + spare),
        math.ceil(bottom + spare),
    )
