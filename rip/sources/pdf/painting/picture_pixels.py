"""A picture's pixels as a raster. It is not a `Picture`, which would add Pillow's import."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.model.inks import LUMA
from rip.model.pages import Box, ColorSpace, Edges
from rip.sources.picture_kind import PictureKind, picture_kind
from rip.support.compiled import inline, kernel, uint32, uint64

if TYPE_CHECKING:
    from rip.model.pages import Bytes


class PicturePixels:
    icc: bytes | None = None
    concurrent = True

    def __init__(self, pixels: Any, data: Bytes, gray: bool, one_bit: bool = False) -> None:
        """`pixels` is a view of `data`, with gray or with blue, green and red."""
        self._data, self._steps, self._one_bit = data, pixels.strides[:2], one_bit
        self._start, self._is_gray = pixels.ctypes.data - data.ctypes.data, pixels.shape[2] == 1
        self.height, self.width = pixels.shape[:2]
        self.space: ColorSpace = "gray" if gray or self._is_gray else "rgb"
        self.marked = Box(0, 0, self.width, self.height)

    @functools.cached_property
    def kind(self) -> PictureKind:
        return picture_kind(self.read, self.width, self.height, self.space, self._one_bit)

    @property
    def edges(self) -> Edges:
        return self.kind.edges

    def read(self, box: Box) -> Bytes:
        out = np.empty((box.height, box.width, 1 if self.space == "gray" else 4), np.uint8)
        start = self._start + box.top * self._steps[0] + box.left * self._steps[1]
        _gather(self._data, start, self._steps[0], self._steps[1], self._is_gray, out)
        return out

    def has_marks_outside(self, box: Box) -> bool:
        return False  # the page answers for it


@inline
def _gather_row(data: Bytes, first: int, across: int, step: int, row: Bytes) -> None:
    if row.shape[1] == 4:
        for x in range(len(row)):
            at = first + x * across
            row.flat[4 * x] = data[uint64(at + 2 * step)]
            row.flat[4 * x + 1] = data[uint64(at + step)]
            row.flat[4 * x + 2], row.flat[4 * x + 3] = data[uint64(at)], 255
    else:
        for x in range(len(row)):
            at = first + x * across
            total = LUMA[2] * data[uint64(at)] + LUMA[1] * data[uint64(at + step)]
            row.flat[x] = uint32(total + LUMA[0] * data[uint64(at + 2 * step)] + 32768) >> 16


@kernel
def _gather(data: Bytes, start: int, down: int, across: int, is_gray: bool, out: Bytes) -> None:
    """`out` is gray, or RGB and a spare byte."""
    for y in range(len(out)):
        if across == 3:  # a constant stride lets the compiler use vectors
            _gather_row(data, start + y * down, 3, 1, out[y])
        elif across == 1:
            _gather_row(data, start + y * down, 1, 0, out[y])
        else:
            _gather_row(data, start + y * down, across, 0 if is_gray else 1, out[y])
