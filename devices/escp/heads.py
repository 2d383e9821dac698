"""The two ways to send a pass: ESC/P's columns of pins, and ESC/P2's run-length coded rows."""

from __future__ import annotations

import bisect
import functools
import math
import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.support.errors import RipError

from ..common.runlength import pack_rows

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

# ESC * modes by head and by dots to the inch across.
_MODES = {
    9: {60: 0, 72: 5, 80: 4, 90: 6, 120: 1, 144: 7, 240: 3},
    24: {60: 32, 90: 38, 120: 33, 180: 39, 360: 40},
}
_TOO_FAST_FOR_NEIGHBOURS = (3, 40)
_WORTH_A_JUMP = 12  # bytes of white; a jump and a new header take 9 to 12
_MAX_COLUMNS = 8191


def _stretches(inked: ArrayLike, step: int, gap: int) -> Iterator[tuple[int, int]]:
    """Runs of inked places, apart by more than `gap`, each starting at a multiple of `step`."""
    places = np.flatnonzero(inked)
    breaks = np.flatnonzero(places[1:] // step * step - places[:-1] - 1 > gap)
    for first, last in zip(places[np.r_[0, breaks + 1]], places[np.r_[breaks, -1]], strict=True):
        yield int(first) // step * step, int(last) + 1


def _jump(units: int) -> bytes:
    return b"\x1b$" + struct.pack("<H", units) if units else b""


@functools.cache
def _form_lengths() -> list[tuple[int, int, int]]:
    """(length, lines, spacing) for all that ESC C can state, sorted."""
    return sorted((n * spacing, n, spacing) for n in range(1, 128) for spacing in range(1, 256))


class BitImageHead:
    setup = b""

    def __init__(self, dpi: Resolution, pins: int) -> None:
        pin_dpi, finest = (72, 216) if pins == 9 else (180, 360)
        if dpi.x not in _MODES[pins] or dpi.y not in (pin_dpi, finest):
            across = ", ".join(map(str, _MODES[pins]))
            raise RipError(
                f"{pins} pins cannot print {dpi} dpi; use {across} by {pin_dpi} or {finest}"
            )
        self._dpi, self._mode = dpi.x, _MODES[pins][dpi.x]
        self._pins = pins // 8 * 8  # graphics leave the ninth pin out
        self._esc_j_units = 216 if pins == 9 else 180
        self.feed_units = max(self._esc_j_units, dpi.y)  # to the inch
        self.interleave = dpi.y // pin_dpi
        self.span = self._pins * self.interleave
        # In a job of text, this is all that tells a reader which head it is for.
        self.six_lines_to_the_inch = b"\x1b2" if pins == 9 else b"\x1b3\x1e"

    def form_length(self, units: float, at_least: bool) -> tuple[int, bytes]:
        """The nearest length that can be set, and the command for it."""
        scale = self.feed_units // self._esc_j_units
        inches = round(units / self.feed_units)
        if inches and abs(units - inches * self.feed_units) < 1e-3:
            return inches * self.feed_units, b"\x1bC\0" + bytes([inches])
        lengths, wanted = _form_lengths(), min(units / scale, 22 * self._esc_j_units) - 1e-3
        above = bisect.bisect(lengths, (wanted,))
        near = lengths[above if at_least or not above else above - 1 : above + 1]
        length, lines, spacing = min(near, key=lambda found: abs(found[0] - wanted))
        return length * scale, b"\x1b3%c\x1bC%c" % (spacing, lines)

    def feed(self, units: int) -> bytes:
        steps, half = divmod(units, self.feed_units // self._esc_j_units)
        commands = b"\x1bJ\xff" * (steps // 255) + (
            b"\x1bJ%c" % (steps % 255) if steps % 255 else b""
        )
        return commands + b"\x1b+\x01\n" * half

    def strike(self, rows: Bytes) -> bytes:
        dots = np.pad(np.unpackbits(rows, axis=1), ((0, self._pins - len(rows)), (0, 0)))
        columns = np.packbits(dots.T, axis=1)
        if self._mode in _TOO_FAST_FOR_NEIGHBOURS and (columns[1:] & columns[:-1]).any():
            even, odd = columns.copy(), columns
            even[1::2], odd[::2] = 0, 0
            return self._one_pass(even) + self._one_pass(odd)
        return self._one_pass(columns)

    def _one_pass(self, columns: Bytes) -> bytes:
        commands = b""
        step = self._dpi // math.gcd(self._dpi, 60)  # ESC $ counts sixtieths of an inch
        for first, stop in _stretches(columns.any(axis=1), step, _WORTH_A_JUMP // columns.shape[1]):
            commands += _jump(first * 60 // self._dpi)
            for start in range(first, stop, _MAX_COLUMNS):
                part = columns[start : min(stop, start + _MAX_COLUMNS)]
                commands += b"\x1b*" + struct.pack("<BH", self._mode, len(part)) + part.tobytes()
        return commands + b"\r"


class RasterHead:
    feed_units = 360
    setup = b"\x1b(G\x01\0\x01\x1b(U\x01\0\x0a"  # graphics mode, in 1/360 inch
    interleave = 1
    span = 24
    six_lines_to_the_inch = b"\x1b+\x3c"

    def __init__(self, dpi: Resolution) -> None:
        if dpi not in ((180, 180), (360, 180), (360, 360)):
            raise RipError(f"ESC/P2 raster has no {dpi} dpi; use 180, 360x180 or 360")
        self._dpi = dpi

    def form_length(self, units: float, at_least: bool) -> tuple[int, bytes]:
        length = min(math.ceil(units - 1e-3) if at_least else round(units), 22 * self.feed_units)
        return length, b"\x1b(C\x02\0" + struct.pack("<H", length)

    def feed(self, units: int) -> bytes:
        steps = (min(32767, units - done) for done in range(0, units, 32767))
        return b"".join(b"\x1b(v\x02\0" + struct.pack("<H", step) for step in steps)

    def strike(self, rows: Bytes) -> bytes:
        used = int(np.flatnonzero(rows.any(axis=1))[-1]) + 1
        height = next(n for n in (1, 8, 24) if n >= used)
        rows = np.pad(rows[:used], ((0, height - used), (0, 0)))
        commands = b""
        # White packs well, so only a gap of half an inch is worth a jump.
        for first, stop in _stretches(rows.any(axis=0), 1, self._dpi.x // 16):
            pitches = (3600 // self._dpi.y, 3600 // self._dpi.x)
            commands += _jump(first * 8 * self.feed_units // self._dpi.x)
            commands += b"\x1b.\x01" + struct.pack("<3BH", *pitches, height, 8 * (stop - first))
            commands += pack_rows(rows[:, first:stop])
        return commands + b"\r"
