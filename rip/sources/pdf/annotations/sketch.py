"""Operators for an annotation that has no appearance of its own."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rip.sources.pdf.objects.syntax import written
from rip.sources.pdf.objects.values import Dictionary, entry, floats, items, number, text

Point = tuple[float, float]
COLOR_OPERATORS = {1: b"g", 3: b"rg", 4: b"k"}
_ARC = 0.5523  # the length of a quarter circle's Bezier handles


class Rectangle(NamedTuple):
    llx: float
    lly: float
    urx: float
    ury: float

    @property
    def width(self) -> float:
        return self.urx - self.llx

    @property
    def height(self) -> float:
        return self.ury - self.lly


def turning(degrees: float, pivot: complex, place: complex) -> tuple[float, ...]:
    """The matrix that turns anticlockwise about `pivot`, and takes that to `place`."""
    turn = cmath.rect(1, math.radians(degrees))
    shift = place - pivot * turn
    return turn.real, turn.imag, -turn.imag, turn.real, shift.real, shift.imag


def border_width(note: Any) -> float:
    old = items(entry(note, "/Border"))
    return number(entry(note, "/BS", "/W"), number(old[2]) if len(old) > 2 else 1)


def inside(box: Rectangle, *margins: float) -> Rectangle:
    """Margins are one for all sides, or left, top, right and bottom."""
    left, top, right, bottom = (margins * 4)[:4] if len(margins) in (1, 4) else (0, 0, 0, 0)
    return Rectangle(box.llx + left, box.lly + bottom, box.urx - right, box.ury - top)


class Sketch:
    def __init__(self) -> None:
        self.parts: list[bytes] = []
        self.resources: Dictionary = {}

    def add(self, operator: bytes, *operands: float) -> None:
        self.parts.append(written(*operands) + b" " + operator)

    def color(self, components: Sequence[float], stroke: bool = False) -> bool:
        """Whether it is one. An empty colour is transparent."""
        if operator := COLOR_OPERATORS.get(len(components)):
            self.add(operator.upper() if stroke else operator, *components)
        return bool(operator)

    def pen(self, note: Any, color: Sequence[float]) -> bool:
        """Takes the annotation's border style; returns whether that draws anything."""
        old = items(entry(note, "/Border"))
        dashes = floats(old[3]) if len(old) > 3 else []
        if text(entry(note, "/BS", "/S")) == "D":
            dashes = floats(entry(note, "/BS", "/D")) or [3]
        self.parts.append(b"%s w [%s] 0 d" % (written(border_width(note)), written(*dashes)))
        return self.color(color, stroke=True) and border_width(note) > 0

    def line(self, points: Iterable[Point]) -> None:
        for n, point in enumerate(points):
            self.add(b"l" if n else b"m", *point)

    def box(self, box: Rectangle) -> None:
        self.add(b"re", box.llx, box.lly, box.width, box.height)

    def border(self, note: Any, box: Rectangle) -> None:
        """Strokes it within the box, or only its foot if that is the style."""
        box = inside(box, border_width(note) / 2)
        if text(entry(note, "/BS", "/S")) == "U":
            self.line([(box.llx, box.lly), (box.urx, box.lly)])
        else:
            self.box(box)
        self.add(b"S")

    def ellipse(self, box: Rectangle) -> None:
        centre = complex(box.llx + box.urx, box.lly + box.ury) / 2

        def scaled(*points: complex) -> list[float]:
            at = [centre + complex(p.real * box.width, p.imag * box.height) / 2 for p in points]
            return [part for point in at for part in (point.real, point.imag)]

        self.add(b"m", *scaled(1))
        for turn in (1, 1j, -1, -1j):
            self.add(b"c", *scaled(turn * (1 + _ARC * 1j), turn * (_ARC + 1j), turn * 1j))

    def paint(self, fills: bool, strokes: bool) -> None:
        """Closes the path."""
        self.add((b"b" if strokes else b"f") if fills else (b"s" if strokes else b"n"))
