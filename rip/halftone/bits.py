"""Small pieces that the halftone engines share: packing, noise, and screening a whole picture."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.model.inks import INKS
from rip.support.compiled import inline, int64, uint16, uint32

if TYPE_CHECKING:
    from rip.halftone import Screen
    from rip.model.pages import Bytes

LINEAR = np.arange(256, dtype=np.uint16) * np.uint16(257)
_BAND_ROWS = 128


def ink_seed(seed: int, ink: str) -> int:
    """Each ink has noise of its own, so that light tints do not pile up on the same dots."""
    return seed * len(INKS) + (INKS.index(ink) if ink in [*INKS] else zlib.crc32(ink.encode()) >> 2)


@inline
def noise(x: int, y: int, seed: int) -> int:
    """From 0 to 65535, fixed by the place alone, so that bands and threads cannot change it."""
    mixed = uint32(x * 0x3C6EF35F + y * 0x2545F491 + seed * 0x1B873593 & 0xFFFFFFFF)
    mixed = uint32(int64(mixed ^ mixed >> 16) * 0x45D9F3B & 0xFFFFFFFF)
    mixed = uint32(int64(mixed ^ mixed >> 15) * 0x2C1B3C6D & 0xFFFFFFFF)
    return int64(uint16((mixed ^ mixed >> 16) & 0xFFFF))


def pack(dots: Bytes, out: Bytes) -> None:
    out[...] = np.packbits(dots, axis=1)


def screen_picture(
    screen: Screen, amounts: Bytes, progress: Callable[[float], None] = lambda _: None
) -> Bytes:
    """A byte for each dot of a 2-D array of amounts: 1 for ink."""
    height, width = amounts.shape
    screener, dots = screen.start(width), np.empty((height, width), np.uint8)
    rows = -(-_BAND_ROWS // screen.block) * screen.block
    for top in range(0, height, rows):
        packed = np.empty((min(rows, height - top), (width + 7) // 8), np.uint8)
        screener(top, np.ascontiguousarray(amounts[top : top + rows + screen.lookahead]), packed)
        dots[top : top + rows] = np.unpackbits(packed, axis=1, count=width)
        progress(min(1.0, (top + rows) / height))
    return dots
