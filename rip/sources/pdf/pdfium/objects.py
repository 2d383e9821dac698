"""A loaded page's text, paths and pictures, in the order of painting and in the raster's dots."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import pypdfium2_raw as pdfium

from rip.model.pages import Box
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.bitmaps import Bitmaps
from rip.sources.pdf.pdfium.files import PdfiumPage
from rip.sources.pdf.pdfium.geometry import (
    Extent,
    Matrix,
    inverse,
    is_upright,
    mapped,
    overlap,
    then,
    whole_dots,
)

TEXT, PATH, IMAGE, SHADING, _FORM = (
    pdfium.FPDF_PAGEOBJ_TEXT,
    pdfium.FPDF_PAGEOBJ_PATH,
    pdfium.FPDF_PAGEOBJ_IMAGE,
    pdfium.FPDF_PAGEOBJ_SHADING,
    pdfium.FPDF_PAGEOBJ_FORM,
)
BLACK, WHITE = (0, 0, 0, 255), (255, 255, 255, 255)
_X_HEIGHT, _RAISED = 0.52, 0.125  # ems, in most fonts; and dots, at which the fewest strokes merge
EVERYWHERE = (-1e9, -1e9, 1e9, 1e9)


class Holder:
    """The page, or a form on it."""

    def __init__(self, to_dots: Matrix, handle: int = 0, outer: Holder | None = None) -> None:
        self.to_dots, self.handle, self.outer = to_dots, handle, outer
        self.from_dots = inverse(to_dots)
        self.is_opaque: bool = not outer or (outer.is_opaque and not calls.has_transparency(handle))
        # PDFium gives black for a colour that comes from outside the form.
        self.lends_black: bool = not outer or (
            outer.lends_black and calls.fill_color(handle) == BLACK
        )


class Item:
    __slots__ = (
        "boxes", "extent", "fill", "handle", "holder", "is_rectangle", "kind", "rules", "stroke",
        "thickness",
    )  # fmt: skip

    def __init__(self, handle: int, kind: int, holder: Holder) -> None:
        self.handle, self.kind, self.holder = handle, kind, holder
        self.extent = mapped(calls.bounds(handle), holder.to_dots)
        # None where it has none. A pattern gives a colour that it may not have.
        self.fill: calls.Color | None = calls.fill_color(handle)
        self.stroke: calls.Color | None = None
        self.thickness = 0.0  # in dots, of a stroke or of a fill that is a rule
        self.rules: list[Extent] = []  # where it is made of level and upright rules, these
        self.boxes: Sequence[Box] = ()  # where it was redrawn to fill whole dots, just these
        self.is_rectangle: bool | None = None  # until somebody has asked
        if kind == PATH:
            fills, strokes = calls.draw_mode(handle)
            if not (fills and self.fill[3]):
                self.fill = None
            if strokes and (color := calls.stroke_color(handle))[3]:
                self.stroke = color

    @property
    def to_dots(self) -> Matrix:
        return then(calls.matrix(self.handle), self.holder.to_dots)

    @property
    def is_opaque(self) -> bool:
        """With no blend mode or soft mask. A picture's own mask does not count."""
        return self.holder.is_opaque and not calls.has_transparency(self.handle)

    @property
    def marks(self) -> Sequence[Extent]:
        """Boxes that hold all that it paints."""
        return self.rules if self.rules and not (self.fill and self.stroke) else (self.extent,)

    def move(self, change: Matrix) -> None:
        """By a matrix in dots."""
        if back := self.holder.from_dots:
            calls.transform(self.handle, *then(then(self.holder.to_dots, change), back))


class ClipPath(NamedTuple):
    clip: int  # PDFium's, which may have several paths
    number: int
    to_dots: Matrix


class Clip(NamedTuple):
    """What lies within a rectangle and within each of some other paths."""

    extent: Extent = EVERYWHERE
    paths: tuple[ClipPath, ...] = ()


_UNCLIPPED = Clip()


class PageObjects:
    """All that is here needs `files.lock`."""

    def __init__(self, page: PdfiumPage, width: int, height: int, quarter_turns: int) -> None:
        self.page, self.width, self.height, self.quarter_turns = page, width, height, quarter_turns
        self.bitmaps, self.has_plain_pictures, self.may_blend = Bitmaps(), False, True
        self.spare = 4 + max(width, height) // 200  # dots, for hinting, hairlines and false bounds
        self.items: list[Item] = []
        self._hidden: set[Item] = set()
        self._shown: Collection[Item] | None = None
        self._clips: dict[tuple[int, int, Holder], Clip] = {}
        handle = calls.address_of(page.handle)
        top = [calls.page_object(handle, n) for n in range(calls.count_page_objects(handle))]
        self.to_dots = self._page_to_dots(page.handle)
        self._add(top, Holder(self.to_dots))
        self.painted: list[Item] = []  # those that may leave a mark
        self.clipping_text: list[Item] = []
        for item in self.items:
            mode = calls.text_mode(item.handle) if item.kind == TEXT else 0
            if mode:
                self.clipping_text += [item] * (mode >= pdfium.FPDF_TEXTRENDERMODE_FILL_CLIP)
                item.stroke = calls.stroke_color(item.handle) if mode % 4 in (1, 2) else None
                item.fill = item.fill if mode % 2 == 0 else None
            if (item.fill and item.fill[3]) or (item.stroke and item.stroke[3]):
                self.painted.append(item)
        # Those that text may clip. PDFium does not tell which they are.
        self.within_text: set[Item] = set(self.items if self.clipping_text else ())

    def limit_text_clips(self, reach: int) -> None:
        """No text in the page's own content clips more than so many of the objects after it."""
        if any(item.holder.outer for item in self.clipping_text):
            return
        handle, clipping = calls.address_of(self.page.handle), set(self.clipping_text)
        numbers = {calls.page_object(handle, n): n for n in range(calls.count_page_objects(handle))}
        last, self.within_text = -1, set()
        for item in self.items:
            outermost, holder = item.handle, item.holder
            while holder.outer:
                outermost, holder = holder.handle, holder.outer
            if item in clipping:
                last = numbers[outermost] + reach
            if numbers[outermost] <= last:
                self.within_text.add(item)

    def _page_to_dots(self, page: Any) -> Matrix:
        x, y, corners = ctypes.c_double(), ctypes.c_double(), []
        for corner in ((0, 0), (self.width, 0), (0, self.height)):
            view = (page, 0, 0, self.width, self.height, self.quarter_turns)
            pdfium.FPDF_DeviceToPage(*view, *corner, x, y)
            corners.append(complex(x.value, y.value))
        origin, right, bottom = corners
        across, down = (right - origin) / self.width, (bottom - origin) / self.height
        steps = [
            0 if abs(n) < 1e-5 * abs(step) else n
            for step in (across, down)
            for n in (step.real, step.imag)
        ]
        return inverse((steps[0], steps[1], steps[2], steps[3], origin.real, origin.imag)) or (
            1,
            0,
            0,
            1,
            0,
            0,
        )

    def from_points(self) -> Matrix:
        """To dots, from the page as PDFium shows it at 72 dpi."""
        page = self.page.handle
        width, height = pdfium.FPDF_GetPageWidthF(page), pdfium.FPDF_GetPageHeightF(page)
        if self.quarter_turns:
            return 0, -self.height / width, self.width / height, 0, 0, self.height
        return self.width / width, 0, 0, self.height / height, 0, 0

    def _add(self, handles: list[int], holder: Holder) -> None:
        for handle in handles:
            if (kind := calls.kind_of(handle)) != _FORM:
                self.items.append(Item(handle, kind, holder))
                continue
            inner = [calls.form_object(handle, n) for n in range(calls.count_form_objects(handle))]
            self._add(inner, Holder(then(calls.matrix(handle), holder.to_dots), handle, holder))

    def show_only(self, items: Collection[Item]) -> None:
        """From now on PDFium draws only these."""
        if items is self._shown:
            return
        hidden = set(self.items).difference(items)
        for item in hidden ^ self._hidden:
            calls.set_active(item.handle, item not in hidden)
        self._hidden, self._shown = hidden, items

    def without_white_ground(self) -> list[Item]:
        """All that is painted, but for the white shapes that many pages start with."""
        for count, item in enumerate(self.painted):
            if not (
                item.kind == PATH and item.fill == WHITE and not item.stroke and item.is_opaque
            ):
                return self.painted[count:]
        return []

    def areas_of(self, items: Collection[Item]) -> list[Box]:
        """Boxes that hold these, from the top down, and share no row."""
        whole, spare = Box(0, 0, self.width, self.height), self.spare
        areas: list[list[float]] = []
        for left, top, right, bottom in sorted((x.extent for x in items), key=lambda box: box[1]):
            if areas and top < (last := areas[-1])[3] + 4 * spare:
                last[0], last[2] = min(last[0], left), max(last[2], right)
                last[3] = max(last[3], bottom)
            else:
                areas.append([left, top, right, bottom])
        boxes = (whole_dots((a, b, c, d), spare).within(whole) for a, b, c, d in areas)
        return [box for box in boxes if box.width and box.height]

    def snap_baselines(self, text: Collection[Item]) -> None:
        """Puts each between two rows of dots, so that all lines of a font print alike.

        Small letters are also stretched to whole rows, as by hinting, to keep their strokes apart.
        """
        for item in text:
            a, b, c, d, x, y = to_dots = item.to_dots
            if not is_upright(to_dots):
                continue
            axis, up, base = (1, d, y) if abs(a) > abs(b) else (0, c, x)
            em = abs(up * calls.font_size(item.handle))
            rows, is_line = _X_HEIGHT * em, item.extent[axis + 2] - item.extent[axis] < 2 * em
            scale = min(round(rows + 0.3) / rows, 1.15) if is_line and 3 < rows < 7 else 1
            shift = round(base) - base * scale + math.copysign(_RAISED, up)
            item.move((1, 0, 0, scale, 0, shift) if axis else (scale, 0, 0, 1, shift, 0))

    def shown(self, item: Item) -> Extent:
        return overlap(item.extent, self.whole_clip(item).extent)

    def clip(self, item: Item) -> Extent | None:
        """None unless it is a rectangle."""
        extent, paths = self.whole_clip(item)
        return None if paths or item in self.within_text else extent

    def whole_clip(self, item: Item) -> Clip:
        """But for any clipping by text."""
        found, holder = self._own_clip(item.handle, item.holder), item.holder
        while holder.outer:
            extent, paths = self._own_clip(holder.handle, holder.outer)
            found, holder = Clip(overlap(found.extent, extent), found.paths + paths), holder.outer
        return found

    def _own_clip(self, handle: int, holder: Holder) -> Clip:
        clip = calls.clip_of(handle)
        if (count := calls.count_clips(clip)) <= 0:
            return _UNCLIPPED
        # Objects share their clips' points, and a clip's last path tells which came before.
        key = (calls.clip_segment(clip, count - 1, 0), count, holder)
        if key not in self._clips:
            extent, paths = _UNCLIPPED
            for number in range(count):
                if own := _rectangle(clip, number, holder.to_dots):
                    extent = overlap(extent, own)
                else:
                    paths += (ClipPath(clip, number, holder.to_dots),)
            self._clips[key] = Clip(extent, paths)
        return self._clips[key]


def _rectangle(clip: int, path: int, to_dots: Matrix) -> Extent | None:
    if (count := calls.count_clip_segments(clip, path)) not in (4, 5) or not is_upright(to_dots):
        return None
    segments = [calls.clip_segment(clip, path, n) for n in range(count)]
    if any(calls.segment_kind(own) != pdfium.FPDF_SEGMENT_LINETO for own in segments[1:]):
        return None
    (x0, y0), second, (x1, y1), fourth, *last = map(calls.point, segments)
    is_closed = last in ([], [(x0, y0)])
    return (
        mapped((x0, y0, x1, y1), to_dots)
        if is_closed and {second, fourth} == {(x0, y1), (x1, y0)}
        else None
    )
