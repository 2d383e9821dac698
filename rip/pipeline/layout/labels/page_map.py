"""A coarse map of a page: where its ink, its barcodes and its fold lines are."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PIL import Image

from rip.model.pages import Box, RasterRequest, SourcePage
from rip.pipeline.layout.geometry import around

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes
    from rip.pipeline.layout.geometry import Size

    Mask = NDArray[np.bool_]
    Sums = NDArray[np.float64]

CELLS_PER_INCH = 50
MM = CELLS_PER_INCH / 25.4  # in cells
_CELL = 4  # pixels; at 200 dpi a barcode's narrowest bars still show
_STRIP_ROWS = 256
_GRAIN, _RIPPLE = 25, 32  # levels: a scan's paper is not even, nor a JPEG's bar
_LONGEST_LABEL = 8.2 * CELLS_PER_INCH


class Code(NamedTuple):
    box: Box
    reads: str  # "across" or "down" for bars; "both" for a matrix code

    @property
    def is_large(self) -> bool:
        """As a parcel's must be. Receipts and invoices have lower ones."""
        short, long = sorted((self.box.width / MM, self.box.height / MM))
        return short * long >= 16 * 16 if self.reads == "both" else short >= 14


class PageMap(NamedTuple):
    """In cells."""

    ink: Mask  # without the fold lines
    ruled: Mask  # with them
    folds: list[Box]
    codes: list[Code]
    pixels: Mask  # the ink, `_CELL` times as finely

    def exact_edges(self, box: Box) -> list[float]:
        """Of the ink within the box."""
        inked = self.pixels[Box(*(edge * _CELL for edge in box)).slices]
        across, down = (np.flatnonzero(inked.any(axis=axis)) for axis in (0, 1))
        edges = (across[0], down[0], across[-1] + 1, down[-1] + 1)
        return [box[n % 2] + int(edge) / _CELL for n, edge in enumerate(edges)]


def map_page(page: SourcePage, size: Size) -> PageMap:
    """`size` is the page's, in inches."""
    gray = _on_white(_gray(page, size))
    pixels = gray < 255 - _GRAIN
    ruled = _cell_sums(pixels) > 0
    folds, ink = list[Box](), ruled.copy()
    # Along the page first, so that the sides of a border do not lengthen what lies between them.
    for is_down in (True, False) if size[0] < size[1] else (False, True):
        for fold in list(map(_transposed, _fold_rows(ink.T)) if is_down else _fold_rows(ink)):
            ink[fold.slices] = False
            folds.append(fold)
    is_dust = window_means(np.pad(ruled, 4), 9, 9) < 4.5 / 81  # it would close the white gaps
    return PageMap(ink & ~is_dust, ruled & ~is_dust, folds, _codes(gray), pixels)


def _on_white(gray: Bytes) -> Bytes:
    """A scan's paper is gray."""
    paper = max(int(np.median(gray[::8, ::8])), 160)
    levels = np.minimum(np.arange(256) * 255 // paper, 255).astype(np.uint8)
    return gray if paper == 255 else levels[gray]


def _gray(page: SourcePage, size: Size) -> Bytes:
    width, height = (round(inches * CELLS_PER_INCH) * _CELL for inches in size)
    raster = page.raster(RasterRequest(False, *(page.pixels or (width, height)), True))
    gray = np.empty((raster.height, raster.width), np.uint8)
    for top in range(0, raster.height, _STRIP_ROWS):
        pixels = raster.read(Box(0, top, raster.width, min(top + _STRIP_ROWS, raster.height)))
        channels = ~pixels if raster.space == "cmyk" else pixels[..., :3]
        gray[top : top + _STRIP_ROWS] = np.minimum.reduce(channels.transpose(2, 0, 1))
    return np.asarray(Image.fromarray(gray).resize((width, height), Image.Resampling.BOX))


def _cell_sums(pixels: Bytes | Mask) -> NDArray[np.uint16]:
    rows = sum(pixels[n::_CELL].astype(np.uint16) for n in range(_CELL))
    return np.asarray(sum(np.asarray(rows)[:, n::_CELL] for n in range(_CELL)))


def window_means(cells: NDArray[np.generic], rows: int, columns: int) -> Sums:
    """Of each window that lies whole within `cells`, by its top left corner."""
    total = np.pad(cells.cumsum(0, np.float64).cumsum(1), ((1, 0), (1, 0)))
    strips = total[rows:] - total[:-rows]
    return np.asarray((strips[:, columns:] - strips[:, :-columns]) / (rows * columns))


def runs(line: Mask) -> list[list[int]]:
    """The start and stop of each run of True."""
    padded = np.concatenate(([False], line, [False]))
    found: list[list[int]] = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2).tolist()
    return found


def _transposed(box: Box) -> Box:
    return Box(box.top, box.left, box.bottom, box.right)


def _fold_rows(ink: Mask) -> Iterator[Box]:
    """Thin lines that are no part of a label: dashed, alone in mid-page, or too long for one."""
    height, width = ink.shape
    for top, bottom in runs(np.asarray(ink.mean(axis=1) > 0.3)):
        if bottom - top > 1.6 * MM:
            continue
        dashes = runs(np.asarray(ink[top:bottom].any(axis=0)))
        left, right = dashes[0][0], dashes[-1][1]
        near = np.vstack((ink[max(0, top - 2) : top], ink[bottom : bottom + 2]))
        beside = np.asarray(near.any(axis=0))
        if right - left < 0.7 * width or beside.mean() > 0.25:
            continue
        is_free = not (beside[left : left + 2].any() or beside[right - 2 : right].any())
        is_in_middle = abs(top / height - 0.5) < 0.1
        lengths = np.diff(dashes).ravel()
        if len(dashes) > 15:  # a caption or scissors may break a dashed line
            usual = np.median(lengths)  # a line of small print has words of all lengths
            regular = lengths[abs(lengths - usual) <= 1 + usual / 8].sum() > 0.7 * lengths.sum()
            period = np.median(np.diff([start for start, _ in dashes]))
            is_whole = len(dashes) * period > 0.7 * (right - left)
            crosses = is_in_middle and right - left > 0.8 * width  # as no label's frame does
            is_fold = regular and is_whole and (is_free or crosses)
        else:
            is_whole = lengths.max() > 0.9 * (right - left)
            is_fold = is_whole and ((is_free and is_in_middle) or lengths.max() > _LONGEST_LABEL)
        if is_fold:
            yield Box(left, top, right, bottom)


def _codes(gray: Bytes) -> list[Code]:
    """By texture: bars change one way only, and a matrix code both ways with no line of white."""
    dark = _cell_sums(~gray) / (255 * _CELL**2)
    across, down = (_edges_per_mm(gray, axis) for axis in (1, 0))
    codes = [Code(box, "across") for box in _bars(dark, across, down)]
    codes += [Code(_transposed(box), "down") for box in _bars(dark.T, down.T, across.T)]
    return codes + [Code(box, "both") for box in _matrices(dark, across, down)]


def _matrices(dark: Sums, across: Sums, down: Sums) -> list[Box]:
    side = round(9 * MM)
    shares, *edges = (window_means(cells, side, side) for cells in (dark, across, down))
    is_code = (abs(shares - 0.5) < 0.12) & (np.minimum(*edges) > 0.3)
    if is_code.any():  # bold type is as dark and as busy, but has white between its lines
        for rows, columns in ((1, side), (side, 1)):
            is_code &= window_means(window_means(dark, rows, columns) < 0.1, columns, rows) == 0
    return [box for box in _patches(is_code, side, side) if min(box.width, box.height) > side + 2]


def _edges_per_mm(gray: Bytes, axis: int) -> Sums:
    before = np.roll(gray, 1, axis)
    steps = np.maximum(gray, before) - np.minimum(gray, before)
    return np.asarray(_cell_sums(steps * (steps > _RIPPLE)) * (MM / _CELL / 255))


def _bars(dark: Sums, across: Sums, down: Sums) -> list[Box]:
    rows, columns = round(4 * MM), round(14 * MM)
    shares, along, against = (window_means(x, rows, columns) for x in (dark, across, down))
    is_bars = (along > 0.5) & (against < 0.06 * along) & (shares > 0.3) & (shares < 0.8)
    boxes = []
    for box in _patches(is_bars, rows, columns):  # the windows reach past the first and last bars
        barred = np.flatnonzero(across[box.slices].mean(axis=0) > 0.3) + box.left
        boxes.append(box._replace(left=int(barred[0]), right=int(barred[-1]) + 1))
    return [box for box in boxes if box.width > 15 * MM]


def _patches(corners: Mask, rows: int, columns: int) -> list[Box]:
    """The boxes round each group of overlapping windows."""
    boxes: list[Box] = []
    for y in np.flatnonzero(corners.any(axis=1)).tolist():
        for left, right in runs(corners[y]):
            box = Box(left, y, right + columns - 1, y + rows)
            for other in [x for x in boxes if x.bottom > y + 1 and x.within(box).width]:
                boxes.remove(other)
                box = around([box, other])
            boxes.append(box)
    return boxes
