"""Screens small tinted text and thin rules before the halftone sees them, finely or solid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.model.drawing import TEXT
from rip.model.raster_format import RasterFormat
from rip.pipeline.rendering.drawing_layers import amounts_of
from rip.pipeline.rendering.layer import in_band
from rip.pipeline.rendering.requests import text_tone
from rip.support.compiled import kernel, uint8, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.drawing import Details, Drawing
    from rip.model.pages import Box, Bytes, Curve

# Text's least coverage by its size in dots: a stroke needs about two dots of ink across it.
_TEXT_DOTS, _TEXT_FLOOR = (38, 42, 58, 75, 110), (1, 0.75, 0.5, 0.35, 0.2)
_STEPS = 16
_CHUNK = 256  # dots
_FINEST_DPI = 600  # on a finer grid the pattern's dots are this size, so that they still print
_ALIKE = 2  # levels of rounding between a colour and its pixels
# Every row and column has each step once, and spreads them evenly: so equal rules get equal ink
# wherever they fall, and the gaps in one are as short as can be.
_SPREAD = np.array([int(f"{n:04b}"[::-1], 2) for n in range(_STEPS)], np.uint8)
_PATTERN = _SPREAD[(np.arange(_STEPS) + 5 * np.arange(_STEPS)[:, None]) % _STEPS]


@kernel
def _screen_details(
    boxes: NDArray[np.int32],
    amounts: NDArray[np.int16],
    steps: Bytes,
    pattern: Bytes,
    cell_x: int,
    cell_y: int,
    top: int,
    out: Bytes,
) -> None:
    for n in range(len(boxes)):
        most = 0
        for plate in range(len(out)):
            most = plate if amounts[n, plate] > amounts[n, most] else most
        wanted = amounts[n, most]
        low, high = uint8(max(wanted - _ALIKE, 0)), uint8(min(wanted + _ALIKE, 255))
        for y in range(max(boxes[n, 1], top), min(boxes[n, 3], top + out.shape[1])):
            limits, row = pattern[y // cell_y % _STEPS], out[most, y - top]
            for start in range(boxes[n, 0], boxes[n, 2], _CHUNK):
                # A curve's box is mostly empty, and this first look is done with vectors.
                chunk, found = row[start : min(start + _CHUNK, boxes[n, 2])], uint8(0)
                for at in range(len(chunk)):
                    found = uint8(found | uint8(low <= chunk[at]) & uint8(chunk[at] <= high))
                for x in range(uint64(start), uint64(start + len(chunk) * found)):
                    if abs(row[x] - wanted) > _ALIKE:
                        continue
                    apart = 0
                    for plate in range(len(out)):
                        if amounts[n, plate] >= 0:
                            apart = max(apart, abs(out[plate, y - top, x] - amounts[n, plate]))
                    limit = limits[x // uint64(cell_x) % uint64(_STEPS)]
                    for plate in range(len(out) if apart <= _ALIKE else 0):
                        if amounts[n, plate] >= 0:
                            out[plate, y - top, x] = 255 if steps[n, plate] > limit else 0


class Legible:
    """The last layer of a page. It finds a detail's dots by their amounts, within its box."""

    concurrent = True

    def __init__(
        self,
        job: Job,
        drawing: Drawing,
        separators: Sequence[Separator],
        curves: Sequence[Curve],
        corner: tuple[int, int],
        visible: Box,
    ) -> None:
        details = drawing.details
        assert details
        amounts = np.full((len(details.boxes), len(job.plates)), -1, np.int16)
        for part, separate, colors in zip(drawing.parts, separators, details.colors, strict=True):
            plates = part.plates or range(len(job.plates))
            own = amounts_of(colors.clip(0).astype(np.uint8), separate, len(plates))
            amounts[:, plates] = np.where(colors[:, :1] < 0, -1, own.astype(np.int16))
        is_tinted = ((amounts > _ALIKE) & (amounts < 255)).any(axis=1)
        boxes = (details.boxes + corner * 2).clip(visible[:2] * 2, visible[2:] * 2)
        self.visible, self._boxes = visible, boxes[is_tinted].astype(np.int32)
        self._amounts = amounts[is_tinted]
        self._cell = [max(1, dots // _FINEST_DPI) for dots in job.dpi]
        coverage = _legible_coverage(job, details, amounts.clip(0), curves, min(self._cell))
        self._steps = np.rint(coverage[is_tinted] * _STEPS).astype(np.uint8, order="C")

    def fill(self, top: int, out: Bytes) -> None:
        if in_band(self.visible, top, out).height:
            cell_x, cell_y = self._cell
            _screen_details(
                self._boxes, self._amounts, self._steps, _PATTERN, cell_x, cell_y, top, out
            )


def _legible_coverage(
    job: Job, details: Details, amounts: NDArray[np.int16], curves: Sequence[Curve], cell: int
) -> NDArray[np.float64]:
    """All inks grow alike, which keeps the hue. On a darker ground it is black that gives way."""
    if job.raster is RasterFormat.SRGB and job.inks != "k":
        from rip.pipeline.contone.srgb import without_black

        amounts = without_black(amounts)
    coverage = np.column_stack(
        [curve[own] / curve[-1] for curve, own in zip(curves, amounts.T, strict=True)]
    )
    sizes = details.sizes / cell
    floor = np.where(
        details.kinds == TEXT, np.interp(sizes, _TEXT_DOTS, _TEXT_FLOOR), 1 / sizes.clip(1)
    )
    if text_tone(job) == "solid":
        floor[:] = 1
    most = coverage.max(axis=1)
    # Towards solid the hue is that of the amounts: the curves part them further.
    shares = amounts / amounts.max(axis=1, keepdims=True).clip(1)
    darkened = np.where((most < floor)[:, None], shares * floor[:, None], coverage)
    if "k" in job.plates:
        black = job.plates.index("k")
        coverage[:, black] = np.minimum(coverage[:, black], 1 - floor)
    return np.where(details.on_darker[:, None], coverage, darkened)
