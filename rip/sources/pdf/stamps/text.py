"""Lays out the text that is sure to look the same when stamped from the glyph cache.

The content gives each run's characters, and PDFium its place and colour. A run is sure only where
the two agree on its bounds.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.sources.pdf.content.text_runs import Runs
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.objects import Item
from rip.sources.pdf.stamps.glyph_cache import UNDRAWN, GlyphCache, Style

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.sources.pdf.pdfium.files import PdfiumFile

_SMALLEST, _LARGEST = 50, 400  # dots to the em; PDFium has a cache of its own for smaller ones
_AGREE = 0.25  # dots


class LaidOut(NamedTuple):
    sure: list[bool]  # for each run
    # For each character that leaves a mark: its run, and the first columns of `Stamps.table`.
    owners: NDArray[np.intp]
    glyphs: NDArray[np.int32]


def lay_out(
    text: Sequence[Item], plain: Sequence[bool], runs: Runs, cache: GlyphCache, file: PdfiumFile
) -> LaidOut:
    """No glyph is drawn for the runs that are not `plain`."""
    sizes = np.array([calls.font_size(item.handle) for item in text])[:, None]
    own = np.array([calls.matrix(item.handle) for item in text]).reshape(-1, 3, 2)
    outer = np.array([item.holder.to_dots for item in text]).reshape(-1, 3, 2)
    to_dots = own[..., :1] * outer[:, None, 0] + own[..., 1:] * outer[:, None, 1]
    across, up, origins = to_dots[:, 0] * sizes, to_dots[:, 1] * sizes, to_dots[:, 2] + outer[:, 2]
    em_width, em_height = abs(across).sum(axis=1), abs(up).sum(axis=1)
    fits = (em_width > _SMALLEST) & (em_width < _LARGEST) & (em_height < _LARGEST) & plain
    numbers, styles = _styles(text, runs, fits, np.hstack([across, up]))

    lengths, firsts = np.diff(runs.starts), runs.starts[:-1]
    owners = np.arange(len(text)).repeat(lengths)
    keys, which = np.unique(numbers[owners] << 16 | runs.codes, return_inverse=True)
    found = [UNDRAWN] * int((keys < 0).sum())
    for style, (number, font) in styles.items():
        found += cache.glyphs(style, (keys[keys >> 16 == number] & 0xFFFF).tolist(), file, font)
    width, left, bottom, right, top, *in_cache = np.array(found, float).T[:, which]

    spaces = [(own.char_space, own.word_space * (own.code_bytes == 1)) for own in runs.settings]
    char_space, word_space = (np.array(spaces) / np.where(sizes, sizes, 1))[owners].T
    steps = np.where(numbers[owners] < 0, 0, width + char_space + word_space * (runs.codes == 32))
    along = np.cumsum(steps - runs.kerns / 1000) - steps  # in ems
    along -= along[firsts][owners]
    least, most = np.minimum.reduceat, np.maximum.reduceat
    corners = np.array([
        origins + x[:, None] * across + y[:, None] * up
        for x in (least(along + left, firsts), most(along + right, firsts))
        for y in (least(bottom, firsts), most(top, firsts))
    ])  # fmt: skip
    bounds = np.hstack([corners.min(axis=0), corners.max(axis=0)])
    agrees = (np.abs(bounds - [item.extent for item in text]) < _AGREE).all(axis=1)
    sure = agrees & (least(in_cache[0], firsts) >= 0)
    half_dots = np.floor(2 * (origins[owners] + along[:, None] * across[owners]))
    marks = sure[owners] & (in_cache[0] < in_cache[2])
    glyphs = np.column_stack([half_dots, *in_cache])[marks].astype(np.int32)
    return LaidOut(sure.tolist(), owners[marks], glyphs)


def _styles(
    text: Sequence[Item], runs: Runs, fits: NDArray[np.bool_], matrices: NDArray[np.float64]
) -> tuple[NDArray[np.int64], dict[Style, tuple[int, int]]]:
    """The number of each run's style, or -1; and each style with its number and PDFium's font."""
    styles: dict[Style, tuple[int, int]] = {}
    numbers = []
    rounded = map(tuple, matrices.round(2).tolist())
    for item, setting, fit, matrix in zip(text, runs.settings, fits.tolist(), rounded, strict=True):
        if fit and setting.is_sure:
            font = calls.font_of(item.handle)
            number, first_font = styles.setdefault((setting.font, matrix), (len(styles), font))
            numbers.append(number if font == first_font else -1)
        else:
            numbers.append(-1)
    return np.array(numbers, np.int64), styles
