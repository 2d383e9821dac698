"""Draws the annotations that are shapes, or marks on text."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

from rip.sources.pdf.annotations.sketch import Point, Rectangle, Sketch, border_width, inside
from rip.sources.pdf.objects.values import entry, floats, items, number, pairs, text

_ICON_POINTS = 18  # whatever its rectangle
_ARROW = cmath.rect(1, math.radians(150))
# Line ends, for a line that runs to the right and ends at 0: corners, and whether they close.
_ENDINGS: dict[str, tuple[list[complex], bool]] = {
    "OpenArrow": ([_ARROW, 0, _ARROW.conjugate()], False),
    "ClosedArrow": ([_ARROW, 0, _ARROW.conjugate()], True),
    "ROpenArrow": ([-_ARROW, 0, -_ARROW.conjugate()], False),
    "RClosedArrow": ([-_ARROW, 0, -_ARROW.conjugate()], True),
    "Butt": ([0.5j, -0.5j], False),
    "Slash": ([0.25 + 0.43j, -0.25 - 0.43j], False),
    "Diamond": ([0.5 * 1j**n for n in range(4)], True),
    "Square": ([(0.4 + 0.4j) * 1j**n for n in range(4)], True),
    "Circle": ([cmath.rect(0.4, n * math.pi / 12) for n in range(24)], True),
}


def own_color(note: Any, usual: Sequence[float] = (0,)) -> list[float]:
    """An empty one is transparent, whereas the standard leaves an absent one to the viewer."""
    return list(usual) if (color := entry(note, "/C")) is None else floats(color)


def _closed_shape(sketch: Sketch, note: Any, place: Rectangle) -> None:
    strokes, fills = sketch.pen(note, own_color(note)), sketch.color(floats(entry(note, "/IC")))
    box = inside(inside(place, *floats(entry(note, "/RD"))), border_width(note) / 2)
    if "/Vertices" in note:
        sketch.line(pairs(entry(note, "/Vertices")))
    else:
        (sketch.ellipse if text(entry(note, "/Subtype")) == "Circle" else sketch.box)(box)
    sketch.paint(fills, strokes)


def open_line(sketch: Sketch, note: Any, points: list[Point], strokes: bool = True) -> None:
    """In the pen's colour, with the annotation's line ends, which may be filled even without."""
    if len(points) < 2:
        return
    sketch.line(points)
    sketch.add(b"S [] 0 d" if strokes else b"n")
    fills, size = sketch.color(floats(entry(note, "/IC"))), max(6, 6 * border_width(note))
    for name, (tip, before) in zip(
        items(entry(note, "/LE")), (points[:2], points[:-3:-1]), strict=False
    ):
        if ending := _ENDINGS.get(text(name)):
            heading = cmath.rect(size, cmath.phase(complex(*tip) - complex(*before)))
            corners = [complex(*tip) + corner * heading for corner in ending[0]]
            sketch.line((corner.real, corner.imag) for corner in corners)
            if ending[1]:
                sketch.paint(fills, strokes)
            else:
                sketch.add(b"S" if strokes else b"n")


def _polyline(sketch: Sketch, note: Any, _: Rectangle) -> None:
    open_line(sketch, note, pairs(entry(note, "/Vertices")), sketch.pen(note, own_color(note)))


def dimension_line(sketch: Sketch, note: Any) -> list[complex]:
    """Leaders may hold it off the points that it measures. Returns its ends."""
    ends = [complex(*point) for point in pairs(entry(note, "/L"))[:2]]
    if len(ends) < 2:
        return []
    strokes = sketch.pen(note, own_color(note))
    reach, beyond, gap = (number(entry(note, key)) for key in ("/LL", "/LLE", "/LLO"))
    out = cmath.rect(math.copysign(1, reach), cmath.phase(ends[1] - ends[0])) * 1j
    for end in ends if reach else ():
        tips = (end + out * gap, end + out * (gap + abs(reach) + beyond))
        sketch.line((tip.real, tip.imag) for tip in tips)
    ends = [end + out * (gap + abs(reach)) for end in ends]
    open_line(sketch, note, [(end.real, end.imag) for end in ends], strokes)
    return ends


def _ink(sketch: Sketch, note: Any, _: Rectangle) -> None:
    if sketch.pen(note, own_color(note)):
        sketch.add(b"1 J 1 j")
        for stroke in items(entry(note, "/InkList")):
            sketch.line(pairs(stroke) * (1 + (len(pairs(stroke)) == 1)))
        sketch.add(b"S")


def _link(sketch: Sketch, note: Any, place: Rectangle) -> None:
    if ("/Border" in note or "/BS" in note) and sketch.pen(note, own_color(note)):
        sketch.border(note, place)


def _text_mark(sketch: Sketch, note: Any, place: Rectangle) -> None:
    kind = text(entry(note, "/Subtype"))
    whole = [(x, y) for y in (place.ury, place.lly) for x in (place.llx, place.urx)]
    corners = [complex(*point) for point in pairs(entry(note, "/QuadPoints")) or whole]
    if not sketch.color(color := own_color(note, [1, 1, 0] if kind == "Highlight" else [0])):
        return
    sketch.color(color, stroke=True)
    for n in range(0, len(corners) - 3, 4):
        top_left, top_right, left, right = corners[n : n + 4]
        if ((top_right - top_left) * (right - left).conjugate()).real < 0:  # given anticlockwise
            left, right, top_right, top_left = corners[n : n + 4]
        up, along = top_left - left, right - left
        if kind in ("Highlight", "Redact"):
            points = [left, right, top_right, top_left]
        elif kind == "Squiggly":
            steps = min(2000, max(2, round(6 * abs(along) / (abs(up) or 1))))
            points = [left + along * k / steps + up * (0.02 + k % 2 / 8) for k in range(steps + 1)]
        else:
            points = [end + up * (0.45 if kind == "StrikeOut" else 0.07) for end in (left, right)]
        sketch.add(b"w", max(0.5, abs(up) / 14))
        sketch.line((point.real, point.imag) for point in points)
        sketch.add({"Highlight": b"f", "Redact": b"s"}.get(kind, b"S"))


def _caret(sketch: Sketch, note: Any, place: Rectangle) -> None:
    if sketch.color(own_color(note)):
        sketch.line([place[:2], ((place.llx + place.urx) / 2, place.ury), (place.urx, place.lly)])
        sketch.add(b"f")


def _icon(sketch: Sketch, note: Any, place: Rectangle) -> None:
    """A sheet with three lines, as a viewer marks a note or an attachment."""
    side = _ICON_POINTS
    sheet = Rectangle(place.llx, place.ury - side, place.llx + side, place.ury)
    fills = sketch.color(own_color(note, [1, 1, 0.6]))
    sketch.box(inside(sheet, 0.5))
    sketch.paint(fills, strokes=True)
    for share in (0.3, 0.5, 0.7):
        sketch.line((sheet.llx + side * x, sheet.lly + side * share) for x in (0.2, 0.8))
    sketch.add(b"S")


SHAPES: dict[str, Callable[[Sketch, Any, Rectangle], None]] = {
    **dict.fromkeys(("Square", "Circle", "Polygon"), _closed_shape),
    **dict.fromkeys(("Highlight", "Underline", "StrikeOut", "Squiggly", "Redact"), _text_mark),
    **dict.fromkeys(("Text", "FileAttachment", "Sound"), _icon),
    "PolyLine": _polyline,
    "Ink": _ink,
    "Link": _link,
    "Caret": _caret,
}
