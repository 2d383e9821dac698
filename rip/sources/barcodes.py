"""Finds the barcodes in a picture, and the bars that would print them best on another grid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.pages import Box
from rip.sources.bars import MIN_BARS, barcodes_among, fit_bars

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Floats = NDArray[np.float64]

_STEP_DOTS = 8  # between the rows that are searched; a barcode is at least twice as high
_NOISE = 56  # levels along a bar, as a JPEG has
_JPEG_BLOCK = 8
_BLACK, _PAPER = 64, 224
_MODULES_TRIED = 800
_ODD_LENGTH = 0.2  # modules; an unusual length counts as much as an edge that is this far off
_MOST_MOVED = 0.6  # of a narrow bar


class Barcode(NamedTuple):
    """In dots."""

    box: Box
    bars: Bytes  # (1, columns) or (rows, 1): 255 for a bar


def find_barcodes(gray: Bytes, zoom_x: float, zoom_y: float) -> list[Barcode]:
    """Black ones on white, level or upright. The zooms are dots to a pixel."""
    turned = [
        Barcode(Box(box.top, box.left, box.bottom, box.right), bars.T)
        for box, bars in _with_upright_bars(gray.T, zoom_y, zoom_x)
    ]
    return [*_with_upright_bars(gray, zoom_x, zoom_y), *turned]


def _with_upright_bars(gray: Bytes, zoom_x: float, zoom_y: float) -> Iterator[Barcode]:
    done: list[Box] = []
    for y, left, right in _striped(gray, max(2, round(_STEP_DOTS / zoom_y))):
        profile = gray[y, left:right]
        for first, stop in _groups(profile):
            first, stop = left + first, left + stop
            if any(x.top <= y < x.bottom and x.left < stop and first < x.right for x in done):
                continue
            top, bottom = _rows_like(gray[:, first:stop], y)
            done.append(Box(first, top, stop, bottom))
            mean = gray[top : bottom : -(-(bottom - top) // 16), first:stop].mean(axis=0)
            if mean.min() > _BLACK or mean.max() < _PAPER:
                continue
            if len(edges := _edges(mean)) < MIN_BARS:
                continue
            edges = (first + _evened(edges)) * zoom_x
            top, bottom = round(top * zoom_y), round(bottom * zoom_y)
            for bars in barcodes_among([(low, high) for low, high in edges.tolist()], bottom - top):
                start, end = int(bars[0][0]) - 1, int(bars[-1][1]) + 3
                start -= _clear(gray[y, : max(0, int(start / zoom_x))][::-1], zoom_x)
                end += _clear(gray[y, int(end / zoom_x) :], zoom_x)
                row = np.zeros((1, end - start), np.uint8)
                for low, high in fit_bars(bars):
                    row[0, max(0, low - start) : high - start] = 255
                yield Barcode(Box(start, top, end, bottom), row)


def _clear(beside: Bytes, zoom: float) -> int:
    """How many dots of the quiet zone to wipe, for a JPEG leaves ripples there."""
    near = beside[: round(_JPEG_BLOCK / min(1, zoom))]
    return int(zoom * len(near)) if near.min(initial=255) > 255 - _NOISE else 0


def _striped(gray: Bytes, step: int) -> Iterator[tuple[int, int, int]]:
    """Each row and range of columns where many bars go on unchanged for a step."""
    rows = gray[:: step // 2].astype(np.int16)
    changes = np.abs(rows[1:] - rows[:-1]) > _NOISE
    changes, dark = changes[:-1:2] | changes[1::2], rows[1:-1:2] < 128
    starts = dark[:, 1:] & ~dark[:, :-1] & ~changes[:, 1:]
    for n in np.flatnonzero(np.count_nonzero(starts, axis=1) >= MIN_BARS).tolist():
        breaks = np.r_[-1, np.flatnonzero(changes[n]), gray.shape[1]]
        counts = np.diff(np.searchsorted(np.flatnonzero(starts[n]), breaks))
        for at in np.flatnonzero(counts >= MIN_BARS - 1).tolist():
            yield (2 * n + 1) * (step // 2), int(breaks[at]) + 1, int(breaks[at + 1])


def _runs(profile: Bytes | Floats) -> NDArray[np.intp]:
    return np.flatnonzero(np.diff(np.r_[False, profile < 128, False])).reshape(-1, 2)


def _groups(profile: Bytes) -> Iterator[tuple[int, int]]:
    """The ranges of bars that lie close together, with a little paper on each side."""
    runs = _runs(profile)
    usual = int(np.median(runs[:, 1] - runs[:, 0]))
    apart = np.flatnonzero(runs[1:, 0] - runs[:-1, 1] > 5 * usual + 1) + 1
    for group in np.split(runs, apart):
        if len(group) >= MIN_BARS:
            yield max(0, int(group[0, 0]) - usual), min(len(profile), int(group[-1, 1]) + usual)


def _rows_like(gray: Bytes, y: int) -> tuple[int, int]:
    def reach(rows: Bytes) -> int:
        for first in range(0, len(rows), 64):
            part = rows[first : first + 64].astype(np.int16)
            if (differs := (np.abs(part - gray[y]) > 2 * _NOISE).any(axis=1)).any():
                return first + int(differs.argmax())
        return len(rows)

    return y + 1 - reach(gray[y::-1]), y + reach(gray[y:])


def _edges(profile: Floats) -> Floats:
    """Each bar's two, to a part of a pixel: by the ink between its middle and the spaces'."""
    runs = _runs(profile)
    ink = np.r_[0, np.cumsum(((240 - profile) / 225).clip(0, 1))]
    middles = runs.mean(axis=1)
    spaces = np.r_[0, (runs[1:, 0] + runs[:-1, 1]) / 2, len(profile)]
    at_bars, at_spaces = (np.interp(at, np.arange(len(ink)), ink) for at in (middles, spaces))
    return np.column_stack([middles - at_bars + at_spaces[:-1], middles + at_spaces[1:] - at_bars])


def _evened(edges: Floats) -> Floats:
    """Takes out what the picture's own grid has done to bars and spaces that were equal."""
    widths = np.diff(edges.ravel())
    narrow = widths[widths < 1.6 * np.quantile(widths, 0.15)].mean()

    # Two widths must fit closely, or they would be taken for a code in modules.
    for model, leeway in ((_in_two_widths(edges), 0.48), (_in_modules(edges, narrow), 0.65)):
        errors, evened = model - edges, np.diff(model.ravel())
        errors -= errors.mean(axis=0)  # all bars may have spread alike
        moved, widened = np.abs(errors).max(), np.abs(np.diff(errors.ravel())).max()
        if moved < _MOST_MOVED * evened.min() and widened < leeway * evened.min():
            return model
    bars = widths[::2]
    alike = np.abs(bars - bars[:, None]) < 0.25 * narrow
    halves = alike @ bars / alike.sum(axis=1) / 2
    return np.asarray(edges.mean(axis=1, keepdims=True) + np.c_[-halves, halves])


def _in_modules(edges: Floats, narrow: float) -> Floats:
    """As in Code 128 and EAN. The module is a period of the bars' left edges and of their right."""
    modules = narrow * np.linspace(0.75, 1.3, _MODULES_TRIED)
    places = edges / modules[:, None, None]
    offsets = np.angle(np.exp(2j * np.pi * places).sum(axis=1)) / (2 * np.pi)
    offsets[:, 1] -= np.rint(offsets[:, 1] - offsets[:, 0])
    places -= offsets[:, None]
    whole = np.rint(places)
    # At about two pixels to a module, a bar of five may be two or three: the length decides.
    signs = (len(edges) - 1) / 3
    usual = (11 * signs + 2, 9 * signs + 1, {30: 95, 22: 67}.get(len(edges), 0))  # 128, 93, EAN
    is_odd = ~np.isin(whole[:, -1, 1] - whole[:, 0, 0], usual)
    best = (np.abs(places - whole).max(axis=(1, 2)) + _ODD_LENGTH * is_odd).argmin()
    return np.asarray((whole[best] + offsets[best].mean()) * modules[best])


def _in_two_widths(edges: Floats) -> Floats:
    """As in Code 39 and ITF, whose wide bars may be any multiple of the narrow."""
    widths = np.diff(edges.ravel())
    is_wide = widths > np.quantile(widths, (0.1, 0.9)).mean()
    means = np.bincount(is_wide, widths) / np.bincount(is_wide).clip(1)
    model = np.r_[0, np.cumsum(means[is_wide.astype(int)])].reshape(-1, 2)
    return np.asarray(model + (edges - model).mean())
