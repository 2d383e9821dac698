"""Finds the small text and thin rules that are tinted, and that a picture's screen would break."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model import drawing
from rip.model.pages import Box
from rip.sources.pdf.painting.edges import Turn
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.geometry import Extent, are_near, around, is_upright
from rip.sources.pdf.pdfium.objects import BLACK, PATH, TEXT, WHITE, Item, PageObjects
from rip.sources.pdf.pdfium.overlaps import boxes_of, touching
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution
    from rip.sources.pdf.painting.painter import Painter

SMALL_POINTS = 16.5
THIN_POINTS = 4.5
_SMALL_DOTS = 20.5  # on the coarsest grids, even a heading has strokes of a dot or two
_THIN_CURVE_POINTS = 1.6
_PALE = 208  # text with no channel below this is a watermark, unless its ground is darker
_DARKER_GROUND = 48  # levels
_SOME_LIGHTER = 0.08  # of a rule's ground
_BLEND_STEP, _BLEND_REACH = 12, 6  # levels; and lines, of which some may be equal
_GROUND_DPI = 60
_ALIKE = 5  # levels
# A detail stays as it is where this share of its ground has its colour. A rule may cross a little.
_MOST_ALIKE = {drawing.TEXT: 0.02, drawing.RULE: 0.2}
# A curve's box may be the whole chart. Past this many pages of them, equal curves share one box.
_MAX_SEARCHED, _MAX_CURVES = 4, 50


class _Found(NamedTuple):
    kind: int
    size: float
    colors: tuple[calls.Color | None, ...]  # in each pass
    box: Extent
    is_curve: bool = False


def find_details(painters: Sequence[Painter], dpi: Resolution) -> drawing.Details | None:
    """Every pass of a page has the same objects, in other colours."""
    all_items = [painter.objects.items for painter in painters]
    if len({len(items) for items in all_items}) > 1:
        return None
    found: list[_Found] = []
    is_ground = np.ones(len(all_items[0]), bool)
    for index, twins in enumerate(zip(*all_items, strict=True)):
        own = list(_details_of(twins, dpi))
        is_ground[index] = not own or any(map(_is_framed_area, twins))
        found += (detail for detail in own if _is_tinted(detail))
    if not (found := _with_curves_merged(_without_blends(found), painters[0].objects)):
        return None
    boxes = boxes_of([detail.box for detail in found])
    is_ground &= touching(boxes_of([item.extent for item in all_items[0]], max(dpi) / 30), boxes)
    colors, alike, lighter_by = [], np.ones(len(found)), np.zeros(len(found))
    is_rule = np.array([detail.kind == drawing.RULE for detail in found])
    on_lighter = np.zeros(len(found), bool)
    for n, painter in enumerate(painters):
        items = [painter.objects.items[index] for index in np.flatnonzero(is_ground)]
        ground, places = _ground(painter, items, boxes, dpi)
        rgba = np.array([detail.colors[n] or (0, 0, 0, 0) for detail in found], np.int16)
        shown, shares, under = _on_ground(painter, rgba, ground, places)
        paints = rgba[:, 3] > 0
        alike = np.where(paints, np.minimum(alike, shares[:, 0]), alike)
        # A chart's grid runs behind dark bars, and must still show between them.
        on_lighter |= paints & is_rule & (shares[:, 1] > _SOME_LIGHTER)
        lighter_by += paints * (shown - under).mean(axis=1)
        colors.append(np.where(paints[:, None], shown, -1).astype(np.int16))
    keep = alike <= np.array([0 if own.is_curve else _MOST_ALIKE[own.kind] for own in found])
    keep &= (lighter_by > _DARKER_GROUND) | ~np.array([_is_pale_text(own) for own in found])
    whole = np.hstack([np.floor(boxes[:, :2] + 0.01), np.ceil(boxes[:, 2:] - 0.01)])
    return drawing.Details(
        whole[keep].astype(np.int32),
        np.array([detail.kind for detail in found], np.uint8)[keep],
        np.array([detail.size for detail in found], np.float32)[keep],
        ((lighter_by > 0) & ~on_lighter)[keep],
        [own[keep] for own in colors],
    )


def _details_of(twins: Sequence[Item], dpi: Resolution) -> Iterator[_Found]:
    """Whatever their colour."""
    item = next((twin for twin in twins if twin.fill or twin.stroke), twins[0])
    left, top, right, bottom = item.extent
    if item.kind == TEXT:
        if (points := _points(item, dpi)) <= max(SMALL_POINTS, 72 * _SMALL_DOTS / min(dpi)):
            colors = tuple(twin.fill or twin.stroke for twin in twins)
            box = (left - 2, top - 2, right + 2, bottom + 2)
            yield _Found(drawing.TEXT, points * min(dpi) / 72, colors, box)
    elif item.thickness:
        strokes = any(twin.stroke for twin in twins)
        colors = tuple(twin.stroke if strokes else twin.fill for twin in twins)
        thickest = max(2, (THIN_POINTS if item.rules else _THIN_CURVE_POINTS) * max(dpi) / 72)
        if item.thickness > thickest + 0.5:
            return
        for box in item.rules:
            yield _Found(drawing.RULE, item.thickness, colors, box)
        if not item.rules:
            box = (left - 2, top - 2, right + 2, bottom + 2)
            yield _Found(drawing.RULE, item.thickness, colors, box, is_curve=True)


def _points(text: Item, dpi: Resolution) -> float:
    a, b, c, d, _, _ = to_dots = text.to_dots
    stated = abs(calls.font_size(text.handle)) * math.hypot(c / dpi.x, d / dpi.y)
    left, top, right, bottom = text.extent
    # A Type 3 font may have any scale of its own.
    high = (bottom - top) / dpi.y if abs(a) > abs(b) else (right - left) / dpi.x
    return 72 * max(stated, high / 1.4 if is_upright(to_dots) else 0)


def _is_framed_area(item: Item) -> bool:
    return item.kind == PATH and bool(item.fill and item.stroke)


def _is_tinted(detail: _Found) -> bool:
    return any(color and color[3] and color not in (BLACK, WHITE) for color in detail.colors)


def _is_pale_text(detail: _Found) -> bool:
    darkest = max((255 - min(color[:3])) * color[3] / 255 for color in detail.colors if color)
    return detail.kind == drawing.TEXT and darkest <= 255 - _PALE


def _without_blends(found: list[_Found]) -> list[_Found]:
    """Lines that follow each other closely, in place and in colour, make up a gradient."""
    is_step = [_is_next_step(*pair) for pair in itertools.pairwise(found)]
    in_blend = {
        n + offset
        for n in range(len(is_step) - 1)
        if is_step[n] and any(is_step[n + 1 : n + _BLEND_REACH])
        for offset in range(-_BLEND_REACH, _BLEND_REACH + 1)
    }
    return [own for n, own in enumerate(found) if not (own.is_curve and n in in_blend)]


def _is_next_step(first: _Found, second: _Found) -> bool:
    if not (first.is_curve and second.is_curve) or first.colors == second.colors:
        return False
    pairs = (pair for pair in zip(first.colors, second.colors, strict=True) if all(pair))
    apart = (abs(x - y) for a, b in pairs for x, y in zip(a or (), b or (), strict=True))
    return are_near(first.box, second.box) and max(apart, default=0) <= _BLEND_STEP


def _with_curves_merged(found: list[_Found], objects: PageObjects) -> list[_Found]:
    boxes = (detail.box for detail in found if detail.is_curve)
    area = sum((right - left) * (bottom - top) for left, top, right, bottom in boxes)
    if area <= _MAX_SEARCHED * objects.width * objects.height:
        return found
    alike: dict[object, list[_Found]] = {}
    for detail in found:
        if detail.is_curve:
            alike.setdefault((detail.size, detail.colors), []).append(detail)
    groups = sorted(alike.values(), key=len, reverse=True)[:_MAX_CURVES]
    merged = [group[0]._replace(box=around(own.box for own in group)) for group in groups]
    return [detail for detail in found if not detail.is_curve] + merged


def _ground(
    painter: Painter, items: Sequence[Item], boxes: NDArray[np.float32], dpi: Resolution
) -> tuple[Bytes, NDArray[np.int32]]:
    """A small picture of all that is not a detail, and each detail's box in it."""
    objects = painter.objects
    sides = (objects.width, objects.height)
    width, height = (
        max(1, min(side, side * _GROUND_DPI // dots, 3000)) if items else 1
        for side, dots in zip(sides, dpi, strict=True)
    )
    shown = [Turn([item for item in items if item.fill or item.stroke])]
    # A frame is a detail, and only what it holds is ground.
    framed = [item.handle for item in items if item.thickness and _is_framed_area(item)]
    for handle in framed:
        calls.set_draw_mode(handle, calls.draw_mode(handle)[0], False)
    canvas = painter.draw(Box(0, 0, width, height), width, height, shown, painter.backdrop)
    for handle in framed:
        calls.set_draw_mode(handle, calls.draw_mode(handle)[0], True)
    scaled = boxes * np.array([width / sides[0], height / sides[1]] * 2)
    first = np.floor(scaled[:, :2] - 0.5).clip(0, (width - 1, height - 1))
    stop = np.ceil(scaled[:, 2:] + 0.5).clip(first + 1, (width, height))
    return painter.pixels_of(canvas, width), np.hstack([first, stop]).astype(np.int32)


@kernel
def _compare(
    ground: Bytes, places: NDArray[np.int32], colors: NDArray[np.int16], sums: NDArray[np.int64]
) -> None:
    channels = colors.shape[1]
    for n in range(len(places)):
        for y in range(places[n, 1], places[n, 3]):
            for x in range(places[n, 0], places[n, 2]):
                apart = lighter = 0
                for channel in range(channels):
                    sums[n, channel] += ground[y, x, channel]
                    apart = max(apart, abs(ground[y, x, channel] - colors[n, channel]))
                    lighter += ground[y, x, channel] - colors[n, channel]
                sums[n, channels] += apart <= _ALIKE
                sums[n, channels + 1] += lighter > _ALIKE * channels


def _on_ground(
    painter: Painter, rgba: NDArray[np.int16], ground: Bytes, places: NDArray[np.int32]
) -> tuple[NDArray[np.int16], NDArray[np.float64], NDArray[np.float64]]:
    """Each colour as it shows, its ground's shares that are alike and lighter, and its mean."""
    own = painter.channels_of(rgba)
    areas = np.prod(places[:, 2:] - places[:, :2], axis=1, keepdims=True)

    def compared(colors: NDArray[np.int16]) -> NDArray[np.float64]:
        sums = np.zeros((len(colors), colors.shape[1] + 2), np.int64)
        _compare(ground, places, colors, sums)
        return np.asarray(sums / areas, np.float64)

    means = compared(shown := np.ascontiguousarray(own, np.int16))
    if ((opacity := rgba[:, 3:] / 255) % 1).any():
        shown = np.rint(own * opacity + means[:, :-2] * (1 - opacity)).astype(np.int16)
        means = compared(shown)
    return shown, means[:, -2:], means[:, :-2]
