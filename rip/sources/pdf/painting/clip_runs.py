"""Which dots lie within a clip that is not a rectangle."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pypdfium2_raw as pdfium

from rip.sources.pdf.pdfium import calls
from rip.support.compiled import kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Box
    from rip.sources.pdf.pdfium.objects import ClipPath

_MAX_SEGMENTS, _MAX_RUNS_TO_A_ROW = 1500, 64
_CURVE_STEPS = 48  # a circle as wide as the page is then true to a third of a dot at 600 dpi
_SLIVER = 0.05  # dots; where two parts of a clip meet, the rules may differ by this much


def runs_within(path: ClipPath, box: Box) -> NDArray[np.int32] | None:
    """The row, first column and end of each run of dots in `box`, from the top.

    PDFium does not tell a clip's fill rule, so this is None where that would matter.
    """
    count = calls.count_clip_segments(path.clip, path.number)
    if count > _MAX_SEGMENTS or not (edges := _edges(path, count)).size:
        return None
    runs = np.empty((box.height * _MAX_RUNS_TO_A_ROW, 3), np.int32)
    crossings, turns = np.empty(len(edges)), np.empty(len(edges), np.int64)
    found = _scan(edges, *box, crossings, turns, runs)
    return runs[:found].copy() if found >= 0 else None


def _edges(path: ClipPath, count: int) -> NDArray[np.float64]:
    """The two ends of each that is not level, in dots."""
    polygons: list[list[complex]] = []
    controls: list[complex] = []
    a, b, c, d, e, f = path.to_dots
    for index in range(count):
        segment = calls.clip_segment(path.clip, path.number, index)
        kind, (x, y) = calls.segment_kind(segment), calls.point(segment)
        controls.append(complex(a * x + c * y + e, b * x + d * y + f))
        if kind == pdfium.FPDF_SEGMENT_MOVETO or not polygons:
            polygons.append([])
        if kind != pdfium.FPDF_SEGMENT_BEZIERTO or not polygons[-1]:
            polygons[-1].append(controls.pop())
        elif len(controls) == 3:
            polygons[-1] += _flattened(polygons[-1][-1], *controls)
            controls = []
    pairs = [pair for own in polygons for pair in zip(own, own[1:] + own[:1], strict=True)]
    edges = np.array(pairs, complex).reshape(-1, 2).view(np.float64)
    return edges[edges[:, 1] != edges[:, 3]] if np.isfinite(edges).all() else edges[:0]


def _flattened(start: complex, first: complex, second: complex, end: complex) -> list[complex]:
    steps = min(_CURVE_STEPS, 1 + int((abs(first - start) + abs(end - second)) ** 0.5))
    return [
        (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end
        for t in (step / steps for step in range(1, steps + 1))
    ]


@kernel
def _scan(
    edges: NDArray[np.float64],
    left: int,
    top: int,
    right: int,
    bottom: int,
    crossings: NDArray[np.float64],
    turns: NDArray[np.int64],
    runs: NDArray[np.int32],
) -> int:
    """By the dots' centres. Returns the number of runs, or -1."""
    count = 0
    for row in range(top, bottom):
        y, found, winding = row + 0.5, 0, 0
        for n in range(len(edges)):
            x0, y0, x1, y1 = edges[n, 0], edges[n, 1], edges[n, 2], edges[n, 3]
            if (y0 <= y) != (y1 <= y):
                x, at = min(max(x0 + (y - y0) * (x1 - x0) / (y1 - y0), left), right), found
                while at and crossings[at - 1] > x:
                    crossings[at], turns[at] = crossings[at - 1], turns[at - 1]
                    at -= 1
                crossings[at], turns[at], found = x, 1 if y0 < y1 else -1, found + 1
        for n in range(found - 1):
            winding += turns[n]
            start, stop = int(crossings[n] + 0.5), int(crossings[n + 1] + 0.5)
            if winding and start < stop:
                is_unsure = winding % 2 == 0 and crossings[n + 1] - crossings[n] > _SLIVER
                if is_unsure or count == len(runs):
                    return -1
                runs[count, 0], runs[count, 1], runs[count, 2] = row, start, stop
                count += 1
    return count
