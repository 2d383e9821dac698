"""Chooses the rectangles of a page that are labels.

A label is a rectangle of ink with white all round it, which holds a barcode and is no larger than
half a sheet. The best is large, stands clear of the rest, and has a frame or a usual size.
"""

from __future__ import annotations

import collections
import itertools
import math
from collections.abc import Iterator, Sequence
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
    window_means,
)

if TYPE_CHECKING:
    from rip.pipeline.layout.labels.page_map import Mask

_LARGEST_INCHES = (5.8, 8.3)
_USUAL_INCHES = ((3.3, 4.35), (4.8, 6.6))  # what the ink of a 4 x 6 in or A6 label measures
_CLEAR = round(10 * MM)  # more white than this round a label says no more
_LINE_GAP = 3.5 * MM  # less white than this may lie between two lines of one paragraph
_SURE = 2
_GAPS_TRIED = 6  # on each side of a barcode, the widest first
MAX_RECTANGLES = 1500  # for one barcode
MAX_CODES = 100  # a page with more is a list, not a sheet of labels
_FRAME_WORTH, _USUAL_SIZE_WORTH = 0.8, 0.6  # against the logarithm of the area


class Label(NamedTuple):
    box: Box
    codes: tuple[Code, ...]  # the largest first
    is_framed: bool
    clearances: tuple[int, ...]  # the white beyond each side, up to `_CLEAR`
    evidence: int = 0  # how many signs there are that it is a label

    @property
    def is_sure(self) -> bool:
        return self.evidence >= _SURE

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
    def score(self) -> float:
        apart = (min(self.clearances) + sum(self.clearances) / 4) / (2 * _CLEAR)
        worth = _FRAME_WORTH * self.is_framed + _USUAL_SIZE_WORTH * self.has_usual_size
        if not self.is_framed and min(self.clearances) < _LINE_GAP:
            worth = -_FRAME_WORTH
        coded = sum(_area(code.box) for code in self.codes) + 1  # a barcode is never decoration
        return math.log(_area(self.box)) + 1.2 * (math.log(coded) + apart) + worth


def find_labels(page: PageMap) -> tuple[list[Label], list[Label]]:
    """The labels in reading order, and the rectangles that were left out but could be labels."""
    if len(page.codes) > MAX_CODES or not page.ink.any():
        return [], []
    largest = max((_area(code.box) for code in page.codes), default=0)
    # The main barcodes in reading order, so that each label leaves its neighbour's side clear.
    anchors = sorted(page.codes, key=lambda c: (_area(c.box) < largest / 2, _reading_order(c.box)))
    rest, found = page._replace(ink=page.ink.copy()), list[Label]()
    for anchor in anchors:
        if not any(_holds(label.box, anchor.box) for label in found):
            label = _around_code(rest, anchor, _pitches(page, anchor), found)
            if label:
                found.append(label)
                rest.ink[label.box.slices] = False
    if not (found := found or _without_code(page)):
        return [], []
    first = max(found, key=lambda x: (x.evidence, x.score))
    if not first.evidence:
        return [], [first]
    # A receipt repeats the tracking number in smaller bars.
    found = [label for label in found if _code_area(label) >= _code_area(first) / 2]
    labels = [label for label in found if _is_peer(label, first)]
    rivals = [label for label in found if label not in labels and label.is_sure]
    return sorted(labels, key=lambda label: _reading_order(label.box)), rivals


def _around_code(
    page: PageMap, anchor: Code, pitches: Sequence[float], taken: Sequence[Label]
) -> Label | None:
    if not (best := _best(page, anchor, pitches, taken)):
        return None
    is_alone = page.ink.sum() == page.ink[best.box.slices].sum()
    if min(pitches) < math.inf or (is_alone and not taken):
        return best._replace(evidence=_SURE)
    clearance = min(best.clearances)
    if best.is_framed + best.has_label_shape + (clearance >= 2 * MM) < 2:
        return None
    signs = best.is_framed + best.has_usual_size + bool(page.folds) + (clearance >= 6 * MM)
    return best._replace(evidence=min(signs, _SURE if best.has_label_shape else 1))


def _without_code(page: PageMap) -> list[Label]:
    """Only its looks speak for such a label, so they must all be right."""
    best = _best(page, None, (math.inf, math.inf), ())
    if not best or not best.has_usual_size or min(best.clearances) < 4 * MM:
        return []
    signs = best.is_framed + bool(page.folds)
    return [best._replace(evidence=signs)] if signs else []


def _best(
    page: PageMap, anchor: Code | None, pitches: Sequence[float], taken: Sequence[Label]
) -> Label | None:
    walls = [*page.folds, *(label.box for label in taken)]
    candidates = []
    for box in _rectangles(page.ink, anchor):
        short, long = sorted(cells / CELLS_PER_INCH for cells in (box.width, box.height))
        if short > _LARGEST_INCHES[0] or long > _LARGEST_INCHES[1]:
            continue
        if box.width > pitches[0] + 2 or box.height > pitches[1] + 2:
            continue
        if not any(_area(grown(box, -4, -4).within(wall)) for wall in walls):
            candidates.append(_described(page, box))
    candidates = [x for x in candidates if x.is_framed and x.has_usual_size] or candidates
    best = max(candidates, key=lambda label: label.score, default=None)
    if not best or best.is_framed:
        return best
    whole = _ink_beside_folds(page, best.box)
    for label in candidates:  # all that is on half a sheet is the label, but for a caption
        if label.box == whole and _area(whole) > 1.45 * _area(best.box):
            return label
    return max((x for x in candidates if _continues(x, best)), key=lambda x: _area(x.box))


def _ink_beside_folds(page: PageMap, inside: Box) -> Box:
    """The bounds of the ink that no fold line parts from this box."""
    edges = [0, 0, *page.ink.shape[::-1]]
    for fold in page.folds:
        axis = int(fold.width > fold.height)
        if fold[axis] <= inside[axis]:
            edges[axis] = max(edges[axis], fold[axis])
        else:
            edges[axis + 2] = min(edges[axis + 2], fold[axis])
    ink = page.ink[Box(*edges).slices]
    across, down = runs(ink.any(axis=0)), runs(ink.any(axis=1))
    return Box(across[0][0], down[0][0], across[-1][1], down[-1][1]).moved(*edges[:2])


def _continues(longer: Label, label: Label) -> bool:
    """Without a frame, what follows closely in the same column is more of the label."""
    if min(label.clearances) >= min(longer.clearances):
        return longer is label
    is_as_wide = longer.inches[0] <= label.inches[0] + 0.1
    return is_as_wide and longer.box.within(label.box) == label.box


def _rectangles(ink: Mask, anchor: Code | None) -> Iterator[Box]:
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
            starts = [stop for _, stop in gaps if stop <= low][:_GAPS_TRIED]
            ends = [start for start, _ in gaps if start >= high][:_GAPS_TRIED]
            for side, edges in ((axis, starts), (axis + 2, ends)):
                waiting += (Box(*tight[:side], edge, *tight[side + 1 :]) for edge in edges)


def _described(page: PageMap, box: Box) -> Label:
    (rows, columns), ink = box.slices, page.ink
    outward = (
        ink[rows, max(0, box.left - _CLEAR) : box.left].any(axis=0)[::-1],
        ink[max(0, box.top - _CLEAR) : box.top, columns].any(axis=1)[::-1],
        ink[rows, box.right : box.right + _CLEAR].any(axis=0),
        ink[box.bottom : box.bottom + _CLEAR, columns].any(axis=1),
    )
    clearances = tuple(int(side.argmax()) if side.any() else _CLEAR for side in outward)
    inside = ink[box.slices]
    sides = (inside[:3], inside[-3:], inside.T[:3], inside.T[-3:])
    codes = sorted((x for x in page.codes if _holds(box, x.box)), key=lambda x: -_area(x.box))
    is_mostly_code = bool(codes) and _area(codes[0].box) > 0.6 * _area(box)
    return Label(box, tuple(codes), not is_mostly_code and all(map(_is_line, sides)), clearances)


def _is_line(side: Mask) -> bool:
    """Solid or dashed, perhaps with round corners."""
    line = side.any(axis=0)
    if line.mean() < 0.45:
        return False
    gaps = runs(~line[len(line) // 12 : -(len(line) // 12) or None])
    return all(stop - start <= 3 * MM for start, stop in gaps)


def _pitches(page: PageMap, anchor: Code) -> list[float]:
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
        is_in_line = abs(steps[1 - axis]) <= 4 * MM and abs(steps[axis]) >= 15 * MM
        if is_in_line and other.reads == anchor.reads and _is_like(other.box, anchor.box, 0.25):
            yield axis, steps[axis]


def _repeats(page: PageMap, anchor: Code, axis: int, step: int) -> bool:
    """Whether the lettering before the barcode, or after it, comes again a step further on."""
    ink, code = page.ink.copy(), anchor.box
    for other in page.codes:
        ink[other.box.slices] = False
    if not axis:
        ink, code = ink.T, Box(code.top, code.left, code.bottom, code.right)
    reach, period = round(80 * MM), abs(step)
    ink = np.pad(ink, ((period, period), (0, 0)))
    top = min(code.top, code.top + step) + period  # of the earlier barcode
    if ink[top + code.height : top + period, code.left : code.right].any(axis=1).all():
        return False  # no white runs between the two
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


def _is_peer(label: Label, first: Label) -> bool:
    if label is first:
        return True
    are_usual = label.has_usual_size and first.has_usual_size
    is_like = are_usual or _is_like(label.box, first.box, 0.25)
    return is_like and (label.is_sure or not first.is_sure)


def _is_like(box: Box, other: Box, leeway: float) -> bool:
    sides = zip((box.width, box.height), (other.width, other.height), strict=True)
    return all(abs(a - b) <= leeway * max(a, b) for a, b in sides)


def _holds(box: Box, code: Box) -> bool:
    return _area(code.within(box)) > _area(code) / 2


def _area(box: Box) -> int:
    return box.width * box.height


def _code_area(label: Label) -> int:
    return _area(label.codes[0].box) if label.codes else 0


def _reading_order(box: Box) -> tuple[int, int]:
    return round(box.top / (12 * MM)), box.left
