"""Fits a page's strokes and thin fills to the grid, so that none vanishes and equal ones match."""

from __future__ import annotations

import collections
import functools
import itertools
import math
from collections.abc import Callable

from rip.model.resolution import Resolution
from rip.sources.bars import Span, whole_width
from rip.sources.pdf.lines.outlines import (
    MAX_REDRAWN_DOTS,
    UNBROKEN,
    Outline,
    Subpath,
    is_rectangle,
)
from rip.sources.pdf.lines.spans import Spans
from rip.sources.pdf.painting.pictures import pixel_size
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.geometry import Extent, around, is_upright, overlap, whole_dots
from rip.sources.pdf.pdfium.objects import IMAGE, PATH, WHITE, Item, PageObjects

_THIN_POINTS = 4.5  # the widest bar of an ordinary barcode
_PAGE_SEGMENTS = 40_000  # beyond these, as on a map, paths are left to PDFium
_PATH_SEGMENTS, _CURVED_SEGMENTS, _RECTANGLE_SEGMENTS = 8000, 64, 5
_INSET = 0.03  # dots; PDFium rounds a rectangle's edges outwards
_SLIVER = 0.75  # dots
_LINE_SHAPE = 30  # a fill whose outline is this many times its thickness is a line
_BAR_SHARE = 0.8  # of its box; a shape that fills this much is a rule, whatever its ends
# Paths. PDFium masks or blends each through a bitmap, which redrawing enlarges.
_MAX_TRANSLUCENT, _MAX_BLENDED = 500, 16


def fit_rules(objects: PageObjects, dpi: Resolution, fineness: int) -> None:
    """`fineness` is how many times finer than the dots the page will be drawn."""
    fitter = _Fitter(objects, dpi, fineness)
    for item in objects.painted:
        fitter.order += 1
        if item.kind == PATH:
            (fitter.plan_stroke if item.stroke else fitter.plan_fill)(item)
        elif item.kind == IMAGE and pixel_size(item) == (1, 1) and is_upright(item.to_dots):
            fitter.plan_bar(item, item.extent)  # TeX's rules, by way of PostScript
    fitter.apply()


class _Fitter:
    def __init__(self, objects: PageObjects, dpi: Resolution, fineness: int) -> None:
        self._objects, self._is_finer = objects, fineness > 1
        self._thin = [_THIN_POINTS * dots / 72 for dots in dpi]
        self._has_slivers = min(dpi) < 400  # on a finer grid, no curved fill is so thin
        redraws = max(objects.width, objects.height) * fineness < MAX_REDRAWN_DOTS
        self._room, self._blended = _PAGE_SEGMENTS * redraws, 0
        self._spans = (Spans(dpi.x), Spans(dpi.y))
        self.order = 0  # of the item that is being planned
        self._shapes: list[Outline] = []  # slanting or curved fills
        self._changes: list[Callable[[], None]] = []

    def apply(self) -> None:
        for spans in self._spans:
            spans.settle()
        for change in self._changes:
            change()
        self._changes.clear()  # they refer to us, and would keep the page until a collection
        # Shapes that share corners are the facets of an area, as in a gradient or on a map.
        corners = [set(shape.subpaths[0].points[:_RECTANGLE_SEGMENTS]) for shape in self._shapes]
        sharers = collections.Counter(itertools.chain.from_iterable(corners))
        for shape, own in zip(self._shapes, corners, strict=True):
            if sum(sharers[corner] > 1 for corner in own) < 2:
                _keep_sliver(shape)

    def _outline(self, item: Item, with_curves: bool) -> Outline | None:
        if (count := calls.count_segments(item.handle)) > min(self._room, _PATH_SEGMENTS):
            return None
        self._room -= count
        outline = Outline(item, item.to_dots, count, with_curves and count <= _CURVED_SEGMENTS)
        return outline if outline.subpaths else None

    def _span(self, item: Item, axis: int, box: Extent) -> Span:
        lightness = sum((item.stroke or item.fill or WHITE)[:3]) // 3
        length = box[1 - axis], box[3 - axis]
        return self._spans[axis].add(box[axis], box[axis + 2], length, self.order, lightness)

    def _thin_spans(self, item: Item, box: Extent) -> list[Span | None]:
        return [
            self._span(item, axis, box) if box[axis + 2] - box[axis] <= self._thin[axis] else None
            for axis in (0, 1)
        ]

    def _fitted(self, box: Extent, spans: list[Span | None]) -> Extent:
        """A long side grows to whole dots, so that it still meets the rules at its ends."""
        (left, right), (top, bottom) = (
            self._spans[axis].fitted(span)
            if span
            else (math.floor(box[axis] + _INSET), math.ceil(box[axis + 2] - _INSET))
            for axis, span in enumerate(spans)
        )
        return left, top, right, bottom

    def _note_rules(self, item: Item, rules: list[Extent], spans: list[Span | None]) -> None:
        if not any(span in self._spans[n % 2].touching for n, span in enumerate(spans)):
            item.rules = rules
            item.thickness = max(min(box[2] - box[0], box[3] - box[1]) for box in rules)

    def _is_thin(self, box: Extent) -> bool:
        return box[2] - box[0] <= self._thin[0] or box[3] - box[1] <= self._thin[1]

    def _may_redraw(self, item: Item) -> bool:
        self._blended += not (is_opaque := item.is_opaque)
        most = _MAX_BLENDED if self._objects.may_blend else _MAX_TRANSLUCENT
        return is_opaque or self._blended <= most

    def plan_fill(self, item: Item) -> None:
        is_thin = self._is_thin(item.extent)
        if is_rectangle(item):
            # A rule may also be a wide fill behind a narrow clip.
            if is_thin or self._is_thin(shown := self._objects.shown(item)):
                self.plan_bar(item, item.extent if is_thin else shown)
            else:
                self._changes.append(functools.partial(self._meet_rules, item, self.order))
        elif outline := self._outline(item, self._has_slivers or is_thin):
            is_square = all(all(subpath.rules()) for subpath in outline.subpaths)
            if is_square and (boxes := self._thin_boxes(outline.subpaths)):
                if self._may_redraw(item):
                    all_spans = [self._thin_spans(item, box) for box in boxes]
                    self._changes.append(functools.partial(self._refill, outline, boxes, all_spans))
            elif is_thin and _is_bar(outline):
                self.plan_bar(item, item.extent)
            elif not is_square:
                self._shapes.append(outline)

    def plan_bar(self, item: Item, box: Extent) -> None:
        if box[0] <= box[2] and box[1] <= box[3] and any(spans := self._thin_spans(item, box)):
            self._changes.append(functools.partial(self._stretch, item, box, spans))

    def _stretch(self, item: Item, box: Extent, spans: list[Span | None]) -> None:
        left, top, right, bottom = new = self._fitted(box, spans)
        _resize(item, (left + _INSET, top + _INSET, right - _INSET, bottom - _INSET))
        item.extent = new
        self._note_rules(item, [new], spans)

    def _meet_rules(self, item: Item, order: int) -> None:
        """For an area, such as a table's shaded cell."""
        old, sides = item.extent, list(item.extent)
        for side, inwards in enumerate((1, 1, -1, -1)):
            axis = side % 2
            length = old[1 - axis], old[3 - axis]
            edge = self._spans[axis].beside_rule(old[side], inwards, length, order)
            if edge is not None:
                sides[side] = edge + inwards * _INSET
        if (new := (sides[0], sides[1], sides[2], sides[3])) != old:
            _resize(item, new)
            item.extent = new

    def _thin_boxes(self, subpaths: list[Subpath]) -> list[Extent]:
        """The bars of a path that is all level and upright; or the sides of its frames."""
        boxes = [subpath.box for subpath in subpaths]
        thin = list(filter(self._is_thin, boxes))
        if thin or sum(len(subpath.points) for subpath in subpaths) <= _RECTANGLE_SEGMENTS:
            return thin
        left, top, right, bottom = around(boxes)
        xs, ys = (
            sorted({point[axis] for own in subpaths for point in own.points}) for axis in (0, 1)
        )
        upright = [(a, top, b, bottom) for a, b in itertools.pairwise(xs) if b - a <= self._thin[0]]
        return upright + [
            (left, a, right, b) for a, b in itertools.pairwise(ys) if b - a <= self._thin[1]
        ]

    def _refill(
        self, outline: Outline, boxes: list[Extent], spans: list[list[Span | None]]
    ) -> None:
        moves: tuple[dict[float, float], ...] = ({}, {})
        rules = [self._fitted(box, own) for box, own in zip(boxes, spans, strict=True)]
        is_all_rules = len(boxes) >= len(outline.subpaths)
        if outline.is_made_of(boxes):
            outline.replace_with(rules)
            outline.item.boxes = list(map(whole_dots, rules))
        else:
            for box, own, rule in zip(boxes, spans, rules, strict=True):
                for side in range(4):
                    if own[side % 2]:
                        moves[side % 2][box[side]] = rule[side]
        outline.redraw(moves[0], moves[1])
        if is_all_rules:
            self._note_rules(outline.item, rules, [span for own in spans for span in own])

    def plan_stroke(self, item: Item) -> None:
        a, b, c, d, _, _ = item.to_dots
        scales, width = (math.hypot(a, c), math.hypot(b, d)), calls.stroke_width(item.handle)
        if not 0 < min(scales) * (1 + abs(width)) <= max(scales) * (1 + abs(width)) < 1e5:
            return
        widths = (width * scales[0], width * scales[1])
        outline = self._outline(item, with_curves=True)
        if outline and not self._may_redraw(item):
            outline = None
        if outline and len(outline.subpaths) == 1 and self._is_thin(item.extent):
            widths = outline.merge_sides(widths)
        pen = (whole_width(widths[0]), whole_width(widths[1]))
        item.thickness = min(pen)
        steps = [step for own in outline.subpaths for step in own.rules()] if outline else []
        lines = [step for step in steps if step and step[:2] != step[2:]]
        # PDFium makes a stroke at least a dot wide, but by the mean of its two scales.
        may_vanish = width * min(scales) < 1 and (
            self._is_finer or max(scales) > 1.01 * min(scales)
        )
        if outline and (lines or may_vanish):
            spans = []
            for line in lines:
                axis = int(line[1] == line[3])
                across, down = (0, widths[1] / 2) if axis else (widths[0] / 2, 0)
                box = (line[0] - across, line[1] - down, line[2] + across, line[3] + down)
                span = self._span(item, axis, box)
                spans.append((axis, line[axis], span))
            rules = lines if all(steps) else []
            self._changes.append(functools.partial(self._restroke, outline, pen, spans, rules))
        elif width * min(scales) < UNBROKEN:
            calls.set_stroke_width(item.handle, UNBROKEN / min(scales))

    def _restroke(
        self,
        outline: Outline,
        pen: tuple[int, int],
        spans: list[tuple[int, float, Span]],
        lines: list[Extent],
    ) -> None:
        is_area = any(span in self._spans[axis].touching for axis, _, span in spans)
        if is_area and not outline.is_merged:
            outline.item.thickness = 0  # strokes side by side are an area, and must leave no seam
            return
        moves: tuple[dict[float, float], ...] = ({}, {})
        page = (0, 0, self._objects.width, self._objects.height)
        clip = overlap(self._objects.clip(outline.item) or page, page)
        for axis, middle, span in spans:
            first = self._spans[axis].fitted(span)[0]
            # A frame on the edge of its clip or page shows by half, and must keep a dot inside.
            if (
                span[1] > (low := clip[axis]) + _INSET
                and span[0] < (high := clip[axis + 2]) - _INSET
            ):
                first = max(first, math.floor(low + _INSET) + 1 - pen[axis])
                first = min(first, math.ceil(high - _INSET) - 1)
            moves[axis][middle] = first + pen[axis] / 2
        outline.redraw(moves[0], moves[1], pen)
        outline.item.boxes = outline.stroked_boxes(moves[0], moves[1], pen)
        across, down = pen[0] / 2 + 0.6, pen[1] / 2 + 0.6
        outline.item.rules = [(a - across, b - down, c + across, d + down) for a, b, c, d in lines]


def _resize(item: Item, new: Extent) -> None:
    old, scales, shifts = item.extent, [], []
    for axis in (0, 1):
        size, middle = old[axis + 2] - old[axis], (old[axis] + old[axis + 2]) / 2
        scales.append((new[axis + 2] - new[axis]) / size if size > 0.01 else 1)
        shifts.append((new[axis] + new[axis + 2]) / 2 - middle * scales[axis])
    item.move((scales[0], 0, 0, scales[1], shifts[0], shifts[1]))


def _is_bar(outline: Outline) -> bool:
    left, top, right, bottom = outline.item.extent
    area = abs(outline.subpaths[0].area_and_length()[0])
    return len(outline.subpaths) == 1 and area > _BAR_SHARE * (right - left) * (bottom - top) > 0.1


def _keep_sliver(outline: Outline) -> None:
    """A slanting or curved fill that is thinner than a dot gets a hairline around it."""
    areas, lengths = zip(*(subpath.area_and_length() for subpath in outline.subpaths), strict=True)
    item, largest = outline.item, max(map(abs, areas))
    area = max(abs(sum(areas)), 1e-9)
    if (rule := calls.draw_mode(item.handle)[0]) == 1:  # even-odd: the rest may be its holes
        area = (
            min(area, abs(2 * largest - sum(map(abs, areas))))
            if len(areas) == 2
            else sum(map(abs, areas))
        )
    thickness = 2 * area / (sum(lengths) or 1)
    is_line = sum(len(subpath.points) for subpath in outline.subpaths) <= _RECTANGLE_SEGMENTS
    if is_line and sum(lengths) > _LINE_SHAPE * thickness:
        item.thickness = max(1, thickness)
    # PDFium gives white for the colour of a shading pattern.
    if thickness < (UNBROKEN if is_line else _SLIVER) and item.fill and item.fill != WHITE:
        calls.set_stroke_color(item.handle, *item.fill)
        calls.set_stroke_width(item.handle, 0)
        calls.set_draw_mode(item.handle, rule, True)
        item.thickness = 1
