"""Enlarges a picture onto a gray canvas, in its turn among PDFium's objects, ten times as fast."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box
from rip.support.compiled import kernel, uint16
from rip.support.scaling import Scaler, make_filter

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.painting.pictures import Picture

_ROWS = 128  # at a time, to stay in the processor's cache


@kernel
def _blend(on_white: Bytes, on_black: Bytes, out: Bytes, top: int, left: int) -> None:
    for y in range(len(on_white)):
        white, black, row = on_white[y], on_black[y], out[top + y, left:]
        for x in range(len(white)):
            through = uint16(uint16(max(white[x], black[x]) - black[x]) * row[x] + 128)
            row[x] = black[x] + (uint16(through + (through >> 8)) >> 8)


def _on_grounds(picture: Picture, box: Box, grounds: tuple[int, ...]) -> Bytes:
    """How it looks on white and on black tells how clear it is, whatever kind of mask it has."""
    pixels = np.empty((len(grounds), box.height, box.width), np.uint8)
    for own, ground in zip(pixels, grounds, strict=True):
        own[:] = ground
        picture.render(own[..., None], box.left, box.top)
    return pixels[:1] if np.array_equal(pixels[0], pixels[-1]) else pixels


def paste(picture: Picture, smooth: bool, canvas: Bytes, box: Box) -> None:
    """`canvas` is (1, rows, columns), and shows `box` of the page."""
    (kept, place), visible = picture.crop, picture.shown.within(box)
    if not (visible.width and visible.height):
        return
    part = visible.moved(-place.left, -place.top)
    down = make_filter(kept.height, place.height, part.top, part.bottom, smooth)
    scaler = Scaler(make_filter(kept.width, place.width, part.left, part.right, smooth), down)
    (left, right), (top, bottom) = scaler.columns, down.span(0, part.height)
    needed = Box(left, top, right, bottom)
    x, y = visible.left - box.left, visible.top - box.top
    if plain := picture.decoded(gray=True):
        pixels = plain.read(needed)[None, ..., 0]
    else:
        is_bare = canvas[0, y : y + part.height, x : x + part.width].min() == 255
        pixels = _on_grounds(picture, needed, (255,) if is_bare else (255, 0))
    for first in range(0, part.height, _ROWS):
        stop = min(first + _ROWS, part.height)
        start, end = down.span(first, stop)
        wide = np.empty((len(pixels), end - start, part.width), np.uint8)
        scaler.scale_across(np.ascontiguousarray(pixels[:, start - top : end - top]), wide, 0)
        if len(pixels) == 1:
            scaler.scale_down(wide, first, stop, canvas, y + first, x)
        else:
            both = np.empty((2, stop - first, part.width), np.uint8)
            scaler.scale_down(wide, first, stop, both, 0, 0)
            _blend(both[0], both[1], canvas[0], y + first, x)
