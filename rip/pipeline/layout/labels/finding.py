"""Chooses the rectangles of a page that are labels.

A label is a rectangle of ink with white all round it, which holds a barcode and is no larger than
half a sheet. The best is large, stands clear of the rest, and has a frame or a usual size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.pages import Box
from rip.pipeline.layout.geometry import around, grown
from rip.pipeline.layout.labels.blocks import (
    CLEAR,
    LINE_GAP,
    Label,
    area,
    bounds,
    described,
    fits_a_label,
    holds,
    is_like,
    rectangles,
)
from rip.pipeline.layout.labels.page_map import (
    MM,
    Code,
    PageMap,
)
from rip.pipeline.layout.labels.repeats import joined_labels, pitches_of

if TYPE_CHECKING:
    from rip.pipeline.layout.labels.page_map import Mask

MAX_CODES = 100  # a page with more is a list, not a sheet of labels
_WORD = 40  # cells of ink
_ANY_PITCH = (math.inf, math.inf)


class Findings(NamedTuple):
    labels: list[Label]  # in reading order
    rivals: list[Label]  # left out, but they could be labels
    strays: Box | None = None  # the labels with marks that are left out, but could belong to them


def find_labels(page: PageMap) -> Findings:
    if len(page.codes) > MAX_CODES or not page.ink.any():
        return Findings([], [])
    found = joined_labels(page)
    # The main barcodes in reading order, so that each label leaves its neighbour's side clear.
    largest = max((area(code.box) for code in page.codes), default=0)
    anchors = sorted(page.codes, key=lambda c: (area(c.box) < largest / 2, _reading_order(c.box)))
    for anchor in anchors:
        if not any(holds(label.box, anchor.box) for label in found):
            rest = page._replace(ink=_outside(page.ink, found))
            if label := _best(rest, anchor, pitches_of(page, anchor), found):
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
        is_apart = clearance >= (LINE_GAP if label.has_large_code else 6 * MM)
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
    return are_usual or is_like(label.box, first.box, 0.25)


def _is_rival(label: Label, first: Label) -> bool:
    could_be = bool(label.codes) and (label.has_large_code or not first.has_large_code)
    return is_like(label.box, first.box, 0.05) or (could_be and label.has_label_shape)


def _twins(page: PageMap, first: Label, found: Sequence[Label]) -> list[Label]:
    """Blocks that stand apart and are just like the label, though no barcode is seen in them."""
    if not (first.is_framed or first.fits_usual_stock):  # any half sheet is like another
        return []
    rest = page._replace(ink=_outside(page.ink, found))
    boxes = (box for box in rectangles(rest.ink, None, 1) if is_like(box, first.box, 0.03))
    blocks = (described(rest, box) for box in boxes)
    return [x for x in blocks if min(x.clearances) >= 4 * MM and x.is_framed == first.is_framed]


def _with_strays(page: PageMap, labels: Sequence[Label]) -> Box | None:
    """Where no frame ends a label, too few words beside it to be instructions may be its own."""
    for label in (label for label in labels if not label.is_framed):
        marks = _marks_beside(page, label, labels)
        if _WORD < marks.sum() < page.ink[label.box.slices].sum() / 5:
            return around([label.box, bounds(marks)])
    return None


def _marks_beside(page: PageMap, label: Label, labels: Sequence[Label]) -> Mask:
    """The ink on its side of the fold lines, but for labels and those lines' captions."""
    marks, beside = np.zeros_like(page.ink), _ink_beside_folds(page, label.box).slices
    marks[beside] = _outside(page.ink, labels)[beside]
    for fold in page.folds:
        marks[grown(fold, CLEAR, CLEAR).within(Box(0, 0, *marks.shape[::-1])).slices] = False
    return marks


def _without_code(page: PageMap) -> list[Label]:
    """Only its looks speak for such a label, so they must all be right."""
    best = _best(page, None, _ANY_PITCH, ())
    if not best or not best.has_usual_size or min(best.clearances) < 4 * MM:
        return []
    is_sure = (best.is_framed and bool(page.folds)) or _is_half_sheet(page, best)
    return [best._replace(is_sure=is_sure)] if best.is_framed or page.folds else []


def _best(
    page: PageMap, anchor: Code | None, pitches: Sequence[float], taken: Sequence[Label]
) -> Label | None:
    walls = [*page.folds, *(label.box for label in taken)]
    candidates = []
    for box in rectangles(page.ink, anchor):
        if not fits_a_label(box) or box.width > pitches[0] + 2 or box.height > pitches[1] + 2:
            continue
        if not any(area(grown(box, -4, -4).within(wall)) for wall in walls):
            candidates.append(described(page, box))
    usual = [x for x in candidates if x.fits_usual_stock]
    framed = [x for x in usual if x.is_framed]
    apart = [x for x in usual if min(x.clearances) >= LINE_GAP]
    best = max(framed or apart or candidates, key=lambda label: label.score, default=None)
    if not best or best.is_framed:
        return best
    whole = _ink_beside_folds(page, best.box)
    for label in candidates:  # all that is on half a sheet is the label, but for a caption
        if label.box == whole and area(whole) > 1.45 * area(best.box):
            return label
    return max((x for x in candidates if _continues(x, best)), key=lambda x: area(x.box))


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
    return bounds(ink).moved(*edges[:2]) if ink.any() else inside


def _continues(longer: Label, label: Label) -> bool:
    """Without a frame, what follows closely in the same column is more of the label."""
    if min(label.clearances) >= min(longer.clearances):
        return longer is label
    is_as_wide = longer.inches[0] <= label.inches[0] + 0.1
    return is_as_wide and longer.box.within(label.box) == label.box


def _reading_order(box: Box) -> tuple[int, int]:
    return round(box.top / (12 * MM)), box.left
