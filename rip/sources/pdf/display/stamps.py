"""Takes text and rectangles from PDFium, which fills every large glyph anew, to be stamped."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rip.sources.pdf.display.columns import BLACK, MARK, PATH, TEXT, Table, joined, table
from rip.sources.pdf.pdfium.geometry import FAR, grown, mapped, overlaps, whole_dots
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from rip.sources.pdf.content.shown import Shown
    from rip.sources.pdf.display.display_list import DisplayList
    from rip.sources.pdf.display.glyph_cache import GlyphCache

MAX_COMPARISONS = 200_000_000  # of marks; the objects that are beneath the rest stay with PDFium
# Dots to the em. PDFium has a cache of its own up to 50, which is 12 points at 300 dpi.
_SMALLEST, _LARGEST = 50.5, 400
_AGREE = 0.25  # dots
_ROUNDING = 0.002  # dots, which PDFium's single precision does not see
_MIXERS = np.array([0x1F3D5B79A1C3E5, 0x2B7E151628AED3, 0x3243F6A8885A31, 0x6A09E667F3BCC9])


def take_stamps(
    page: DisplayList, drawn: Any, shown: Shown, cache: GlyphCache, has_patterns: bool
) -> tuple[Any, list[tuple[Any, Any]]]:
    """What PDFium must still draw; and groups of stamps, as their owners and `Stamps.table`.

    An object is stamped where nothing that PDFium draws lies over it. Colours are as in the display
    list. Black that may come last is a group apart.
    """
    objects = page.objects
    fills, strokes, kinds = objects["fill"], objects["stroke"], objects["kind"]
    is_flat = page.mask(drawn) & objects["is_opaque"] & ((kinds == TEXT) | (kinds == PATH))
    for colors in (fills, strokes):
        is_flat &= (colors == 0) | (colors >= BLACK + ~objects["is_color_known"])  # with full alpha
    is_flat &= np.where(kinds == TEXT, strokes == 0, not has_patterns)
    is_plain = is_flat & ~objects["has_shaped_clip"]
    text, owners, glyphs = _lay_out(page, is_plain, shown, cache)
    rectangles = _rectangles(page, is_plain)
    is_sure = page.mask(text) | page.mask(rectangles["owner"])
    # Glyphs and PDFium's own edges may reach a dot further than their bounds.
    others = page.marks(drawn[~page.mask(rectangles["owner"])[drawn]])
    is_one_color = (fills == 0) | (strokes == 0) | (fills == strokes)
    is_known = is_sure | (is_flat & is_one_color & (kinds == PATH))
    others["color"] = np.where(is_known, fills | strokes, -1)[others["owner"]]
    others["box"] = grown(others["box"], 1.5)
    marks = joined(others, rectangles)
    clips = overlaps(whole_dots(objects["clip"]), page.whole)
    boxes = overlaps(marks["box"], clips[marks["owner"]]).astype(np.float32)
    is_stamped = _uncovered(boxes, marks["color"], marks["owner"], is_sure)
    kept = is_stamped[marks["owner"]]
    marks, boxes = marks.compress(kept), boxes[kept]
    is_last = _uncovered(boxes, marks["color"], np.arange(len(marks)), marks["color"] == BLACK)
    # Each stamp comes from a mark: a rectangle from its own, and a glyph from its text's.
    is_box, kept = kinds[marks["owner"]] == PATH, is_stamped[owners]
    which = np.append(np.searchsorted(marks["owner"], owners[kept]), is_box.nonzero()[0])
    order = np.argsort(which, kind="stable")
    shapes, which = np.vstack([glyphs[kept], _as_stamps(boxes[is_box])])[order], which[order]
    owners, is_last = marks["owner"][which], is_last[which]
    stamps = np.column_stack([shapes, marks["color"][which], clips[owners]])
    groups = [(owners[own], stamps[own]) for own in (~is_last, is_last) if own.any()]
    return drawn[~is_stamped[drawn]], groups


def _as_stamps(boxes: Any) -> Any:
    left, top, right, bottom = 2 * boxes.T.astype(np.int64)
    zeros = np.zeros_like(left)
    return np.column_stack([left, top, zeros - 1, zeros, right - left, zeros, bottom - top])


def _rectangles(page: DisplayList, wanted: Any) -> Table:
    """PDFium rounds a filled one's width up, and the end that is covered less gives way."""
    objects = page.objects
    rows = (wanted & objects["is_rectangle"] & (objects["stroke"] == 0)).nonzero()[0]
    low, high = objects["bounds"][rows, :2], objects["bounds"][rows, 2:]
    first, stop = np.floor(low + _ROUNDING), np.ceil(high - _ROUNDING)
    size = np.maximum(1, np.ceil(high - low - _ROUNDING))
    first += (stop - first > size) & (low - first > stop - high + _ROUNDING)
    filled = table(
        MARK, owner=rows, box=np.hstack([first, first + size]), color=objects["fill"][rows]
    )
    return joined(filled, page.rectangles.compress(wanted[page.rectangles["owner"]]))


def _uncovered(boxes: Any, colors: Any, owners: Any, wanted: Any) -> Any:
    """The owners that may be painted after all the rest: no later one of another colour touches."""
    kept, above = wanted.copy(), np.empty((4, len(boxes)), np.float32)
    colors = np.where(colors < 0, 0, colors).astype(np.uint32)
    _keep_uncovered(
        boxes, colors, owners.copy(), kept, above, np.empty_like(colors), MAX_COMPARISONS
    )
    return kept


@kernel
def _keep_uncovered(
    boxes: Any, colors: Any, owners: Any, kept: Any, above: Any, their_colors: Any, room: int
) -> None:
    count, stop = 0, len(boxes)
    lefts, tops, rights, bottoms = above[0], above[1], above[2], above[3]
    for n in range(len(boxes) - 1, -1, -1):
        (left, top, right, bottom), color, owner, covers = boxes[n], colors[n], owners[n], False
        room -= count * kept[owner]
        for m in range(count if kept[owner] and room > 0 else 0):  # no branches, for vectors
            is_level = (tops[m] < bottom) & (top < bottoms[m])
            covers |= (
                is_level & (lefts[m] < right) & (left < rights[m]) & (their_colors[m] != color)
            )
        kept[owner] &= room > 0 and not covers
        if n == 0 or owners[n - 1] != owner:
            for m in range(n, n if kept[owner] else stop):
                lefts[count], tops[count], rights[count], bottoms[count] = boxes[m]
                their_colors[count], count = colors[m], count + 1
            stop = n


def _lay_out(
    page: DisplayList, is_plain: Any, shown: Shown, cache: GlyphCache
) -> tuple[Any, Any, Any]:
    """The text that is sure to look the same; and the owner and row of each of its glyphs.

    The content gives each run's characters, and PDFium its place and colour. A run is sure only
    where the two agree on its bounds.
    """
    objects = page.objects
    text = (objects["kind"] == TEXT).nonzero()[0]
    ems = objects["matrix"][text, :4] * objects["font_size"][text, None]
    width, height = abs(ems[:, :2]).sum(axis=1), abs(ems[:, 2:]).sum(axis=1)
    fits = is_plain[text] & (width > _SMALLEST) & (width < _LARGEST) & (height < _LARGEST)
    nothing = text[:0], text[:0], np.empty((0, 7), np.int64)
    if not fits.any():
        return nothing
    runs, characters = shown.text()
    if len(runs) != len(text):
        return nothing
    fonts, handles, code_bytes = (
        runs["font"],
        np.zeros(len(shown.fonts), np.int64),
        shown.code_bytes(),
    )
    handles[fonts] = objects["font"][text]
    if (handles[fonts] != objects["font"][text]).any():  # the two are out of step
        return nothing
    fits &= (code_bytes[fonts] > 0) & (runs["is_patterned"] == 0)
    runs["word_space"] *= code_bytes[fonts] == 1
    ems = np.where(fits[:, None], ems, 0).round(2)
    mixed = np.rint(100 * ems).astype(np.int64) @ _MIXERS + fonts * fits
    _, firsts, styles = np.unique(mixed, return_index=True, return_inverse=True)
    lengths = np.diff(runs["stop"], prepend=0)
    keys, which = np.unique(styles.repeat(lengths) << 16 | characters["code"], return_inverse=True)
    ends, codes = np.searchsorted(keys, np.arange(len(firsts) + 1) << 16), (keys & 0xFFFF).tolist()
    rows, names = np.zeros(len(keys), np.int64), dict[int, str]()
    cache.make_room()
    for run, first, stop in zip(firsts.tolist(), ends.tolist(), ends[1:].tolist(), strict=False):
        if fits[run]:
            if (font := int(fonts[run])) not in names:
                names[font] = repr(shown.fonts[font])
            style = names[font], tuple(ems[run].tolist())
            rows[first:stop] = cache.rows(
                style, codes[first:stop], page.page.file, int(handles[font])
            )
    out = np.empty((len(characters), 8), np.int64)
    out = out[: _place(objects, text, runs, characters, cache.glyphs, rows[which], fits, out)]
    return text[fits], out[:, 7], out[:, :7]


@kernel
def _place(
    objects: Table,
    text: Any,
    runs: Table,
    characters: Table,
    glyphs: Table,
    rows: Any,
    is_sure: Any,
    out: Any,
) -> int:
    count = 0
    for n, run in enumerate(runs):
        item, first, before = objects[text[n]], runs[n - 1].stop if n else 0, count
        size, (a, b, c, d, x, y) = item.font_size, item.matrix
        a, b, c, d, along = a * size, b * size, c * size, d * size, 0.0  # from here on, in ems
        left, low, right, high = np.inf, np.inf, -np.inf, -np.inf
        for at in range(first, run.stop if is_sure[n] else first):
            glyph, along = glyphs[rows[at]], along - characters[at].kern / 1000
            left, right = min(left, along + glyph.box[0]), max(right, along + glyph.box[2])
            low, high = min(low, glyph.box[1]), max(high, glyph.box[3])
            is_sure[n] &= glyph.runs[0] >= 0
            if 0 <= glyph.runs[0] < glyph.runs[2]:
                row, count = out[count], count + 1
                row[0], row[1] = np.floor(2 * (x + along * a)), np.floor(2 * (y + along * b))
                row[2], row[3], row[4], row[5], row[6] = glyph.runs
                row[7] = text[n]
            along += (
                glyph.width + (run.char_space + run.word_space * (characters[at].code == 32)) / size
            )
        found = mapped((left, low, right, high), (a, b, c, d, x, y))
        for side in range(4):
            is_sure[n] &= abs(found[side] - item.bounds[side]) < _AGREE and right - left < FAR
        count = count if is_sure[n] else before
    return count
