"""Sheets of several labels, where no white need part one from the next."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box
from rip.pipeline.layout.geometry import grown
from rip.pipeline.layout.labels.blocks import (
    CLEAR,
    Label,
    area,
    described,
    fits_a_label,
    is_like,
    rectangles,
)
from rip.pipeline.layout.labels.page_map import (
    MM,
    Code,
    PageMap,
    window_means,
)

if TYPE_CHECKING:
    pass

_GRIDS = ((1, 2), (2, 1), (2, 2), (1, 3), (3, 1), (2, 3), (3, 2), (2, 4), (4, 2))


def joined_labels(page: PageMap) -> list[Label]:
    """Labels whose frames touch: equal parts of one block, each with a barcode or else blank."""
    if len(page.codes) < 2:
        return []
    page, anchor = page._replace(ink=page.ruled), max(page.codes, key=lambda x: area(x.box))
    if fits_a_label(block := min(rectangles(page.ink, anchor, 1), key=area)):
        return []
    grids = [
        tiles
        for tiles in (_tiles(page, block, grid) for grid in _GRIDS)
        if all(x.is_framed and x.codes and x.has_label_shape and fits_a_label(x.box) for x in tiles)
    ]
    tiles = max(grids, key=lambda tiles: any(x.fits_usual_stock for x in tiles), default=[])
    return [tile._replace(is_sure=True) for tile in tiles]


def _tiles(page: PageMap, block: Box, grid: tuple[int, int]) -> list[Label]:
    """Those that are not blank. Neighbours both have the line between them."""
    xs, ys = (
        np.linspace(block[axis] + 1, block[axis + 2] - 1, count + 1).round().astype(int).tolist()
        for axis, count in enumerate(grid)
    )
    boxes = (
        Box(left - 1, top - 1, right + 1, bottom + 1)
        for top, bottom in itertools.pairwise(ys)
        for left, right in itertools.pairwise(xs)
    )
    return [described(page, x) for x in boxes if page.ink[grown(x, -CLEAR, -CLEAR).slices].any()]


def pitches_of(page: PageMap, anchor: Code) -> list[float]:
    """How far it is, across and down, to another copy of the barcode with like surroundings."""
    pitches = [math.inf, math.inf]
    for axis, step in _copies(anchor, page.codes):
        if abs(step) < pitches[axis] and _repeats(page, anchor, axis, step):
            pitches[axis] = abs(step)
    return pitches


def _copies(anchor: Code, codes: Sequence[Code]) -> Iterator[tuple[int, int]]:
    """The axis and distance to each barcode of its size in line with it; nearest first."""
    for other in sorted(codes, key=lambda code: math.dist(code.box[:2], anchor.box[:2])):
        steps = other.box.left - anchor.box.left, other.box.top - anchor.box.top
        axis = int(abs(steps[1]) > abs(steps[0]))
        # A PDF417 is often seen as several matrix codes, close together.
        least = max(anchor.box.width, anchor.box.height) + 8 * MM if anchor.reads == "both" else 0
        is_in_line = abs(steps[1 - axis]) <= 4 * MM and abs(steps[axis]) >= max(least, 15 * MM)
        if is_in_line and other.reads == anchor.reads and is_like(other.box, anchor.box, 0.25):
            yield axis, steps[axis]


def _repeats(page: PageMap, anchor: Code, axis: int, step: int) -> bool:
    """Whether the lettering before the barcode, or after it, comes again a step further on."""
    whole, ink, code = page.ink, page.ink.copy(), anchor.box
    for other in page.codes:
        ink[other.box.slices] = False
    if not axis:
        whole, ink, code = whole.T, ink.T, Box(code.top, code.left, code.bottom, code.right)
    reach, period, top = round(80 * MM), abs(step), min(code.top, code.top + step)
    if whole[top + code.height : top + period, code.left : code.right].any(axis=1).all():
        return False  # no white runs between the two, so they may be parts of one code
    ink, top = np.pad(ink, ((period, period), (0, 0))), top + period
    sides = slice(max(0, code.left - reach), code.right), slice(code.left, code.right + reach)
    for start, columns in itertools.product((top + code.height - period, top), sides):
        pair = [ink[start + shift : start + shift + period, columns] for shift in (0, period)]
        if min(map(len, pair)) < period or pair[0].any(axis=1).sum() < 8 * MM:
            continue
        # Rules that run along the step are like themselves at any distance.
        first, second = (x - x.mean(axis=0) for x in (window_means(part, 6, 6) for part in pair))
        if (first * second).sum() > 0.65 * math.sqrt((first**2).sum() * (second**2).sum()):
            return True
    return False
