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
from rip.pipeline.layout.geometry import around, grown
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
_GAPS_TRIED = 6  # on each side of a barcode, the widest first
MAX_RECTANGLES = 1500  # for one barcode
MAX_CODES = 100  # a page with more is a list, not a sheet of labels
_FRAME_WORTH, _USUAL_SIZE_WORTH = 0.8, 0.6  # against the logarithm of the area
_GRIDS = ((1, 2), (2, 1), (2, 2), (1, 3), (3, 1), (2, 3), (3, 2), (2, 4), (4, 2))
_WORD = 40  # cells of ink
_ANY_PITCH = (math.inf, math.inf)


class Label(NamedTuple):
    box: Box
    codes: tuple[Code, ...]  # the largest first
    is_framed: bool
    clearances: tuple[int, ...]  # the white beyond each side, up to `_CLEAR`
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
        apart = (min(self.clearances) + sum(self.clearances) / 4) / (2 * _CLEAR)
        worth = _FRAME_WORTH * self.is_framed + _USUAL_SIZE_WORTH * self.has_usual_size
        if not self.is_framed and min(self.clearances) < _LINE_GAP:
            worth = -_FRAME_WORTH
        coded = sum(_area(code.box) for code in self.codes) + 1  # a barcode is never decoration
        return math.log(_area(self.box)) + 1.2 * (math.log(coded) + apart) + worth


class Findings(NamedTuple):
    labels: list[Label]  # in reading order
    rivals: list[Label]  # left out, but they could be labels
    strays: Box | None = None  # the labels with marks that are left out, but could belong to them


def find_labels(page: PageMap) -> Findings:
    if len(page.codes) > MAX_CODES or not page.ink.any():
        return Findings([], [])
    found = _joined(page)
    # The main barcodes in reading order, so that each label leaves its neighbour's side clear.
    largest = max((_area(code.box) for code in page.codes), default=0)
    anchors = sorted(page.codes, key=lambda c: (_area(c.box) < largest / 2, _reading_order(c.box)))
    for anchor in anchors:
        if not any(_holds(label.box, anchor.box) for label in found):
            rest = page._replace(ink=_outside(page.ink, found))
            if label := _best(rest, anchor, _pitches(page, anchor), found):
                found.append(label._replace(is_sure=_is_clear(page, label)))
    if not (found := found or _without_code(page)):
        return Findings([], [])
    first = max(found, key=lambda x: (x.is_sure, x.has_large_code, x.has_usual_size, x.score))
    labels = sorted((x for x in found if _is_peer(x, first)), key=lambda x: _reading_order(x.box))
    strays = _with_strays(page, labels)
    if _are_all(page, labels):
        labels = [label._replace(is_sure=True) for label in labels]
    elif not (first.is_framed or first.has_large_code or first.has_usual_size or first.is_sure):
        return Findings([], [])  # the head of an invoice
    elif strays and not first.has_large_code:  # as a short letter has
        labels = [label._replace(is_sure=False) for label in labels]
    elif first.is_sure:
        labels = [label for label in labels if label.is_sure]
    elif not _is_likely(page, first):
        return Findings([], [first] if first.has_label_shape else [])
    taken = [label.box for label in labels]
    rivals = [x for x in found if x.box not in taken and _is_rival(x, first)]
    return Findings(labels, rivals or _twins(page, first, found), strays)


def _outside(ink: Mask, labels: Sequence[Label]) -> Mask:
    ink = ink.copy()
    for label in labels:
        ink[label.box.slices] = False
    return ink


def _is_clear(page: PageMap, label: Label) -> bool:
    """Whether it is a label whatever else the page holds. A form's panels have other sizes."""
    clearance = min(label.clearances)
    if label.fits_usual_stock:
        is_apart = clearance >= (_LINE_GAP if label.has_large_code else 6 * MM)
        return label.is_framed or is_apart or (bool(page.folds) and clearance >= 2 * MM)
    short, long = label.inches
    is_compact = label.has_label_shape and long <= 1.6 * short  # as a ticket is not
    return is_compact and label.has_large_code and _is_half_sheet(page, label)


def _is_half_sheet(page: PageMap, label: Label) -> bool:
    return bool(page.folds) and int(_marks_beside(page, label, [label]).sum()) <= _WORD


def _is_likely(page: PageMap, label: Label) -> bool:
    clearance = min(label.clearances)
    has_sign = label.is_framed or label.has_usual_size or bool(page.folds) or clearance >= 6 * MM
    return has_sign and label.is_framed + label.has_label_shape + (clearance >= 2 * MM) >= 2


def _are_all(page: PageMap, labels: Sequence[Label]) -> bool:
    """Whether the page holds nothing else, or on a sheet of many next to nothing."""
    rest = _outside(page.ink, labels).sum()
    return bool(rest <= (page.ink.sum() / 50 if len(labels) > 1 else 0))


def _is_peer(label: Label, first: Label) -> bool:
    has_matrix = any(code.reads == "both" for code in label.codes)
    if first.has_large_code and not (label.has_large_code or has_matrix):
        return False  # a receipt repeats the number in lower bars
    are_usual = label.fits_usual_stock and first.fits_usual_stock
    return are_usual or _is_like(label.box, first.box, 0.25)


def _is_rival(label: Label, first: Label) -> bool:
    could_be = bool(label.codes) and (label.has_large_code or not first.has_large_code)
    return _is_like(label.box, first.box, 0.05) or (could_be and label.has_label_shape)


def _twins(page: PageMap, first: Label, found: Sequence[Label]) -> list[Label]:
    """Blocks that stand apart and are just like the label, though no barcode is seen in them."""
    if not (first.is_framed or first.fits_usual_stock):  # any half sheet is like another
        return []
    rest = page._replace(ink=_outside(page.ink, found))
    boxes = (box for box in _rectangles(rest.ink, None, 1) if _is_like(box, first.box, 0.03))
    blocks = (_described(rest, box) for box in boxes)
    return [x for x in blocks if min(x.clearances) >= 4 * MM and x.is_framed == first.is_framed]


def _with_strays(page: PageMap, labels: Sequence[Label]) -> Box | None:
    """Where no frame ends a label, too few words beside it to be instructions may be its own."""
    for label in (label for label in labels if not label.is_framed):
        marks = _marks_beside(page, label, labels)
        if _WORD < marks.sum() < page.ink[label.box.slices].sum() / 5:
            return around([label.box, _bounds(marks)])
    return None


def _marks_beside(page: PageMap, label: Label, labels: Sequence[Label]) -> Mask:
    """The ink on its side of the fold lines, but for labels and those lines' captions."""
    marks, beside = np.zeros_like(page.ink), _ink_beside_folds(page, label.box).slices
    marks[beside] = _outside(page.ink, labels)[beside]
    for fold in page.folds:
        marks[grown(fold, _CLEAR, _CLEAR).within(Box(0, 0, *marks.shape[::-1])).slices] = False
    return marks


def _without_code(page: PageMap) -> list[Label]:
    """Only its looks speak for such a label, so they must all be right."""
    best = _best(page, None, _ANY_PITCH, ())
    if not best or not best.has_usual_size or min(best.clearances) < 4 * MM:
        return []
    is_sure = (best.is_framed and bool(page.folds)) or _is_half_sheet(page, best)
    return [best._replace(is_sure=is_sure)] if best.is_framed or page.folds else []


def _joined(page: PageMap) -> list[Label]:
    """Labels whose frames touch: equal parts of one block, each with a barcode or else blank."""
    if len(page.codes) < 2:
        return []
    page, anchor = page._replace(ink=page.ruled), max(page.codes, key=lambda x: _area(x.box))
    if _fits_a_label(block := min(_rectangles(page.ink, anchor, 1), key=_area)):
        return []
    grids = [
        tiles
        for tiles in (_tiles(page, block, grid) for grid in _GRIDS)
        if all(
            x.is_framed and x.codes and x.has_label_shape and _fits_a_label(x.box) for x in tiles
        )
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
    return [_described(page, x) for x in boxes if page.ink[grown(x, -_CLEAR, -_CLEAR).slices].any()]


def _fits_a_label(box: Box) -> bool:
    sides = sorted(cells / CELLS_PER_INCH for cells in (box.width, box.height))
    return all(side <= most for side, most in zip(sides, _LARGEST_INCHES, strict=True))


def _best(
    page: PageMap, anchor: Code | None, pitches: Sequence[float], taken: Sequence[Label]
) -> Label | None:
    walls = [*page.folds, *(label.box for label in taken)]
    candidates = []
    for box in _rectangles(page.ink, anchor):
        if not _fits_a_label(box) or box.width > pitches[0] + 2 or box.height > pitches[1] + 2:
            continue
        if not any(_area(grown(box, -4, -4).within(wall)) for wall in walls):
            candidates.append(_described(page, box))
    usual = [x for x in candidates if x.fits_usual_stock]
    framed = [x for x in usual if x.is_framed]
    apart = [x for x in usual if min(x.clearances) >= _LINE_GAP]
    best = max(framed or apart or candidates, key=lambda label: label.score, default=None)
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
    return _bounds(ink).moved(*edges[:2]) if ink.any() else inside


def _bounds(ink: Mask) -> Box:
    across, down = (runs(np.asarray(ink.any(axis=axis))) for axis in (0, 1))
    return Box(across[0][0], down[0][0], across[-1][1], down[-1][1])


def _continues(longer: Label, label: Label) -> bool:
    """Without a frame, what follows closely in the same column is more of the label."""
    if min(label.clearances) >= min(longer.clearances):
        return longer is label
    is_as_wide = longer.inches[0] <= label.inches[0] + 0.1
    return is_as_wide and longer.box.within(label.box) == label.box


def _rectangles(ink: Mask, anchor: Code | None, tried: int = _GAPS_TRIED) -> Iterator[Box]:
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


def _described(page: PageMap, box: Box) -> Label:
    (rows, columns), ink = box.slices, page.ink
    outward = (
        ink[rows, max(0, box.left - _CLEAR) : box.left].T[::-1],
        ink[max(0, box.top - _CLEAR) : box.top, columns][::-1],
        ink[rows, box.right : box.right + _CLEAR].T,
        ink[box.bottom : box.bottom + _CLEAR, columns],
    )
    clearances = tuple(int(side.any(axis=1).argmax()) if side.any() else _CLEAR for side in outward)
    inside = ink[box.slices]
    sides = (inside[:3], inside[-3:], inside.T[:3], inside.T[-3:])
    codes = sorted((x for x in page.codes if _holds(box, x.box)), key=lambda x: -_area(x.box))
    is_mostly_code = bool(codes) and _area(codes[0].box) > 0.6 * _area(box)
    return Label(box, tuple(codes), not is_mostly_code and all(map(_is_line, sides)), clearances)


def _is_line(side: Mask) -> bool:
    """Solid or dashed, perhaps with round corners."""
    line = np.asarray(side.any(axis=0))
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


def _is_like(box: Box, other: Box, leeway: float) -> bool:
    sides = zip((box.width, box.height), (other.width, other.height), strict=True)
    return all(abs(a - b) <= leeway * max(a, b) for a, b in sides)


def _holds(box: Box, code: Box) -> bool:
    return _area(code.within(box)) > _area(code) / 2


def _area(box: Box) -> int:
    return box.width * box.height


def _reading_order(box: Box) -> tuple[int, int]:
    return round(box.top / (12 * MM)), box.left
