"""Fits a page's strokes and thin fills to the grid, so that none vanishes and equal ones match."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.sources.pdf.display import edits
from rip.sources.pdf.display.columns import (
    IMAGE,
    LINE,
    MARK,
    PATH,
    WHITE,
    Table,
    channels_of,
    joined,
    table,
)
from rip.sources.pdf.display.edits import UNBROKEN
from rip.sources.pdf.display.spans import Spans, groups_of, whole_widths
from rip.sources.pdf.pdfium.geometry import grown, is_upright, overlaps, sides, whole_dots

if TYPE_CHECKING:
    from rip.model.resolution import Resolution
    from rip.sources.pdf.display.display_list import DisplayList

THIN_POINTS = 4.5  # the widest bar of an ordinary barcode
_INSET = 0.03  # dots; PDFium rounds a rectangle's edges outwards
_HALF = 0.48  # of a dot; the end of a rule that covers so much of one takes it
_SLIVER, _SLIVERS_BELOW_DPI = 0.75, 400  # dots; on a finer grid, no curved fill is so thin
_LINE_SHAPE = 30  # a fill whose outline is this many times its thickness is a line
_BAR_SHARE = 0.8  # of its box; a shape that fills this much is a rule, whatever its ends
_SQUARE_PEN = 2  # dots; up to here, a round cap or join inks what a square one does
# Paths. PDFium masks or blends each through a bitmap, which redrawing enlarges.
MAX_TRANSLUCENT, MAX_BLENDED = 500, 16
# A box that is thin across or down. `source` is the subpath or the point that it comes from.
_BAR = np.dtype([
    ("owner", "i8"), ("box", "f8", 4), ("is_thin", "?", 2), ("source", "i8"), ("fitted", "f8", 4),
    ("abuts", "?"),
], align=True)  # fmt: skip


def fit_rules(page: DisplayList, dpi: Resolution, fineness: int, may_blend: bool) -> None:
    """`fineness` is how many times finer than the dots the page will be drawn."""
    if len(page.of_kind(page.painted, PATH, IMAGE)):
        with np.errstate(all="ignore"):  # objects may have no size
            _Fitter(page, dpi, fineness, may_blend).fit()


class _Fitter:
    """Masks here have an entry for each of the page's objects."""

    def __init__(self, page: DisplayList, dpi: Resolution, fineness: int, may_blend: bool) -> None:
        self.page, self.objects, self.subpaths, self.dpi = page, page.objects, page.subpaths, dpi
        objects, self.is_finer = page.objects, fineness > 1
        self.thinnest = np.array(dpi) * THIN_POINTS / 72
        self.is_thin = self._thin(objects["bounds"]).any(axis=1)
        self.is_path = page.is_painted & (objects["kind"] == PATH)
        self.is_fill = self.is_path & (objects["stroke"] == 0)
        self.parts = objects["stop"] - objects["first"]
        self.sizes = self.subpaths["stop"] - self.subpaths["first"]
        self.point_owners = self.subpaths["owner"][page.points["subpath"]]
        fits = max(page.width, page.height) * fineness < edits.MAX_REDRAWN_DOTS
        is_read = (self.parts > 0) & fits & (objects["is_rectilinear"] | ~self.is_fill)
        blended = np.cumsum(is_read & ~objects["is_opaque"])
        most = MAX_BLENDED if may_blend else MAX_TRANSLUCENT
        self.may_redraw = is_read & (objects["is_opaque"] | (blended <= most))
        self.edits: list[Table] = []
        self.rules: list[Table] = [page.rules]
        self.rectangles: list[Table] = [page.rectangles]

    def _thin(self, boxes: Any) -> Any:
        return sides(boxes) <= self.thinnest

    def _bars(self, owners: Any, boxes: Any, sources: Any = -1, is_thin: Any = None) -> Table:
        is_thin = self._thin(boxes) if is_thin is None else is_thin
        return table(_BAR, owner=owners, box=boxes, source=sources, is_thin=is_thin)

    def _sum(self, owners: Any, values: Any = None) -> Any:
        return np.bincount(owners, values, len(self.objects))

    def _edit(self, rows: Any, action: int, *values: Any) -> None:
        self.edits.append(edits.planned(rows, action, *values))

    def fit(self) -> None:
        page, objects = self.page, self.objects
        parts = self._plan_parts()
        has_bars = page.mask(parts["owner"])
        whole, areas = self._plan_bars(has_bars)
        is_whole = page.mask(whole["owner"])
        lines, pens, is_restroked = self._plan_strokes()
        bars = joined(whole, parts, lines)
        met = self._settle(bars, objects["bounds"][areas], areas)
        has_moved = (met != objects["bounds"][areas]).any(axis=1)
        whole = bars.compress(is_whole[bars["owner"]])
        resized = np.vstack([met[has_moved], grown(whole["fitted"], -_INSET)])
        self._resize(np.append(areas[has_moved], whole["owner"]), resized)
        objects["bounds"][whole["owner"]] = whole["fitted"]
        self._note_rules(whole)
        if len(parts):
            self._refill(bars.compress(has_bars[bars["owner"]]))
        if is_restroked.any():
            self._restroke(bars.compress(is_restroked[bars["owner"]]), pens, is_restroked)
        is_shape = self.is_fill & (self.parts > 0) & ~objects["is_rectilinear"] & ~is_whole
        is_shape &= self.is_thin | ~objects["is_curved"] | (min(self.dpi) < _SLIVERS_BELOW_DPI)
        if is_shape.any():
            self._keep_slivers(is_shape)
        page.edit(joined(*self.edits))
        page.rules, page.rectangles = joined(*self.rules), joined(*self.rectangles)

    def _plan_parts(self) -> Table:
        """The thin subpaths of rectilinear fills; or else the sides of their frames."""
        owners, boxes = self.subpaths["owner"], self.subpaths["box"]
        wanted = self.is_fill & self.may_redraw
        if not wanted.any():
            return np.zeros(0, _BAR)
        rows = (wanted[owners] & self._thin(boxes).any(axis=1)).nonzero()[0]
        found = [self._bars(owners[rows], boxes[rows], rows)]
        wanted[owners[rows]] = False
        chosen = wanted[self.point_owners]
        for axis in (0, 1) if chosen.any() else ():
            own, places = self.point_owners[chosen], self.page.points["place"][chosen, axis]
            order, starts = groups_of(own, places)
            own, places = own[order[starts]], places[order[starts]]
            rows = ((np.diff(own) == 0) & (np.diff(places) <= self.thinnest[axis])).nonzero()[0]
            boxes = self.objects["bounds"][own[rows]]
            boxes[:, axis], boxes[:, axis + 2] = places[rows], places[rows + 1]
            found.append(self._bars(own[rows], boxes))
        return joined(*found)

    def _plan_bars(self, has_bars: Any) -> tuple[Table, Any]:
        """Of the objects that are one bar each; and the rectangles that are areas instead."""
        objects, bounds = self.objects, self.objects["bounds"]
        # A rule may also be a wide fill behind a narrow clip; or, from TeX, a picture of one pixel.
        boxes = np.where(self.is_thin[:, None], bounds, overlaps(bounds, objects["clip"]))
        is_rectangle = self.is_fill & objects["is_rectangle"]
        is_pixel = (objects["pixels"] == 1).all(axis=1) & is_upright(objects["matrix"].T)
        area, room = (
            abs(self._sum(self.subpaths["owner"], self.subpaths["area"])),
            sides(bounds).prod(axis=1),
        )
        is_blunt = self.is_fill & (self.parts == 1) & (area > _BAR_SHARE * room) & (room > 0.125)
        is_thin = self._thin(boxes).any(axis=1)
        is_bar = (is_rectangle & is_thin) | ((is_pixel | (is_blunt & ~has_bars)) & self.is_thin)
        rows = (is_bar & self.page.is_painted & (sides(boxes) >= 0).all(axis=1)).nonzero()[0]
        return self._bars(rows, boxes[rows]), (is_rectangle & ~is_thin).nonzero()[0]

    def _plan_strokes(self) -> tuple[Table, Any, Any]:
        """Their level and upright lines; each object's pen; and which are to be redrawn."""
        objects, points, owners = self.objects, self.page.points, self.point_owners
        if not (self.is_path & ~self.is_fill).any():
            return np.zeros(0, _BAR), None, self.page.mask([])
        matrix, width = objects["matrix"], objects["line_width"]
        scales = np.hypot(matrix[:, :2], matrix[:, 2:4])
        least, most = scales.min(axis=1), scales.max(axis=1)
        is_stroke = self.is_path & ~self.is_fill & (least > 0) & (most * (1 + abs(width)) < 1e5)
        is_read, widths = is_stroke & self.may_redraw, scales * width[:, None]
        self.is_merged = self._merge_sides(is_read, widths)
        pens = whole_widths(widths)
        objects["thickness"][is_stroke] = pens[is_stroke].min(axis=1)
        places = points["place"]
        is_same = places[1:] == places[:-1]
        is_step = (points["kind"][1:] == LINE) & is_read[owners[1:]]
        rows = (is_step & (is_same[:, 0] != is_same[:, 1])).nonzero()[0]
        is_thin, ends = is_same[rows], (places[rows], places[rows + 1])
        lines = np.hstack([np.minimum(*ends), np.maximum(*ends)])
        boxes = grown(lines, is_thin * widths[owners[rows]] / 2)
        # PDFium makes a stroke at least a dot wide, but by the mean of its two scales.
        may_vanish = (width * least < 1) & (self.is_finer | (most > 1.01 * least))
        is_restroked = is_read & (self.page.mask(owners[rows]) | may_vanish)
        faint = (is_stroke & ~is_restroked & (width * least < UNBROKEN)).nonzero()[0]
        self._edit(faint, edits.RESTYLED, UNBROKEN / least[faint], 1)
        return self._bars(owners[rows], boxes, rows, is_thin), pens, is_restroked

    def _merge_sides(self, is_read: Any, widths: Any) -> Any:
        """Makes one line of each stroked frame that has no room inside, and widens its pen."""
        objects, points = self.objects, self.page.points
        is_plain = objects["is_rectilinear"] & (self.parts == 1) & (objects["dashes"] <= 0)
        is_frame = is_plain & self.subpaths["is_closed"][objects["first"]] if len(points) else False
        if not len(rows := (is_read & is_frame & self.is_thin).nonzero()[0]):
            return self.page.mask(rows)
        own = self.subpaths.take(objects["first"][rows])
        size = sides(own["box"])
        is_short = (size[:, 1] < size[:, 0])[:, None] == (False, True)
        has_no_room = (objects["fill"] == objects["stroke"])[rows] | (size <= widths[rows])[
            is_short
        ]
        keep = has_no_room & (own["stop"] - own["first"] > 1)
        rows, own, size, is_short = rows[keep], own.compress(keep), size[keep], is_short[keep]
        middle = ((own["box"][:, :2] + own["box"][:, 2:]) / 2).round(2)
        half = ~is_short * (size + widths[rows]) / 2
        widths[rows] = (size + widths[rows])[is_short, None]
        points["place"][own["first"]], points["place"][own["first"] + 1] = (
            middle - half,
            middle + half,
        )
        parts = objects["first"][rows]
        self.subpaths["stop"][parts], self.subpaths["is_closed"][parts] = own["first"] + 2, False
        self.sizes[parts], objects["cap"][rows] = 2, edits.BUTT
        points["kind"][np.arange(len(points)) >= self.subpaths["stop"][points["subpath"]]] = -1
        return self.page.mask(rows)

    def _settle(self, bars: Table, areas: Any, area_owners: Any) -> Any:
        """A long side grows to whole dots, so that it still meets the rules at its ends."""
        bars["fitted"], met = whole_dots(bars["box"], -_INSET), areas.copy()
        own = self.objects["stroke"][bars["owner"]], self.objects["fill"][bars["owner"]]
        lightness = channels_of(np.where(own[0], *own))[:, :3].sum(axis=1) // 3
        for axis, dpi in enumerate(self.dpi):
            if len(rows := bars["is_thin"][:, axis].nonzero()[0]):
                spans = Spans(bars["box"][rows], bars["owner"][rows], lightness[rows], axis, dpi)
                bars["fitted"][rows, axis::2] = spans.fitted
                bars["abuts"][rows] |= spans.abuts
                if len(areas):
                    spans.meet(areas, area_owners, met, _INSET)
        return met

    def _resize(self, rows: Any, new: Any) -> None:
        old = self.objects["bounds"][rows]
        scales = np.where(sides(old) > 0.01, sides(new) / sides(old), 1)
        shifts = (new[:, :2] + new[:, 2:] - (old[:, :2] + old[:, 2:]) * scales) / 2
        self._edit(rows, edits.MOVED, *scales.T, *shifts.T)
        self.objects["bounds"][rows] = new

    def _note_rules(self, bars: Table) -> None:
        """Bars side by side are an area."""
        bars = bars.compress(self._sum(bars["owner"], bars["abuts"])[bars["owner"]] == 0)
        self.rules.append(table(MARK, owner=bars["owner"], box=bars["fitted"]))
        np.maximum.at(self.objects["thickness"], bars["owner"], sides(bars["fitted"]).min(axis=1))

    def _move_points(self, axis: int, owners: Any, old: Any, new: Any) -> None:
        """All of each owner's points that have such a coordinate."""
        places = self.page.points["place"][:, axis]
        keys, wanted = (
            (own << 32) + np.rint(100 * at).astype(np.int64)
            for own, at in ((owners, old), (self.point_owners, places))
        )
        if len(order := np.argsort(keys, kind="stable")):
            found = order[np.searchsorted(keys[order], wanted, "right") - 1]
            np.copyto(places, new[found], where=keys[found] == wanted)

    def _refill(self, bars: Table) -> None:
        owners, boxes, sources = bars["owner"], bars["box"], bars["source"]
        is_solid = abs(self.subpaths["area"][sources]) >= 0.99 * sides(boxes).prod(axis=1)
        steps = np.sign(np.diff(boxes, axis=0)) * (1, 1, -1, -1)
        is_solid[1:] &= (np.diff(owners) != 0) | (abs(steps.sum(axis=1)) < 4)  # no hole in another
        is_boxed = self._sum(owners, is_solid & (sources >= 0)) == np.maximum(1, self.parts)
        boxed = bars.compress(is_boxed[owners])
        self.subpaths["box"][boxed["source"]] = boxed["fitted"]
        colors = self.objects["fill"][boxed["owner"]]
        self.rectangles.append(table(MARK, owner=boxed["owner"], box=boxed["fitted"], color=colors))
        for axis in (0, 1):
            own = bars.compress(bars["is_thin"][:, axis])
            old, new = own["box"][:, axis::2].ravel(), own["fitted"][:, axis::2].ravel()
            self._move_points(axis, own["owner"].repeat(2), old, new)
        self._edit(is_boxed.nonzero()[0], edits.BOXED, 1, 1)
        self._edit((self.page.mask(owners) & ~is_boxed).nonzero()[0], edits.REDRAWN, 1, 1)
        self._note_rules(bars.compress((self._sum(owners) >= self.parts)[owners]))

    def _restroke(self, bars: Table, pens: Any, wanted: Any) -> None:
        objects, places = self.objects, self.page.points["place"]
        # Strokes side by side are an area, and must leave no seam.
        is_area = (self._sum(bars["owner"], bars["abuts"]) > 0) & ~self.is_merged
        objects["thickness"][is_area], wanted = 0, wanted & ~is_area
        bars = bars.compress(wanted[bars["owner"]])
        owners, boxes, sources = bars["owner"], bars["box"], bars["source"]
        pen, first, old = pens[owners], bars["fitted"][:, :2], places[sources]
        # A frame on the edge of its clip or page shows by half, and must keep a dot inside.
        clips = grown(overlaps(objects["clip"][owners], self.page.whole), -_INSET)
        inside = np.maximum(first, np.floor(clips[:, :2]) + 1 - pen)
        inside = np.minimum(inside, np.ceil(clips[:, 2:]) - 1)
        shows = (boxes[:, 2:] > clips[:, :2]) & (boxes[:, :2] < clips[:, 2:])
        middles = np.where(shows, inside, first) + pen / 2
        for axis, own in enumerate(bars["is_thin"].T):
            self._move_points(axis, owners[own], old[own, axis], middles[own, axis])
        has_room = self._sum(self.subpaths["owner"], self.sizes > 2) > 0
        objects["fill"][wanted & ~has_room] = 0  # PDFium would fill it with a hairline
        self._edit(wanted.nonzero()[0], edits.REDRAWN, *pens[wanted].T)
        ends = places[sources], places[sources + 1]
        lines = np.hstack([np.minimum(*ends), np.maximum(*ends)])
        rules = table(MARK, owner=owners, box=grown(lines, pen / 2 + 0.6))
        self.rules.append(rules.compress(objects["is_rectilinear"][owners]))
        self._note_rectangles(bars, lines, pens)

    def _note_rectangles(self, bars: Table, lines: Any, pens: Any) -> None:
        """Of the strokes that are only plain rules and frames, and of the fills within those."""
        objects, subpaths, owners = self.objects, self.subpaths, bars["owner"]
        parts, pen = self.page.points["subpath"][bars["source"]], pens[owners]
        steps = np.bincount(parts, minlength=len(subpaths))[parts]
        is_fine, cap = pen.max(axis=1) <= _SQUARE_PEN, objects["cap"][owners]
        is_frame = subpaths["is_closed"][parts] & (self.sizes[parts] == 5) & (steps == 4)
        is_plain = is_frame & (is_fine | (objects["join"][owners] == pdfium.FPDF_LINEJOIN_MITER))
        is_plain |= (self.sizes[parts] == 2) & (is_fine | (cap != pdfium.FPDF_LINECAP_ROUND))
        projects = bars["is_thin"] | (is_frame | (cap != edits.BUTT))[:, None]
        boxes = whole_dots(grown(lines, projects * pen / 2), -_HALF)
        is_plain &= (sides(boxes) > 0).all(axis=1)
        is_exact = self._sum(owners, is_plain) == self._sum(subpaths["owner"], self.sizes - 1)
        is_exact &= (objects["dashes"] <= 0) & ((objects["fill"] == 0) | objects["is_rectangle"])
        is_exact &= self.page.mask(owners)
        filled = (is_exact & (objects["fill"] != 0)).nonzero()[0]
        corners = self.page.points["place"][
            subpaths["first"][objects["first"][filled], None] + (0, 2)
        ]
        inner = grown(np.hstack([corners.min(axis=1), corners.max(axis=1)]), -pens[filled] / 2)
        self.rectangles.append(
            table(MARK, owner=filled, box=inner.round(), color=objects["fill"][filled])
        )
        strokes = table(MARK, owner=owners, box=boxes, color=objects["stroke"][owners])
        self.rectangles.append(strokes.compress(is_exact[owners]))

    def _keep_slivers(self, is_shape: Any) -> None:
        """A slanting or curved fill that is thinner than a dot gets a hairline around it."""
        objects, owners, areas = self.objects, self.subpaths["owner"], self.subpaths["area"]
        is_shape = is_shape & ~self._facets(is_shape & (self.parts == 1))
        net, gross, largest = (
            abs(self._sum(owners, areas)),
            self._sum(owners, abs(areas)),
            np.zeros(len(objects)),
        )
        np.maximum.at(largest, owners, abs(areas))
        holed = np.where(self.parts == 2, np.minimum(net, abs(2 * largest - gross)), gross)
        length = self._sum(owners, self.subpaths["length"])
        thickness = (
            2 * np.where(objects["fill_rule"] == edits.WINDING, net, holed) / length.clip(1e-9)
        )
        is_line = self._sum(owners, self.sizes) <= 5
        is_long = is_shape & is_line & (length > _LINE_SHAPE * thickness)
        objects["thickness"][is_long] = np.maximum(1, thickness[is_long])
        # PDFium gives white for the colour of a shading pattern.
        is_faint = (
            is_shape
            & (thickness < np.where(is_line, UNBROKEN, _SLIVER))
            & (objects["fill"] != WHITE)
        )
        objects["thickness"][is_faint] = 1
        self._edit(is_faint.nonzero()[0], edits.OUTLINED, 0, 1)

    def _facets(self, is_polygon: Any) -> Any:
        """Those that share a side with another shape, as in a gradient or on a map.

        A shape that is drawn twice is no other, and the pieces of a line share only their ends.
        """
        points, owners = self.page.points, self.point_owners
        rows = is_polygon[owners].nonzero()[0]
        own = self.subpaths.take(points["subpath"][rows])
        after = np.where(rows + 1 == own["stop"], own["first"], rows + 1)
        starts, ends = points["place"][rows], points["place"][after]
        is_side = (points["kind"][after] != pdfium.FPDF_SEGMENT_BEZIERTO) & (
            abs(ends - starts).max(axis=1) > 2 * UNBROKEN
        )
        order, firsts = groups_of(*(starts + ends)[is_side].T, *abs(ends - starts)[is_side].T)
        shapes = (own["box"] @ (1, 3, 7, 13))[is_side][order]
        is_shared = np.maximum.reduceat(shapes, firsts) > np.minimum.reduceat(shapes, firsts)
        counts = np.diff(np.append(firsts, len(order)))
        return self.page.mask(owners[rows][is_side][order][is_shared.repeat(counts)])
