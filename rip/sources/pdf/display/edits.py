"""Changes PDFium's objects, so that it draws them as the display list has them."""

import math
from typing import Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.sources.pdf.display.columns import CURVE, LINE, MOVE, Table, table
from rip.sources.pdf.pdfium.geometry import inverse, then
from rip.sources.pdf.pdfium.native import ask_floats, set_matrix
from rip.support.compiled import float32, inline, kernel
from rip.support.compiled.foreign import call

UNBROKEN = 1.05  # dots; a mark of exactly one may half cover two, and ink neither
MAX_REDRAWN_DOTS = 45_000  # PDFium clamps what it strokes at 50,000 from the path's origin
WINDING, BUTT = pdfium.FPDF_FILLMODE_WINDING, pdfium.FPDF_LINECAP_BUTT
_OLD_REACH = 50  # dots
# What becomes of an object, and the four values that go with it.
MOVED = 0  # scaled across and down, and then shifted so
RESTYLED = 1  # given this line width unless it is negative, and stroked if the next is not 0
OUTLINED = 2  # given a hairline in the colour of its fill
REDRAWN = 3  # from its subpaths' points, with a pen so wide and high
BOXED = 4  # filled as its subpaths' boxes
EDIT = np.dtype([("owner", "i8"), ("action", "i8"), ("values", "f8", 4)], align=True)


def planned(rows: Any, action: int, *values: Any) -> Table:
    changes = table(EDIT, owner=rows, action=action)
    for n, column in enumerate(values):
        changes["values"][:, n] = column
    return changes


@kernel
def show(apis: Table, objects: Table, wanted: Any) -> None:
    for n in range(len(objects)):
        if objects[n].is_hidden == wanted[n]:
            objects[n].is_hidden = not wanted[n]
            call(apis[0].FPDFPageObj_SetIsActive, (objects[n].handle, wanted[n]))


@kernel
def apply(apis: Table, edits: Table, objects: Table, subpaths: Table, points: Table) -> None:
    api = apis[0]
    for edit in edits:
        item = objects[edit.owner]
        handle, color, back = item.handle, item.fill, inverse(item.form_matrix)
        x, y, shift_x, shift_y = edit["values"]
        if edit.action == MOVED:
            change = then(then(item.form_matrix, (x, 0.0, 0.0, y, shift_x, shift_y)), back)
            call(api.FPDFPageObj_Transform, (handle, *change))
        elif edit.action in (REDRAWN, BOXED):
            _redraw(api, item, subpaths, points, x, y, edit.action == BOXED)
        else:
            if edit.action == OUTLINED:
                rgba = color >> 16 & 255, color >> 8 & 255, color & 255, color >> 24
                call(api.FPDFPageObj_SetStrokeColor, (handle, *rgba))
            call(api.FPDFPath_SetDrawMode, (handle, item.fill_rule, y != 0))
            if x >= 0:
                call(api.FPDFPageObj_SetStrokeWidth, (handle, float32(x)))


@inline
def _redraw(
    api: Any, item: Any, subpaths: Table, points: Table, pen_x: float, pen_y: float, as_boxes: bool
) -> None:
    """PDFium can add points to a path but not change them, and a new path would lack this one's
    clip, colours and place among the objects. So the path gets a matrix that shrinks its old
    points to a spot beside the page, and the new ones are added.
    """
    handle, unit = item.handle, _OLD_REACH / max(item.reach, 1e-6) / pen_x
    step_x, step_y, origin = unit * pen_x, unit * pen_y, -3 * _OLD_REACH - 10 * max(pen_x, pen_y)
    level = np.rint(subpaths[item.first].box[1])  # so that its bounds take in few more rows
    set_matrix(
        api, handle, then((step_x, 0.0, 0.0, step_y, origin, level), inverse(item.form_matrix))
    )
    across = down = 0.0
    x = y = x1 = y1 = float32(0)
    for subpath in subpaths[item.first : item.stop]:
        box, controls = subpath.box, 0
        across, down = across + box[2] - box[0], down + box[3] - box[1]
        for n in range(5 if as_boxes else subpath.stop - subpath.first):
            if as_boxes:
                kind, at_x, at_y = LINE if n else MOVE, box[n & 2], box[1 + (n + 1 & 2)]
            else:
                point = points[subpath.first + n]
                kind, at_x, at_y = point.kind, point.place[0], point.place[1]
            x2, y2, x1, y1 = x1, y1, x, y
            x, y = float32((at_x - origin) / step_x), float32((at_y - level) / step_y)
            controls = (controls + 1) % 3 if kind == CURVE else 0
            if kind != CURVE:
                call(api.FPDFPath_LineTo if kind == LINE else api.FPDFPath_MoveTo, (handle, x, y))
            elif not controls:
                call(api.FPDFPath_BezierTo, (handle, x2, y2, x1, y1, x, y))
        if as_boxes or subpath.is_closed:
            call(api.FPDFPath_Close, (handle,))
    fill_rule = WINDING if as_boxes else item.fill_rule * (item.fill != 0)
    call(api.FPDFPath_SetDrawMode, (handle, fill_rule, item.stroke != 0))
    call(api.FPDFPageObj_SetLineCap, (handle, item.cap))
    call(
        api.FPDFPageObj_SetStrokeWidth,
        (handle, float32((UNBROKEN if pen_x == pen_y == 1 else 1) / unit)),
    )
    if item.stroke and item.dashes > 0:
        a, b, c, d, _, _ = item.matrix
        share = down / (across + down) if down else 0.0  # exact where all run one way
        step = step_x ** (1 - share) * step_y**share
        scale = math.sqrt(a * a + c * c) ** (1 - share) * math.sqrt(b * b + d * d) ** share
        _scale_dashes(api, handle, item.dashes, scale / step, UNBROKEN / step)
    call(api.FPDFPageObj_Transform, (handle, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0))  # for new bounds


@inline
def _scale_dashes(api: Any, handle: int, count: int, factor: float, shortest: float) -> None:
    """A dash that would fall between the dots takes some of the gap after it."""
    phase = float32(ask_floats(api, api.FPDFPageObj_GetDashPhase, handle)[0] * factor)
    lengths = api.floats
    call(api.FPDFPageObj_GetDashArray, (handle, api.floats_at, count))
    for n in range(count):
        lengths[n] *= factor
        lengths[count + n] = lengths[n]
    count *= 1 + count % 2
    for n in range(0, count, 2):
        more = max(0.0, shortest - lengths[n])
        lengths[n], lengths[n + 1] = lengths[n] + more, max(0.0, lengths[n + 1] - more)
    call(api.FPDFPageObj_SetDashArray, (handle, api.floats_at, count, phase))
