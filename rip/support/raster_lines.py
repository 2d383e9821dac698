"""Decodes lines of CUPS, PWG and Apple raster: a count of repeats, then runs of `unit` bytes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support.compiled import int64, kernel

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Bytes = NDArray[np.uint8]


@kernel
def index_lines(
    data: Bytes, line_bytes: int, unit: int, base: int, line: int, spans: NDArray[np.int64]
) -> int:
    """Note the start and end of each whole line in `data`. Return the next line, or -1 if bad."""
    at = 0
    while line < len(spans):
        start, filled = at, 0
        at += 1
        while filled < line_bytes and at < len(data):
            control = int64(data[at])
            count = (control + 1 if control < 128 else 257 - control) * unit
            at += 1 + (unit if control < 128 else count if control > 128 else 0)
            filled = line_bytes if control == 128 else filled + count
        if filled > line_bytes:
            return -1
        if filled < line_bytes or at > len(data):
            break
        for _ in range(min(int64(data[start]) + 1, len(spans) - line)):
            spans[line, 0], spans[line, 1] = base + start, base + at
            line += 1
    return line


@kernel
def expand_lines(data: Bytes, starts: NDArray[np.int64], unit: int, white: int, out: Bytes) -> None:
    for y in range(len(out)):
        line, at, x = out[y], starts[y] + 1, 0
        while x < len(line):
            control, rest, source = int64(data[at]), line[x:], data[at + 1 :]
            count = min((control + 1 if control < 128 else 257 - control) * unit, len(rest))
            if control == 128:
                count = len(rest)
                rest[:] = white
            elif control > 128:
                for n in range(count):
                    rest[n] = source[n]
            elif unit == 1:
                rest[:count] = source[0]
            else:
                for first in range(0, count, unit):
                    for n in range(unit):
                        rest[first + n] = source[n]
            at, x = at + 1 + (unit if control < 128 else count), x + count
