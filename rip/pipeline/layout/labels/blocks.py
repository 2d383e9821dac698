"""Cuts a page along its white gaps, and measures each block as the label that it may be."""

from __future__ import annotations

import collections
import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.pages import Box
from rip.pipeline.layout.geometry import grown
from rip.pipeline.layout.labels.page_map import (
    CELLS_PER_INCH,
    MM,
    Code,
    PageMap,
    runs,
)

if TYPE_CHECKING:
    from rip.pipeline.layout.labels.page_map import Mask

_LARGEST_INCHES = (5.8, 8.3)
_USUAL_INCHES = ((3.3, 4.35), (4.8, 6.6))  # what the ink of a 4 x 6 in or A6 label measures
CLEAR = round(10 * MM)  # more white than this round a label says no more
LINE_GAP = 3.5 * MM  # less white than this may lie between two lines of one paragraph
_GAPS_TRIED = 6  # on each side of a barcode, the widest first
MAX_RECTANGLES = 1500  # for one barcode
_FRAME_WORTH, _USUAL_SIZE_WORTH = 0.8, 0.6  # against the logarithm of the area


class Label(NamedTuple):
    box: Box
    codes: tuple[Code, ...]  # the largest first
    is_framed: bool
    clearances: tuple[int, ...]  # the white beyond each side, up to `CLEAR`
    is_sure: bool = False

    @property
    def inches(self) -> list[float]:
        """The shorter side, then the longer."""
        return sorted(cells / CELLS_PER_INCH for cells in (self.box.width, self.box.height))

    @property
    def has_usual_size(self) -> bool:
        return all(a <= side <= b for side, (a, b) in zip(self.inches, _USUAL_INCHES, strict=True))

    @property
    def has_label_shape(self) -> bool:
        short, long = self.inches
        return short * long >= 8 and long <= 2.3 * short

    @property
    def has_large_code(self) -> bool:
        return any(code.is_large for code in self.codes)

    @property
    def fits_usual_stock(self) -> bool:
        """It has the usual size, or is as wide and longer, with a parcel's bars across it."""
        (short, long), ((narrowest, widest), (shortest, _)) = self.inches, _USUAL_INCHES
        across = "across" if self.box.width < self.box.height else "down"
        has_bars = any(code.is_large and code.reads == across for code in self.codes)
        return self.has_usual_size or (has_bars and narrowest <= short <= widest < shortest <= long)

    @property
    def score(self) -> float:
        apart = (min(self.clearances) + sum(self.clearances) / 4) / (2 * CLEAR)
        worth = _FRAME_WORTH * self.is_framed + _USUAL_SIZE_WORTH * self.has_usual_size
        if not self.is_framed and min(self.clearances) < LINE_GAP:
            worth = -_FRAME_WORTH
        coded = sum(area(code.box) for code in self.codes) + 1  # a barcode is never decoration
        return math.log(area(self.box)) + 1.2 * (math.log(coded) + apart) + worth


def rectangles(ink: Mask, anchor: Code | None, tried: int = _GAPS_TRIED) -> Iterator[Box]:
    """Those that are left as the page is cut along its white gaps, keeping the barcode's side."""
    sums = np.pad(ink.cumsum(0, np.int32).cumsum(1), ((1, 0), (1, 0)))

    def profiles(box: Box) -> tuple[Mask, Mask]:
        part = sums[box.top : box.bottom + 1, box.left : box.right + 1]
        columns, rows = part[-1] - part[0], part[:, -1] - part[:, 0]
        return columns[1:] > columns[:-1], rows[1:] > rows[:-1]

    waiting, seen = collections.deque([Box(0, 0, ink.shape[1], ink.shape[0])]), set[Box]()
    while waiting and len(seen) < MAX_RECTANGLES:
        box = waiting.popleft()
        across, down = map(runs, profiles(box))
        if not across:
            continue
        tight = Box(across[0][0], down[0][0], across[-1][1], down[-1][1]).moved(*box[:2])
        if tight in seen:
            continue
        seen.add(tight)
        yield tight
        for axis, blocks in enumerate((across, down)):
            gaps = [(a[1] + box[axis], b[0] + box[axis]) for a, b in itertools.pairwise(blocks)]
            gaps.sort(key=lambda gap: gap[0] - gap[1])
            low, high = grown(anchor.box, -3, -3)[axis::2] if anchor else (math.inf, -math.inf)
            starts = [stop for _, stop in gaps if stop <= low][:tried]
            ends = [start for start, _ in gaps if start >= high][:tried]
            for side, edges in ((axis, starts), (axis + 2, ends)):
                waiting += (Box._make((*tight[:side], edge, *tight[side + 1 :])) for edge in edges)


def described(page: PageMap, box: Box) -> Label:
    (rows, columns), ink = box.slices, page.ink
    outward = (
        ink[rows, max(0, box.left - CLEAR) : box.left].T[::-1],
        ink[max(0, box.top - CLEAR) : box.top, columns][::-1],
        ink[rows, box.right : box.right + CLEAR].T,
        ink[box.bottom : box.bottom + CLEAR, columns],
    )
    clearances = tuple(int(side.any(axis=1).argmax()) if side.any() else CLEAR for side in outward)
    inside = ink[box.slices]
    sides = (inside[:3], inside[-3:], inside.T[:3], inside.T[-3:])
    codes = sorted((x for x in page.codes if holds(box, x.box)), key=lambda x: -area(x.box))
    is_mostly_code = bool(codes) and area(codes[0].box) > 0.6 * area(box)
    return Label(box, tuple(codes), not is_mostly_code and all(map(_is_line, sides)), clearances)


def _is_line(side: Mask) -> bool:
    """Solid or dashed, perhaps with round corners."""
    line = np.asarray(side.any(axis=0))
    if line.mean() < 0.45:
        return False
    gaps = runs(~line[len(line) // 12 : -(len(line) // 12) or None])
    return all(stop - start <= 3 * MM for start, stop in gaps)


def fits_a_label(box: Box) -> bool:
    sides = sorted(cells / CELLS_PER_INCH for cells in (box.width, box.height))
    return all(side <= most for side, most in zip(sides, _LARGEST_INCHES, strict=True))


def bounds(ink: Mask) -> Box:
    across, down = (runs(np.asarray(ink.any(axis=axis))) for axis in (0, 1))
    return Box(across[0][0], down[0][0], across[-1][1], down[-1][1])


def is_like(box: Box, other: Box, leeway: float) -> bool:
    sides = zip((box.width, box.height), (other.width, other.height), strict=True)
    return all(abs(a - b) <= leeway * max(a, b) for a, b in sides)


def holds(box: Box, code: Box) -> bool:
    return area(code.within(box)) > area(code) / 2


def area(box: Box) -> int:
    return box.width * box.height
