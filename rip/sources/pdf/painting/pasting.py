"""Enlarges a picture onto a gray canvas, in its turn among PDFium's objects, ten times as fast."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box
from rip.sources.pdf.painting.pictures import Enlarged
from rip.support.compiled import kernel, uint16
from rip.support.scaling import Scaler, make_filter

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes
    from rip.sources.pdf.pdfium.objects import PageObjects

_ROWS = 128  # at a time, to stay in the processor's cache


@kernel
def _blend(on_white: Bytes, on_black: Bytes, out: Bytes, top: int, left: int) -> None:
    for y in range(len(on_white)):
        white, black, row = on_white[y], on_black[y], out[top + y, left:]
        for x in range(len(white)):
            through = uint16(uint16(max(white[x], black[x]) - black[x]) * row[x] + 128)
            row[x] = black[x] + (uint16(through + (through >> 8)) >> 8)


@kernel
def _copy_runs(
    runs: NDArray[np.int32], pixels: Bytes, x: int, y: int, out: Bytes, out_x: int, out_y: int
) -> None:
    """Each array comes with the place of its first dot on the page."""
    for n in range(len(runs)):
        row, start, stop = runs[n, 0], max(runs[n, 1], x), min(runs[n, 2], x + pixels.shape[1])
        if y <= row < y + len(pixels) and start < stop:
            source, target = pixels[row - y, start - x :], out[row - out_y, start - out_x :]
            for column in range(stop - start):
                target[column] = source[column]


def _on_grounds(
    objects: PageObjects, picture: Enlarged, box: Box, grounds: tuple[int, ...]
) -> Bytes:
    """How it looks on white and on black tells how clear it is, whatever kind of mask it has."""
    renderings = [picture.in_gray(objects, box, ground) for ground in grounds]
    if renderings[0] == renderings[-1]:
        del renderings[1:]
    return np.stack([np.frombuffer(own, np.uint8).reshape(-1, box.width) for own in renderings])


def paste(objects: PageObjects, picture: Enlarged, smooth: bool, canvas: Bytes, box: Box) -> None:
    """`canvas` is (1, rows, columns), and shows `box` of the page."""
    place, visible = picture.place, picture.shown.within(box)
    if not (visible.width and visible.height):
        return
    part = visible.moved(-place.left, -place.top)
    width, height = picture.kept.width, picture.kept.height
    down = make_filter(height, place.height, part.top, part.bottom, smooth)
    scaler = Scaler(make_filter(width, place.width, part.left, part.right, smooth), down)
    (left, right), (top, bottom) = scaler.columns, down.span(0, part.height)
    needed = Box(left, top, right, bottom)
    x, y = visible.left - box.left, visible.top - box.top
    if plain := picture.decoded(objects):
        pixels = plain.in_gray().read(needed)[None, ..., 0]
    else:
        is_bare = canvas[0, y : y + part.height, x : x + part.width].min() == 255
        pixels = _on_grounds(objects, picture, needed, (255,) if is_bare else (255, 0))
    for first in range(0, part.height, _ROWS):
        stop = min(first + _ROWS, part.height)
        start, end = down.span(first, stop)
        wide = np.empty((len(pixels), end - start, part.width), np.uint8)
        scaler.scale_across(np.ascontiguousarray(pixels[:, start - top : end - top]), wide, 0)
        if picture.runs is not None:
            unclipped = np.empty((1, stop - first, part.width), np.uint8)
            scaler.scale_down(wide, first, stop, unclipped, 0, 0)
            corner = visible.left, visible.top + first
            _copy_runs(picture.runs, unclipped[0], *corner, canvas[0], box.left, box.top)
        elif len(pixels) == 1:
            scaler.scale_down(wide, first, stop, canvas, y + first, x)
        else:
            both = np.empty((2, stop - first, part.width), np.uint8)
            scaler.scale_down(wide, first, stop, both, 0, 0)
            _blend(both[0], both[1], canvas[0], y + first, x)
