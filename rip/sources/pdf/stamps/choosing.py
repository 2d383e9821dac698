"""Takes from PDFium the objects that can be stamped, where nothing that it draws lies over them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.model.drawing import Stamps
from rip.model.pages import Box
from rip.sources.pdf.pdfium.geometry import whole_dots
from rip.sources.pdf.pdfium.objects import BLACK, PATH, TEXT, Item, PageObjects
from rip.sources.pdf.pdfium.overlaps import boxes_of
from rip.sources.pdf.stamps.shapes import boxes_of_path
from rip.sources.pdf.stamps.text import lay_out
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.sources.pdf.painting.painter import Painter
    from rip.sources.pdf.pdfium.calls import Color
    from rip.sources.pdf.reader import PageReading
    from rip.sources.pdf.stamps.glyph_cache import GlyphCache

_SPARE = 2  # dots
_MAX_ITEMS = 30_000
_GLYPH_COLUMNS = 7


def take_stamps(
    painter: Painter, drawn: list[Item], reading: PageReading, cache: GlyphCache
) -> tuple[list[Item], list[Stamps]]:
    """What PDFium must still draw, and the stamps. Black that may come last is a group apart."""
    objects, survey = painter.objects, reading.survey
    if not 0 < len(drawn) <= _MAX_ITEMS or survey.has_loops:
        return drawn, []
    cache.make_room()
    kinds = (TEXT,) if survey.has_patterns or survey.has_transfers else (TEXT, PATH)
    colors = {item: own for item in drawn if item.kind in kinds and (own := _flat_color(item))}
    clips = {item: clip for item in colors if (clip := objects.clip(item))}
    order = {item: n for n, item in enumerate(drawn)}
    sure, owners, table = _text(objects, order, clips, reading, cache)
    if not survey.has_layers:
        shapes = {item: boxes_of_path(item) for item in clips if item.kind == PATH}
        sure.update(item for item, boxes in shapes.items() if boxes)
        rows = [(order[item], *box) for item, boxes in shapes.items() for box in boxes]
        owners, table = _with_rectangles(owners, table, np.array(rows, np.int32).reshape(-1, 5))

    # The colour of text that is not sure may be a pattern's.
    palette = {color: n for n, color in enumerate(dict.fromkeys(colors.values()))}
    numbers = np.array([
        palette[colors[item]] if item in sure or (item.kind == PATH and item in colors) else -1
        for item in drawn
    ])  # fmt: skip
    marks = _Marks(drawn, numbers)
    stamped = marks.uncovered(np.array([item in sure for item in drawn]), np.ones(len(drawn), bool))
    if not stamped.any():
        return drawn, []
    last = marks.uncovered(stamped & (numbers == palette.get(BLACK, -2)), stamped)

    whole = Box(0, 0, objects.width, objects.height)
    in_dots = {clip: whole_dots(clip).within(whole) for clip in set(clips.values())}
    limits = np.array([in_dots[clips[item]] if item in sure else whole for item in drawn], np.int32)
    table = np.column_stack([table, numbers[owners], limits[owners]]).astype(np.int32)
    channels = painter.channels_of(np.array(list(palette), np.int32)).astype(np.uint8)
    groups = [
        Stamps(objects.areas_of(items), cache.runs, table[chosen[owners]], channels)
        for chosen in (stamped & ~last, last)
        if (items := [drawn[n] for n in np.flatnonzero(chosen).tolist()])
    ]
    return [drawn[n] for n in np.flatnonzero(~stamped).tolist()], groups


def _flat_color(item: Item) -> Color | None:
    """Its one opaque colour as PDFium tells it, which knows nothing of patterns and transfers."""
    if item.stroke and (item.kind == TEXT or item.fill not in (None, item.stroke)):
        return None
    color = item.fill or item.stroke
    if not color or color[3] != 255 or (color == BLACK and not item.holder.lends_black):
        return None
    return color if item.is_opaque else None


def _text(
    objects: PageObjects,
    order: dict[Item, int],
    plain: Collection[Item],
    reading: PageReading,
    cache: GlyphCache,
) -> tuple[set[Item], NDArray[np.intp], NDArray[np.int32]]:
    """The sure text; and for each of its glyphs, its item's place in `order` and its row."""
    text = [item for item in objects.items if item.kind == TEXT]
    count = len(reading.text_runs.settings) if text else 0  # annotations come after these
    if not count or count > len(text) or (count < len(text) and not reading.annotations):
        return set(), np.empty(0, np.intp), np.empty((0, _GLYPH_COLUMNS), np.int32)
    del text[count:]
    is_plain = [item in plain for item in text]
    sure, owners, glyphs = lay_out(text, is_plain, reading.text_runs, cache, objects.page.file)
    places = np.array([order.get(item, -1) for item in text], np.intp)
    return {item for item, own in zip(text, sure, strict=True) if own}, places[owners], glyphs


def _with_rectangles(
    owners: NDArray[np.intp], table: NDArray[np.int32], rectangles: NDArray[np.int32]
) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """In the order of painting. Each rectangle comes as its owner and its box."""
    own, left, top, right, bottom = rectangles.T
    zeros = np.zeros_like(own)
    rows = np.column_stack([left, top, zeros - 1, zeros, right - left, zeros, bottom - top])
    owners = np.concatenate([owners, own])
    in_order = np.argsort(owners, kind="stable")
    return owners[in_order], np.concatenate([table, 2 * rows])[in_order]


class _Marks:
    """Where items paint, in their order. A colour of -1 is unlike any stamp's."""

    def __init__(self, items: Sequence[Item], colors: NDArray[np.int64]) -> None:
        marks = [item.marks for item in items]
        self._boxes = boxes_of([box for own in marks for box in own], _SPARE / 2)
        self._starts = np.cumsum([0, *map(len, marks)])
        self._colors = colors.repeat(np.diff(self._starts))

    def uncovered(self, wanted: NDArray[np.bool_], among: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Those that may be painted after all the rest: no later one of another colour touches."""
        above = np.empty(len(self._boxes), np.int64)
        _keep_uncovered(
            self._boxes, self._colors, self._starts, among, kept := wanted.copy(), above
        )
        return kept


@kernel
def _keep_uncovered(
    boxes: NDArray[np.float32],
    colors: NDArray[np.int64],
    starts: NDArray[np.int64],
    among: NDArray[np.bool_],
    kept: NDArray[np.bool_],
    above: NDArray[np.int64],
) -> None:
    count = 0
    for item in range(len(kept) - 1, -1, -1):
        for n in range(starts[item], starts[item + 1]):
            for at in range(count if kept[item] else 0):
                m = above[at]
                level = boxes[m, 1] < boxes[n, 3] and boxes[n, 1] < boxes[m, 3]
                beside = boxes[m, 0] < boxes[n, 2] and boxes[n, 0] < boxes[m, 2]
                if level and beside and colors[m] != colors[n]:
                    kept[item] = False
                    break
        if among[item] and not kept[item]:
            for n in range(starts[item], starts[item + 1]):
                above[count], count = n, count + 1
