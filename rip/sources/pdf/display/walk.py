"""The one walk over a page's objects, which fills the tables of its display list."""

import math
from typing import Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.sources.pdf.display.columns import (
    BLACK,
    CURVE,
    FORM,
    IMAGE,
    LINE,
    MOVE,
    OBJECT,
    PATH,
    POINT,
    SUBPATH,
    TEXT,
    Table,
)
from rip.sources.pdf.pdfium.files import PdfiumPage, address_of
from rip.sources.pdf.pdfium.geometry import FAR, IDENTITY, Matrix, is_upright, mapped, then
from rip.sources.pdf.pdfium.native import API, MAX_RESULTS, ask, ask_floats, ask_ints, store
from rip.support.compiled import inline, int32, kernel
from rip.support.compiled.foreign import call

# Beyond these, as on a map, paths are left to PDFium as they are.
MAX_PAGE_POINTS, MAX_PATH_POINTS, MAX_CURVED_POINTS = 100_000, 8000, 64
_MAX_DEPTH = 128  # PDFium stops sooner
_CLIPPING_TEXT = pdfium.FPDF_TEXTRENDERMODE_FILL_CLIP


def walk(page: PdfiumPage, to_dots: Matrix) -> tuple[Table, Table, Table]:
    """Its objects in the order of painting, with forms' own in their places; and their paths."""
    count = pdfium.FPDFPage_CountObjects(page.handle)
    subpaths, points = np.empty(MAX_PAGE_POINTS, SUBPATH), np.empty(MAX_PAGE_POINTS, POINT)
    room = count + 1024
    while True:
        objects, forms, used = (
            np.zeros(room, OBJECT),
            np.zeros(_MAX_DEPTH, OBJECT),
            np.zeros(2, np.int64),
        )
        root = forms[0]
        root["handle"], root["stop"], root["matrix"] = address_of(page.handle), count, to_dots
        root["clip"], root["is_opaque"], root["is_color_known"] = (-FAR, -FAR, FAR, FAR), True, True
        if (found := _walk(API, forms, objects, subpaths, points, used)) >= 0:
            return objects[:found], subpaths[: used[0]].copy(), points[: used[1]].copy()
        room *= 4


@kernel
def _walk(
    apis: Table, forms: Table, objects: Table, subpaths: Table, points: Table, used: Any
) -> int:
    """`forms` is a stack, where `first` and `stop` count objects. Returns -1 for lack of room."""
    api, depth, count, is_after_text_clip = apis[0], 0, 0, False
    while depth >= 0:
        form = forms[depth]
        if form.first >= form.stop or depth + 1 == len(forms):
            depth -= 1
            continue
        if count == len(objects):
            return -1
        get = api.FPDFFormObj_GetObject if depth else api.FPDFPage_GetObject
        handle, form.first = call(get, (form.handle, form.first)), form.first + 1
        kind = ask(api.FPDFPageObj_GetType, handle)
        item = forms[depth + 1] if kind == FORM else objects[count]
        item.handle, item.kind = handle, kind
        _read_state(api, item, form)
        item.has_shaped_clip |= is_after_text_clip  # PDFium does not tell where that ends
        if kind == FORM:
            item.first, item.stop = 0, ask(api.FPDFFormObj_CountObjects, handle)
            item.is_color_known &= item.fill == BLACK
            depth += 1
            continue
        fills, strokes = True, False
        if kind == TEXT:
            mode = ask(api.FPDFTextObj_GetTextRenderMode, handle)
            fills, strokes = mode % 2 == 0, 0 < mode % 4 < 3
            is_after_text_clip |= mode >= _CLIPPING_TEXT
            item.font_size = ask_floats(api, api.FPDFTextObj_GetFontSize, handle)[0]
            item.font = call(api.FPDFTextObj_GetFont, (handle,))
        elif kind == IMAGE and ask_ints(api, api.FPDFImageObj_GetImagePixelSize, handle):
            store(item.pixels, (api.ints[0], api.ints[1]))
        elif kind == PATH:
            ask_ints(api, api.FPDFPath_GetDrawMode, handle)
            item.fill_rule, fills, strokes = api.ints[0], api.ints[0] != 0, api.ints[1] != 0
        item.fill *= fills
        if strokes:
            item.stroke = _color(api, api.FPDFPageObj_GetStrokeColor, handle)
            item.line_width = ask_floats(api, api.FPDFPageObj_GetStrokeWidth, handle)[0]
            item.dashes = ask(api.FPDFPageObj_GetDashCount, handle)
            item.cap = ask(api.FPDFPageObj_GetLineCap, handle)
            item.join = ask(api.FPDFPageObj_GetLineJoin, handle)
        if kind == PATH and (item.fill or item.stroke) and 2 * item.dashes <= MAX_RESULTS:
            _read_path(api, item, count, subpaths, points, used)
        count += 1
    return count


@inline
def _color(api: Any, function: int, handle: int) -> int:
    if not ask_ints(api, function, handle):
        return BLACK
    red, green, blue, alpha = api.ints[0], api.ints[1], api.ints[2], api.ints[3]
    return int(alpha << 24 | red << 16 | green << 8 | blue) if alpha else 0


@inline
def _read_state(api: Any, item: Any, form: Any) -> None:
    handle = item.handle
    store(item.form_matrix, form.matrix)
    store(api.floats, IDENTITY)  # a shading has none
    own = ask_floats(api, api.FPDFPageObj_GetMatrix, handle)
    store(item.matrix, then((*own, 0.0 + api.floats[4], 0.0 + api.floats[5]), form.matrix))
    store(item.bounds, mapped(ask_floats(api, api.FPDFPageObj_GetBounds, handle), form.matrix))
    item.fill = _color(api, api.FPDFPageObj_GetFillColor, handle)
    item.is_in_opaque_form, item.is_color_known = form.is_opaque, form.is_color_known
    item.is_opaque = form.is_opaque and not ask(api.FPDFPageObj_HasTransparency, handle)
    store(item.clip, form.clip)
    item.has_shaped_clip = form.has_shaped_clip
    clip = call(api.FPDFPageObj_GetClipPath, (handle,))
    for path in range(ask(api.FPDFClipPath_CountPaths, clip)):
        count = int32(call(api.FPDFClipPath_CountPathSegments, (clip, path)))
        is_rectangle = 4 <= count <= 5 and is_upright(form.matrix)
        for n in range(count if is_rectangle else 0):
            segment, at = (
                call(api.FPDFClipPath_GetPathSegment, (clip, path, n)),
                api.floats_at + 8 * n,
            )
            call(api.FPDFPathSegment_GetPoint, (segment, at, at + 4))
            is_rectangle &= n == 0 or ask(api.FPDFPathSegment_GetType, segment) == LINE
        p = api.floats
        is_rectangle &= count == 4 or (p[8], p[9]) == (p[0], p[1])
        if is_rectangle and _is_square((p[0], p[1]), (p[2], p[3]), (p[4], p[5]), (p[6], p[7])):
            corners = (0.0 + p[0], 0.0 + p[1], 0.0 + p[4], 0.0 + p[5])
            (left, top, right, bottom), box = mapped(corners, form.matrix), item.clip
            store(
                box, (max(left, box[0]), max(top, box[1]), min(right, box[2]), min(bottom, box[3]))
            )
        else:
            item.has_shaped_clip = True


@inline
def _is_square(a: Any, b: Any, c: Any, d: Any) -> bool:
    rises_first = a[0] == b[0] and b[1] == c[1] and c[0] == d[0] and d[1] == a[1]
    return bool(rises_first or (a[1] == b[1] and b[0] == c[0] and c[1] == d[1] and d[0] == a[0]))


@inline
def _read_path(api: Any, item: Any, owner: int, subpaths: Table, points: Table, used: Any) -> None:
    count, last, stop = ask(api.FPDFPath_CountSegments, item.handle), used[0] - 1, used[1]
    if not 0 < count <= MAX_PATH_POINTS or stop + 2 * count > len(points):
        return
    a, b, c, d, e, f = item.matrix
    for n in range(count):
        segment = call(api.FPDFPath_GetPathSegment, (item.handle, n))
        kind = ask(api.FPDFPathSegment_GetType, segment) if n else MOVE
        x, y, _, _ = ask_floats(api, api.FPDFPathSegment_GetPoint, segment)
        item.reach, item.is_curved = (
            max(item.reach, abs(x), abs(y)),
            item.is_curved or kind == CURVE,
        )
        x, y = a * x + c * y + e, b * x + d * y + f
        if not abs(x) + abs(y) < FAR / 10 or (item.is_curved and count > MAX_CURVED_POINTS):
            return
        if kind == MOVE:
            last += 1
            subpaths[last].owner, subpaths[last].first = owner, stop
        subpath, point, start = subpaths[last], points[stop], points[subpaths[last].first].place
        store(point.place, (np.rint(x * 100) / 100, np.rint(y * 100) / 100))
        point.kind, point.subpath, stop = kind, last, stop + 1
        subpath.is_closed = ask(api.FPDFPathSegment_GetClose, segment) != 0
        if subpath.is_closed and (point.place[0] != start[0] or point.place[1] != start[1]):
            points[stop] = points[subpath.first]
            points[stop].kind, stop = LINE, stop + 1
        subpath.stop = stop
    item.is_rectilinear = not item.is_curved
    for n in range(used[0], last + 1):
        item.is_rectilinear &= _measure(subpaths[n], points, item.stroke == 0)
    p, count = points[used[1] :], stop - used[1]
    if last == used[0] and 4 <= count <= 5 and item.is_rectilinear and is_upright(item.matrix):
        start, end = p[0].place, p[count - 1].place
        is_shut = count == 4 or (start[0] == end[0] and start[1] == end[1])
        item.is_rectangle = is_shut and _is_square(start, p[1].place, p[2].place, p[3].place)
    if item.stroke or not item.is_rectangle:
        item.first, item.stop, used[0], used[1] = used[0], last + 1, last + 1, stop


@inline
def _measure(subpath: Any, points: Table, is_filled: bool) -> bool:
    """As a polygon. Returns whether it is rectilinear."""
    x, y = points[subpath.stop - 1].place
    left, top, right, bottom, area, length, is_rectilinear = x, y, x, y, 0.0, 0.0, True
    for n in range(subpath.first, subpath.stop):
        x0, y0 = x, y
        x, y = points[n].place
        left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
        area += (x0 * y - y0 * x) / 2
        length += math.sqrt((x - x0) ** 2 + (y - y0) ** 2)
        is_rectilinear &= x == x0 or y == y0 or (n == subpath.first and not is_filled)
    store(subpath.box, (left, top, right, bottom))
    subpath.area, subpath.length = area, length
    return is_rectilinear
