"""Finds the small text and thin rules that are tinted, and that a picture's screen would break."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.model import drawing
from rip.sources.pdf.display.columns import (
    BLACK,
    PATH,
    TEXT,
    WHITE,
    Table,
    channels_of,
    joined,
    table,
)
from rip.sources.pdf.display.edits import RESTYLED, planned
from rip.sources.pdf.display.rules import THIN_POINTS
from rip.sources.pdf.display.spans import groups_of
from rip.sources.pdf.pdfium.geometry import grown, is_upright, sides, touch, whole_dots
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution
    from rip.sources.pdf.display.display_list import DisplayList
    from rip.sources.pdf.painting.painter import Painter

SMALL_POINTS = 16.5
_SMALL_DOTS = 20.5  # on the coarsest grids, even a heading has strokes of a dot or two
_THIN_CURVE_POINTS = 1.6
_PALE = 208  # text with no channel below this is a watermark, unless its ground is darker
_DARKER_GROUND = 48  # levels
_SOME_LIGHTER = 0.08  # of a rule's ground
_BLEND_STEP, _BLEND_REACH = 12, 6  # levels; and lines, of which some may be equal
_GROUND_DPI, _GROUND_SIDE = 60, 3000
_ALIKE = 5  # levels
# A detail stays as it is where this share of its ground has its colour. A rule may cross a little.
_ALIKE_FOR_TEXT, _ALIKE_FOR_RULE = 0.02, 0.2
# A curve's box may be the whole chart. Past this many pages of them, equal curves share one box.
MAX_SEARCHED, MAX_CURVES = 4, 50
_DETAIL = np.dtype(
    [("owner", "i8"), ("box", "f8", 4), ("size", "f8"), ("is_text", "?"), ("is_curve", "?")],
    align=True,
)


def find_details(parts: Sequence[Sequence[Painter]], dpi: Resolution) -> drawing.Details | None:
    """Each part has some passes, and every pass has the same objects in other colours."""
    painters = [painter for part in parts for painter in part]
    pages = [painter.page for painter in painters]
    if len({len(page.objects) for page in pages}) > 1:
        return None
    fills, strokes = (np.array([page.objects[key] for page in pages]) for key in ("fill", "stroke"))
    objects, first_pass = pages[0].objects, ((fills | strokes) != 0).argmax(axis=0)
    is_stroke = np.where(objects["kind"] == TEXT, fills == 0, strokes.any(axis=0))
    colors = np.where(is_stroke, strokes, fills)
    is_tinted = ((colors != 0) & (colors != BLACK) & (colors != WHITE)).any(axis=0)
    if not is_tinted.any():
        return None
    found = joined(
        *(_small(page, page.is_painted & (first_pass == n), dpi) for n, page in enumerate(pages))
    )
    is_framed = (objects["kind"] == PATH) & ((fills != 0) & (strokes != 0)).any(axis=0)
    is_ground = ~pages[0].mask(found["owner"]) | is_framed
    if not len(found := found.compress(is_tinted[found["owner"]])):
        return None
    if found["is_curve"].any():
        found = _with_curves_merged(_without_blends(found, colors), colors, pages[0])
    boxes, is_text = found["box"], found["is_text"]
    is_ground[is_ground] = _touching(
        grown(objects["bounds"][is_ground], max(dpi) / 30), boxes.copy()
    )
    shown, alike, lighter_by = {}, np.ones(len(found)), np.zeros(len(found))
    on_lighter, darkest = np.zeros(len(found), bool), np.zeros(len(found))
    for painter, rgba in zip(painters, channels_of(colors[:, found["owner"]]), strict=True):
        own, shares, under = _on_ground(painter, rgba, *_ground(painter, is_ground, boxes, dpi))
        paints = rgba[:, 3] > 0
        alike = np.where(paints, np.minimum(alike, shares[:, 0]), alike)
        # A chart's grid runs behind dark bars, and must still show between them.
        on_lighter |= paints & ~is_text & (shares[:, 1] > _SOME_LIGHTER)
        lighter_by += paints * (own - under).mean(axis=1)
        darkest = np.maximum(darkest, (255 - rgba[:, :3].min(axis=1)) * rgba[:, 3] / 255)
        shown[painter] = np.where(paints[:, None], own, -1)
    keep = alike <= np.where(is_text, _ALIKE_FOR_TEXT, _ALIKE_FOR_RULE * ~found["is_curve"])
    keep &= (lighter_by > _DARKER_GROUND) | ~is_text | (darkest > 255 - _PALE)
    return drawing.Details(
        whole_dots(boxes[keep], -0.01),
        np.where(is_text[keep], drawing.TEXT, drawing.RULE).astype(np.uint8),
        found["size"][keep].astype(np.float32),
        ((lighter_by > 0) & ~on_lighter)[keep],
        [_overprinted(np.array([shown[painter][keep] for painter in part])) for part in parts],
    )


def _overprinted(colors: Any) -> Any:
    product = np.rint(255 * np.where(colors < 0, 1, colors / 255).prod(axis=0))
    return np.where((colors < 0).all(axis=0), -1, product).astype(np.int16)


def _small(page: DisplayList, wanted: Any, dpi: Resolution) -> Table:
    """Whatever their colour."""
    objects, rules = page.objects, page.rules
    matrix, thickness, bounds = objects["matrix"].T, objects["thickness"], objects["bounds"]
    stated = abs(objects["font_size"]) * np.hypot(matrix[2] / dpi.x, matrix[3] / dpi.y)
    # A Type 3 font may have any scale of its own.
    high = np.where(abs(matrix[0]) > abs(matrix[1]), *(sides(bounds) / dpi).T[::-1])
    points = 72 * np.maximum(stated, high / 1.4 * is_upright(matrix))
    is_text = (objects["kind"] == TEXT) & (points <= max(SMALL_POINTS, 72 * _SMALL_DOTS / min(dpi)))
    is_ruled = page.mask(rules["owner"])
    thickest = np.maximum(2, np.where(is_ruled, THIN_POINTS, _THIN_CURVE_POINTS) * max(dpi) / 72)
    is_line = wanted & (thickness > 0) & (thickness <= thickest + 0.5)
    rules = rules.compress(is_line[rules["owner"]])
    rows = ((wanted & is_text) | (is_line & ~is_ruled)).nonzero()[0]
    sizes, boxes = np.where(is_text, points * min(dpi) / 72, thickness), grown(bounds[rows], 2)
    return joined(
        table(_DETAIL, owner=rules["owner"], box=rules["box"], size=sizes[rules["owner"]]),
        table(
            _DETAIL,
            owner=rows,
            box=boxes,
            size=sizes[rows],
            is_text=is_text[rows],
            is_curve=~is_text[rows],
        ),
    )


def _without_blends(found: Table, colors: Any) -> Table:
    """Lines that follow each other closely, in place and in colour, make up a gradient."""
    is_curve, own = found["is_curve"], colors[:, found["owner"]]
    apart = abs(np.diff(channels_of(own), axis=1)).max(axis=2) * (own[:, 1:] * own[:, :-1] != 0)
    is_step = (
        is_curve[1:] & is_curve[:-1] & np.diff(own).any(axis=0) & (apart.max(axis=0) <= _BLEND_STEP)
    )
    steps = (is_step & touch(found["box"][1:], found["box"][:-1])).nonzero()[0]
    near = steps[:-1][np.diff(steps) < _BLEND_REACH, None] + np.arange(
        -_BLEND_REACH, _BLEND_REACH + 1
    )
    keep = np.ones(len(found), bool)
    keep[near.clip(0, len(found) - 1)] = False
    return found.compress(keep | ~is_curve)


def _with_curves_merged(found: Table, colors: Any, page: DisplayList) -> Table:
    curves = found.compress(found["is_curve"])
    if sides(curves["box"]).prod(axis=1).sum() <= MAX_SEARCHED * page.width * page.height:
        return found
    order, starts = groups_of(curves["size"], *colors[:, curves["owner"]])
    boxes, merged = curves["box"][order], curves.take(order[starts])
    merged["box"][:, :2] = np.minimum.reduceat(boxes[:, :2], starts)
    merged["box"][:, 2:] = np.maximum.reduceat(boxes[:, 2:], starts)
    commonest = np.argsort(-np.diff(starts, append=len(order)), kind="stable")[:MAX_CURVES]
    return joined(found.compress(~found["is_curve"]), merged.take(commonest))


def _touching(boxes: Any, others: Any) -> Any:
    _find_touching(boxes, others, found := np.zeros(len(boxes), bool))
    return found


@kernel
def _find_touching(boxes: Any, others: Any, out: Any) -> None:
    for n in range(len(boxes)):
        left, top, right, bottom = boxes[n]
        for m in range(len(others)):
            if (
                others[m, 1] < bottom
                and top < others[m, 3]
                and others[m, 0] < right
                and left < others[m, 2]
            ):
                out[n] = True
                break


def _ground(painter: Painter, is_ground: Any, boxes: Any, dpi: Resolution) -> tuple[Bytes, Any]:
    """A small picture of all that is not a detail, and each detail's box in it."""
    page = painter.page
    rows, whole = (is_ground & page.is_painted).nonzero()[0], page.whole[2:]
    size = (whole * _GROUND_DPI // dpi).clip(1, np.minimum(whole, _GROUND_SIDE) if len(rows) else 1)
    # A frame is a detail, and only what it holds is ground.
    framed = rows[(page.objects["thickness"][rows] > 0) & (page.objects["stroke"][rows] != 0)]
    framed = framed[page.objects["fill"][framed] != 0]
    page.edit(planned(framed, RESTYLED, -1, False))
    ground = painter.overview(rows, *size.tolist())
    page.edit(planned(framed, RESTYLED, -1, True))
    scaled = whole_dots(boxes * np.tile(size / whole, 2), 0.5)
    first = scaled[:, :2].clip(0, size - 1)
    return ground, np.hstack([first, scaled[:, 2:].clip(first + 1, size)]).astype(np.int32)


@kernel
def _compare(ground: Bytes, places: Any, colors: Any, sums: Any) -> None:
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


def _on_ground(painter: Painter, rgba: Any, ground: Bytes, places: Any) -> tuple[Any, Any, Any]:
    """Each colour as it shows, its ground's shares that are alike and lighter, and its mean."""
    own = painter.shades_of(rgba)
    areas = np.prod(places[:, 2:] - places[:, :2], axis=1, keepdims=True)

    def compared(colors: Any) -> Any:
        sums = np.zeros((len(colors), colors.shape[1] + 2), np.int64)
        _compare(ground, places, colors, sums)
        return np.asarray(sums / areas, np.float64)

    means = compared(shown := np.ascontiguousarray(own, np.int16))
    if ((opacity := rgba[:, 3:] / 255) % 1).any():
        shown = np.rint(own * opacity + means[:, :-2] * (1 - opacity)).astype(np.int16)
        means = compared(shown)
    return shown, means[:, -2:], means[:, :-2]
