"""Reads a path's points in dots, and gives the path new ones."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pypdfium2_raw as pdfium

from rip.sources.pdf import calls
from rip.sources.pdf.geometry import Extent, Matrix, then
from rip.sources.pdf.objects import Item

MOVE, LINE, CURVE = (
    pdfium.FPDF_SEGMENT_MOVETO,
    pdfium.FPDF_SEGMENT_LINETO,
    pdfium.FPDF_SEGMENT_BEZIERTO,
)
MAX_REDRAWN_DOTS = 45_000  # PDFium clamps what it strokes at 50,000 from the path's origin
Point = tuple[float, float]
_OLD_REACH = 50  # dots


class Subpath(NamedTuple):
    points: list[Point]  # a curve has three; one that is closed ends where it starts
    kinds: list[int]  # of the step to each
    closed: bool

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


class Outline:
    def __init__(self, item: Item, to_dots: Matrix, count: int, with_curves: bool) -> None:
        """Without `with_curves`, a path that has one gets no subpaths."""
        self.item, self._to_dots, self._reach = item, to_dots, 1e-6
        self.subpaths: list[Subpath] = []
        a, b, c, d, e, f = to_dots
        last = 0
        for index in range(count):
            segment = calls.segment(item.handle, index)
            kind, (x, y) = calls.segment_kind(segment), calls.point(segment)
            if not abs(x) + abs(y) < 1e9 or (kind == CURVE and not with_curves):
                self.subpaths = []
                return
            self._reach = max(self._reach, abs(x))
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
        calls.set_matrix(handle, then((step_x, 0, 0, step_y, origin, 0), back))
        for points, kinds, closed in self.subpaths:
            controls: list[float] = []
            for (x, y), kind in zip(points, kinds, strict=True):
                controls += (across.get(x, x) - origin) / step_x, down.get(y, y) / step_y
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
            a, b, c, d = self._to_dots[:4]
            _scale_dashes(handle, math.sqrt(abs(a * d - b * c) / (step_x * step_y)))
        calls.set_stroke_width(handle, 1 / unit)
        calls.transform(handle, 1, 0, 0, 1, 0, 0)  # this works out its bounds anew


def _scale_dashes(handle: int, factor: float) -> None:
    if (count := calls.count_dashes(handle)) > 0:
        path, dashes, phase = calls.as_object(handle), (ctypes.c_float * count)(), ctypes.c_float()
        pdfium.FPDFPageObj_GetDashArray(path, dashes, count)
        pdfium.FPDFPageObj_GetDashPhase(path, phase)
        dashes[:] = [dash * factor for dash in dashes]
        pdfium.FPDFPageObj_SetDashArray(path, dashes, count, phase.value * factor)
