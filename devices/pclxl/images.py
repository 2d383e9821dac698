"""Cuts a page's planes into images, each in the compression that suits its rows.

An image has one compression and one block of data, since printers differ on what a second block
takes for its seed row. So a change of compression costs a new image's commands.
"""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import kernel

from ..common.delta_row import delta_row
from ..common.runlength import PADDING, copy, pack_rows, pack_runs
from ..common.strips import Strips
from . import syntax
from .syntax import Attribute, Operator, command

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Band, Bytes, Sheet

_STRIP_ROWS = 512
_IMAGE_BYTES = 55  # the commands round an image's data
_NEVER = 1 << 40
# What a row may be sent in: PCL XL's compressions, with "left out" in the place of JPEG.
_PLAIN, _RUNS, _LEFT_OUT, _DELTA = range(4)
_RGB = {"c": b"\0\xff\xff", "m": b"\xff\0\xff", "y": b"\xff\xff\0", "k": b"\0\0\0"}


@kernel
def _plan(
    rows: Bytes,
    length: int,
    has_delta: bool,
    scratch: Bytes,
    totals: NDArray[np.int64],
    plan: Bytes,
) -> int:
    """The cheapest way to send each row, into column 0 of `plan`. `rows` start with a blank one.

    `totals` has the least bytes so far for ending in each way, and `plan` the way before that.
    """
    count, limit = len(rows) - 1, len(scratch)
    totals[:], totals[_LEFT_OUT] = _NEVER, 0
    for y in range(count):
        row, best = rows[y + 1], 0
        for way in range(4):
            best = way if totals[way] < totals[best] else best
        runs = pack_runs(row, length, scratch, limit)
        # Against a blank seed row, delta row costs about what runs do.
        start = totals[best] + _IMAGE_BYTES
        for way in range(4):
            if way == _PLAIN:
                going_on, anew = length, start + length
            elif way == _RUNS:
                going_on, anew = runs, start + runs
            elif way == _LEFT_OUT:
                going_on = 0 if delta_row(row, rows[0], length, scratch, 1) == 0 else _NEVER
                anew = start - _IMAGE_BYTES + going_on
            else:
                going_on = (
                    2 + delta_row(row, rows[y], length, scratch, limit) if has_delta else _NEVER
                )
                anew = start + 2 + runs + runs // 8 if has_delta else _NEVER
            goes_on = totals[way] + going_on <= anew
            plan[y, way] = way if goes_on else best
            totals[way] = min(totals[way] + going_on if goes_on else anew, _NEVER)
    best = 0
    for way in range(4):
        best = way if totals[way] < totals[best] else best
    for y in range(count - 1, -1, -1):
        before = plan[y, best]
        plan[y, 0], best = best, before
    return count


@kernel
def _delta_rows(rows: Bytes, length: int, scratch: Bytes, out: Bytes) -> int:
    size = 0
    for y in range(1, len(rows)):
        count = delta_row(rows[y], rows[y - 1], length, scratch, len(scratch))
        out[size], out[size + 1] = count & 255, count >> 8
        size = copy(scratch, 0, count, out, size + 2)
    return size


def _inked(rows: Bytes) -> tuple[int, int, Bytes]:
    """The first byte with ink and the count, and those bytes, padded, below a blank row."""
    columns = np.flatnonzero(rows.any(axis=0))
    left, length = (int(columns[0]), int(columns[-1] - columns[0]) + 1) if len(columns) else (0, 0)
    padded = np.zeros((len(rows) + 1, length + 4 + PADDING), np.uint8)
    padded[1:, :length] = rows[:, left : left + length]
    return left, length, padded


class PageImages:
    def __init__(self, sheet: Sheet, inks: str, has_delta: bool) -> None:
        self._strips, self._width = Strips(_STRIP_ROWS, sheet.height), sheet.width
        self._inks, self._has_delta, self._ink = inks, has_delta, ""
        self._scratch = np.empty(sheet.width // 2 + 4 * PADDING, np.uint8)

    def encode(self, band: Band) -> bytes:
        parts = []
        for strip in self._strips.add(band):
            for ink, plane in zip(self._inks, strip.planes, strict=True):
                if images := self._images(plane, strip.top):
                    parts += [self._change_ink(ink), *images]
        return b"".join(parts)

    def ending(self) -> bytes:
        return b""

    def _change_ink(self, ink: str) -> bytes:
        if ink == self._ink:
            return b""
        self._ink, in_color = ink, self._inks != "k"
        return command(
            Operator.SET_COLOR_SPACE,
            {
                Attribute.COLOR_SPACE: syntax.RGB if in_color else syntax.GRAY,
                Attribute.PALETTE_DEPTH: 2,
                Attribute.PALETTE: b"\xff\xff\xff" + _RGB[ink] if in_color else b"\xff\0",
            },
        )

    def _images(self, plane: Bytes, top: int) -> list[bytes]:
        _, length, padded = _inked(plane)
        if not length:
            return []
        plan = np.empty((len(plane), 4), np.uint8)
        _plan(padded, length, self._has_delta, self._scratch, np.empty(4, np.int64), plan)
        ways = plan[:, 0]
        edges = [0, *(np.flatnonzero(ways[1:] != ways[:-1]) + 1).tolist(), len(ways)]
        return [
            self._image(plane[first:stop], top + first, int(ways[first]))
            for first, stop in itertools.pairwise(edges)
            if ways[first] != _LEFT_OUT
        ]

    def _image(self, rows: Bytes, top: int, compression: int) -> bytes:
        left, length, padded = _inked(rows)
        if not length:
            return b""
        if compression == _DELTA:
            out = np.empty(2 * padded.size, np.uint8)
            data = out[: _delta_rows(padded, length, self._scratch, out)].tobytes()
        else:
            aligned = padded[1:, : length + -length % 4]
            data = pack_rows(aligned) if compression == _RUNS else aligned.tobytes()
        size = (min(8 * length, self._width - 8 * left), len(rows))
        image: dict[Attribute, syntax.Value] = {
            Attribute.INDEXED: 1,
            Attribute.DEPTH: 0,
            Attribute.WIDTH: size[0],
            Attribute.HEIGHT: size[1],
            Attribute.SIZE_ON_PAGE: size,
        }
        block: dict[Attribute, syntax.Value] = {
            Attribute.FIRST_ROW: 0,
            Attribute.ROWS: len(rows),
            Attribute.COMPRESSION: compression,
        }
        return (
            command(Operator.SET_CURSOR, {Attribute.POINT: (8 * left, top)})
            + command(Operator.BEGIN_IMAGE, image)
            + command(Operator.READ_IMAGE, block)
            + syntax.embedded(data)
            + command(Operator.END_IMAGE)
        )
