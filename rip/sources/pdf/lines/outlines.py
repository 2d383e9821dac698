"""Reads a path's points in dots, and gives the path new ones."""

from __future__ import annotations

import ctypes
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pypdfium2_raw as pdfium

from rip.model.pages import Box
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.geometry import Extent, Matrix, around, is_upright, then, whole_dots
from rip.sources.pdf.pdfium.objects import Item

MOVE, LINE, CURVE = (
    pdfium.FPDF_SEGMENT_MOVETO,
    pdfium.FPDF_SEGMENT_LINETO,
    pdfium.FPDF_SEGMENT_BEZIERTO,
)
_MITRE, _ROUND, _SQUARE = (
    pdfium.FPDF_LINEJOIN_MITER,
    pdfium.FPDF_LINECAP_ROUND,
    pdfium.FPDF_LINECAP_PROJECTING_SQUARE,
)
MAX_REDRAWN_DOTS = 45_000  # PDFium clamps what it strokes at 50,000 from the path's origin
Point = tuple[float, float]
_HALF = 0.48  # of a dot; the end of a rule that covers so much of one takes it
_OLD_REACH = 50  # dots
UNBROKEN = 1.05  # dots; a mark of exactly one may half cover two, and ink neither


class Subpath(NamedTuple):
    points: list[Point]  # a curve has three; one that is closed ends where it starts
    kinds: list[int]  # of the step to each
    closed: bool

    @classmethod
    def rectangle(cls, box: Extent) -> Subpath:
        left, top, right, bottom = box
        corners = [(left, top), (left, bottom), (right, bottom), (right, top), (left, top)]
        return cls(corners, [MOVE, LINE, LINE, LINE, LINE], True)

    @property
    def box(self) -> Extent:
        return around((*point, *point) for point in self.points)

    def rules(self) -> Iterator[Extent | None]:
        """For each step: its ends if it is level or upright, and else None."""
        for (x0, y0), (x1, y1), kind in zip(
            self.points, self.points[1:], self.kinds[1:], strict=False
        ):
            straight = kind == LINE and (x0 == x1 or y0 == y1)
            yield (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)) if straight else None

    def area_and_length(self) -> tuple[float, float]:
        """Of the polygon of its points. The area has the sign of its direction."""
        steps = list(zip(self.points, self.points[1:] + self.points[:1], strict=True))
        area = sum(a[0] * b[1] - a[1] * b[0] for a, b in steps) / 2
        return area, sum(math.dist(a, b) for a, b in steps)


def is_rectangle(item: Item) -> bool:
    """An upright one. Most paths are, and reading one as an outline is slow."""
    if item.is_rectangle is None:
        item.is_rectangle = _is_rectangle(item)
    return item.is_rectangle


def _is_rectangle(item: Item) -> bool:
    if (count := calls.count_segments(item.handle)) not in (4, 5) or not is_upright(item.to_dots):
        return False
    segments = [calls.segment(item.handle, n) for n in range(count)]
    (a, b), (c, d), (e, f), (g, h), *last = map(calls.point, segments)
    is_square = (a, d, e, h) == (c, f, g, b) or (b, c, f, g) == (d, e, h, a)
    is_straight = set(map(calls.segment_kind, segments[1:4])) == {LINE}
    return is_square and is_straight and last in ([], [(a, b)])


class Outline:
    def __init__(self, item: Item, to_dots: Matrix, count: int, with_curves: bool) -> None:
        """Without `with_curves`, a path that has one gets no subpaths."""
        self.item, self._to_dots, self._reach = item, to_dots, 1e-6
        self.subpaths: list[Subpath] = []
        self.is_merged = False
        a, b, c, d, e, f = to_dots
        last = 0
        for index in range(count):
            segment = calls.segment(item.handle, index)
            kind, (x, y) = calls.segment_kind(segment), calls.point(segment)
            if not abs(x) + abs(y) < 1e9 or (kind == CURVE and not with_curves):
                self.subpaths = []
                return
            self._reach = max(self._reach, abs(x), abs(y))
            if kind == MOVE or not self.subpaths:
                self._finish(last)
                self.subpaths.append(Subpath([], [], False))
            # Rounded, so that points on one line are equal whatever the arithmetic left.
            self.subpaths[-1].points.append(
                (round(a * x + c * y + e, 2), round(b * x + d * y + f, 2))
            )
            self.subpaths[-1].kinds.append(kind)
            last = segment
        self._finish(last)

    def _finish(self, last: int) -> None:
        if last and calls.segment_closes(last):
            points, kinds, _ = self.subpaths[-1]
            if points[-1] != points[0]:
                points, kinds = [*points, points[0]], [*kinds, LINE]
            self.subpaths[-1] = Subpath(points, kinds, True)

    def is_made_of(self, boxes: Sequence[Extent]) -> bool:
        """Whether it fills just these: each is one of its subpaths, and none a hole in the next."""
        if len(boxes) != len(self.subpaths):
            return False
        for box, subpath in zip(boxes, self.subpaths, strict=True):
            area = (box[2] - box[0]) * (box[3] - box[1])
            if subpath.box != box or abs(subpath.area_and_length()[0]) < 0.99 * area:
                return False
        return not any(
            all(x < y for x, y in zip((*a[:2], *b[2:]), (*b[:2], *a[2:]), strict=True))
            for pair in itertools.pairwise(boxes)
            for a, b in (pair, pair[::-1])
        )

    def replace_with(self, boxes: Sequence[Extent]) -> None:
        """For the next `redraw`. Where they overlap they are filled too."""
        self.subpaths = [Subpath.rectangle(box) for box in boxes]
        calls.set_draw_mode(self.item.handle, pdfium.FPDF_FILLMODE_WINDING, False)

    def merge_sides(self, widths: Point) -> Point:
        """Makes a stroked rectangle with no room inside one line. Gives the stroke's new widths."""
        item, (path,) = self.item, self.subpaths
        if not (path.closed and all(path.rules())) or calls.count_dashes(item.handle) > 0:
            return widths
        left, top, right, bottom = path.box
        size = (right - left, bottom - top)
        axis = int(size[1] < size[0])
        if item.fill != item.stroke and size[axis] > widths[axis]:
            return widths
        x, y = round((left + right) / 2, 2), round((top + bottom) / 2, 2)
        across, down = widths[0] / 2, widths[1] / 2
        upright, level = (x, top - down, x, bottom + down), (left - across, y, right + across, y)
        ends = level if axis else upright
        self.subpaths, self.is_merged = [Subpath([ends[:2], ends[2:]], [MOVE, LINE], False)], True
        return (size[axis] + widths[axis],) * 2

    def redraw(
        self, across: Mapping[float, float], down: Mapping[float, float], pen: Point = (1, 1)
    ) -> None:
        """With some coordinates changed, and a stroke this many dots wide and high.

        PDFium can add points to a path but not change them, and a new path would lack this one's
        clip, colours and place among the objects. So the path gets a matrix that shrinks its old
        points to a spot beside the page, and the new ones are added.
        """
        handle, back = self.item.handle, self.item.holder.from_dots
        if not back:
            return
        unit, origin = _OLD_REACH / self._reach / pen[0], -3 * _OLD_REACH - 10 * max(pen)
        step_x, step_y = unit * pen[0], unit * pen[1]
        level = round(self.subpaths[0].points[0][1])  # so that its bounds take in few more rows
        calls.set_matrix(handle, then((step_x, 0, 0, step_y, origin, level), back))
        for points, kinds, closed in self.subpaths:
            controls: list[float] = []
            for (x, y), kind in zip(points, kinds, strict=True):
                controls += (across.get(x, x) - origin) / step_x, (down.get(y, y) - level) / step_y
                if kind != CURVE or len(controls) == 6:
                    add = (
                        calls.curve_to
                        if kind == CURVE
                        else calls.line_to
                        if kind == LINE
                        else calls.move_to
                    )
                    add(handle, *controls[-2 - 4 * (kind == CURVE) :])
                    controls = []
            if closed:
                calls.close_path(handle)
        if self.item.stroke:
            self._restyle(step_x, step_y)
        calls.set_stroke_width(handle, (UNBROKEN if pen == (1, 1) else 1) / unit)
        calls.transform(handle, 1, 0, 0, 1, 0, 0)  # this works out its bounds anew

    def stroked_boxes(
        self, across: Mapping[float, float], down: Mapping[float, float], pen: Point
    ) -> list[Box]:
        """The dots after that `redraw`, if it has only plain rules and frames. Otherwise none."""
        handle, boxes = self.item.handle, []
        cap, has_corners = calls.line_cap(handle), calls.line_join(handle) == _MITRE
        if self.item.fill or calls.count_dashes(handle) > 0:
            return []
        for subpath in self.subpaths:
            steps = list(subpath.rules())
            is_frame = subpath.closed and len(steps) == len(set(subpath.points)) == 4
            if not (is_frame and has_corners) and (len(steps) != 1 or cap == _ROUND):
                return []
            for step in steps:
                if not step or step[:2] == step[2:]:
                    return []
                is_level, reach = step[1] == step[3], float(is_frame or cap == _SQUARE)
                x, y = (
                    pen[0] / 2 * (reach if is_level else 1),
                    pen[1] / 2 * (1 if is_level else reach),
                )
                left, right = (across.get(side, side) for side in step[::2])
                top, bottom = (down.get(side, side) for side in step[1::2])
                boxes.append(whole_dots((left - x, top - y, right + x, bottom + y), -_HALF))
        return boxes if all(box.width and box.height for box in boxes) else []

    def _restyle(self, step_x: float, step_y: float) -> None:
        """For a stroke whose new units are this many dots across and down."""
        handle = self.item.handle
        if self.item.fill and all(len(subpath.points) <= 2 for subpath in self.subpaths):
            calls.set_draw_mode(handle, 0, True)  # PDFium would fill it with a hairline
            self.item.fill = None
        if self.is_merged:
            pdfium.FPDFPageObj_SetLineCap(calls.as_object(handle), pdfium.FPDF_LINECAP_BUTT)
        if calls.count_dashes(handle) > 0:
            a, b, c, d = self._to_dots[:4]
            factors = math.hypot(a, c) / step_x, math.hypot(b, d) / step_y
            boxes = [subpath.box for subpath in self.subpaths]
            across, down = (sum(box[n + 2] - box[n] for box in boxes) for n in (0, 1))
            share = down / (across + down or 1)  # exact where all run one way
            factor = factors[0] ** (1 - share) * factors[1] ** share
            _scale_dashes(handle, factor, UNBROKEN / step_x ** (1 - share) / step_y**share)


def _scale_dashes(handle: int, factor: float, shortest: float) -> None:
    """A dash that would fall between the dots takes some of the gap after it."""
    count = calls.count_dashes(handle)
    path, old, phase = calls.as_object(handle), (ctypes.c_float * count)(), ctypes.c_float()
    pdfium.FPDFPageObj_GetDashArray(path, old, count)
    pdfium.FPDFPageObj_GetDashPhase(path, phase)
    lengths = [dash * factor for dash in old] * (1 + count % 2)
    for n in range(0, len(lengths), 2):
        more = max(0, shortest - lengths[n])
        lengths[n : n + 2] = lengths[n] + more, max(0, lengths[n + 1] - more)
    dashes = (ctypes.c_float * len(lengths))(*lengths)
    pdfium.FPDFPageObj_SetDashArray(path, dashes, len(dashes), phase.value * factor)
