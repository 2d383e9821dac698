"""Takes from PDFium the text that is sure to look the same when stamped from the glyph cache.

The content gives each run's characters, and PDFium its place and colour. A run is taken only where
the two agree on its bounds, and nothing clips it, blends it or lies over it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.model.drawing import Stamps
from rip.sources.pdf.content.text_runs import Runs
from rip.sources.pdf.glyphs.cache import Glyph, GlyphCache, Style
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.geometry import around, whole_dots
from rip.sources.pdf.pdfium.objects import BLACK, PATH, TEXT, Item, PageObjects
from rip.sources.pdf.pdfium.overlaps import boxes_of
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.sources.pdf.painting.painter import Painter
    from rip.sources.pdf.reader import PageReading

_SMALLEST, _LARGEST = 50, 400  # dots to the em; PDFium has a cache of its own for smaller ones
_AGREE = 0.25  # dots
_SPARE = 2  # dots
_MAX_ITEMS = 30_000
_UNDRAWN = Glyph(0, 0, 0, 0, 0, -1, 0, 0, 0, 0)


def take_stamps(
    painter: Painter, drawn: list[Item], reading: PageReading, cache: GlyphCache
) -> tuple[list[Item], Stamps | None]:
    """What PDFium must still draw, and the stamps."""
    objects = painter.objects
    text = [item for item in objects.items if item.kind == TEXT]
    if not text or len(drawn) > _MAX_ITEMS or reading.survey.has_loops or objects.clips_by_text:
        return drawn, None
    runs = reading.text_runs
    count = len(runs.settings)  # annotations come after the page's own text
    if not count or count > len(text) or (count < len(text) and not reading.annotations):
        return drawn, None
    text = text[:count]
    cache.make_room()
    places, glyphs, sure = _lay_out(objects, text, runs, cache)
    stamped = _uncovered(
        drawn, {x for x, own in zip(text, sure.tolist(), strict=True) if own}, reading
    )
    if not stamped:
        return drawn, None
    palette = {color: n for n, color in enumerate({item.fill for item in stamped})}
    chosen = np.array([palette[item.fill] if item in stamped else -1 for item in text])
    table = np.column_stack([np.floor(2 * places), glyphs, chosen.repeat(np.diff(runs.starts))])
    table = table[(table[:, -1] >= 0) & (table[:, 2] < table[:, 4])]
    colors = painter.channels_of(np.array(list(palette), np.int32))
    box = whole_dots(around(item.extent for item in stamped), _LARGEST / 8)
    stamps = Stamps(box, cache.runs, np.ascontiguousarray(table, np.int32), colors.astype(np.uint8))
    return [item for item in drawn if item not in stamped], stamps


def _is_plain(objects: PageObjects, item: Item) -> bool:
    if not item.fill or item.fill[3] != 255 or item.stroke or not item.is_opaque:
        return False
    if item.fill == BLACK and not item.holder.lends_black:
        return False
    clip, (left, top, right, bottom) = objects.clip(item), item.extent
    return bool(
        clip and clip[0] <= left and clip[1] <= top and right <= clip[2] and bottom <= clip[3]
    )


def _lay_out(
    objects: PageObjects, text: Sequence[Item], runs: Runs, cache: GlyphCache
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
    """Each character's place in dots and its runs in the cache, and which items are sure."""
    styles: dict[Style, tuple[int, int]] = {}  # each with its number and PDFium's font
    rows = []
    for item, setting in zip(text, runs.settings, strict=True):
        size, (a, b, c, d, x, y) = calls.font_size(item.handle), item.to_dots
        matrix = a, b, c, d = a * size, b * size, c * size, d * size
        fits = _SMALLEST < abs(a) + abs(b) < _LARGEST and abs(c) + abs(d) < _LARGEST
        if not (fits and setting.is_sure and _is_plain(objects, item)):
            rows.append((-1.0, *[0.0] * 8))
            continue
        style = Style(setting.font, (round(a, 2), round(b, 2), round(c, 2), round(d, 2)))
        font = calls.font_of(item.handle)
        number, first_font = styles.setdefault(style, (len(styles), font))
        spaces = setting.char_space / size, setting.word_space / size * (setting.code_bytes == 1)
        rows.append((number if font == first_font else -1, *matrix, x, y, *spaces))
    table, lengths, firsts = np.array(rows), np.diff(runs.starts), runs.starts[:-1]
    style_of, a, b, _, _, x, y, char_space, word_space = table.repeat(lengths, axis=0).T

    keys, which = np.unique(style_of.astype(np.int64) << 16 | runs.codes, return_inverse=True)
    found = [_UNDRAWN] * int((keys < 0).sum())
    for style, (number, font) in styles.items():
        codes = (keys[keys >> 16 == number] & 0xFFFF).tolist()
        found += cache.glyphs(style, codes, objects.page.file, font)
    glyphs = np.array(found, float)[which]

    steps = glyphs[:, 0] + char_space + word_space * (runs.codes == 32)
    along = np.cumsum(steps - runs.kerns / 1000) - steps  # in ems
    along -= along[firsts].repeat(lengths)
    left = np.minimum.reduceat(along + glyphs[:, 1], firsts)
    right = np.maximum.reduceat(along + glyphs[:, 3], firsts)
    bottom, top = (
        np.minimum.reduceat(glyphs[:, 2], firsts),
        np.maximum.reduceat(glyphs[:, 4], firsts),
    )
    corners = np.array([
        table[:, 5:7] + across[:, None] * table[:, 1:3] + up[:, None] * table[:, 3:5]
        for across in (left, right) for up in (bottom, top)
    ])  # fmt: skip
    bounds = np.hstack([corners.min(axis=0), corners.max(axis=0)])
    agrees = (np.abs(bounds - [item.extent for item in text]) < _AGREE).all(axis=1)
    sure = agrees & (np.minimum.reduceat(glyphs[:, 5], firsts) >= 0)
    return np.column_stack([x + along * a, y + along * b]), glyphs[:, 5:], sure


@kernel
def _keep_uncovered(
    boxes: NDArray[np.float32],
    colors: NDArray[np.int64],
    stamped: NDArray[np.bool_],
    above: NDArray[np.int64],
) -> None:
    count = 0
    for n in range(len(boxes) - 1, -1, -1):
        for at in range(count if stamped[n] else 0):
            m = above[at]
            level = boxes[m, 1] < boxes[n, 3] and boxes[n, 1] < boxes[m, 3]
            beside = boxes[m, 0] < boxes[n, 2] and boxes[n, 0] < boxes[m, 2]
            if level and beside and colors[m] != colors[n]:
                stamped[n] = False
                break
        if not stamped[n]:
            above[count], count = n, count + 1


def _uncovered(drawn: Sequence[Item], sure: set[Item], reading: PageReading) -> set[Item]:
    """Stamps go on top, so nothing that PDFium draws later may touch one, unless in its colour."""
    owners, extents, colors = [], [], []
    numbers: dict[object, int] = {}
    has_patterns = reading.survey.has_patterns  # their colours are not known
    for item in drawn:
        paints = {item.fill, item.stroke} - {None}
        is_flat = item in sure or (
            item.kind == PATH and not has_patterns and len(paints) == 1
            and item.holder.lends_black and item.is_opaque
        )  # fmt: skip
        color = numbers.setdefault(paints.pop(), len(numbers)) if is_flat else -1
        for box in item.marks:
            owners.append(item)
            extents.append(box)
            colors.append(color)
    stamped = np.array([item in sure for item in owners], bool)
    above = np.empty(len(owners), np.int64)
    _keep_uncovered(boxes_of(extents, _SPARE / 2), np.array(colors, np.int64), stamped, above)
    return {item for item, own in zip(owners, stamped.tolist(), strict=True) if own}
