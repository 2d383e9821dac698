"""Copies PDFium's pixels in any order. This is apart from its callers, which do without numpy."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.model.inks import LUMA
from rip.support.compiled import inline, kernel, uint32, uint64

if TYPE_CHECKING:
    from rip.model.pages import Bytes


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
def gather(data: Bytes, start: int, down: int, across: int, is_gray: bool, out: Bytes) -> None:
    """`out` is gray, or RGB and a spare byte."""
    for y in range(len(out)):
        if across == 3:  # a constant stride lets the compiler use vectors
            _gather_row(data, start + y * down, 3, 1, out[y])
        elif across == 1:
            _gather_row(data, start + y * down, 1, 0, out[y])
        else:
            _gather_row(data, start + y * down, across, 0 if is_gray else 1, out[y])
