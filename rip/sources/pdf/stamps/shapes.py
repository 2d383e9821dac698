"""The dots that PDFium would give to a path that is made of upright rectangles."""

import math
from collections.abc import Sequence

from rip.model.pages import Box
from rip.sources.pdf.lines.outlines import is_rectangle
from rip.sources.pdf.pdfium.objects import Item

_ROUNDING = 0.002  # dots, which PDFium's single precision does not see
_FARTHEST = 1e6  # dots


def boxes_of_path(item: Item) -> Sequence[Box]:
    """None at all for any other path."""
    if item.boxes or item.stroke or not is_rectangle(item):
        return item.boxes
    left, top, right, bottom = item.extent
    if not abs(left) + abs(top) + abs(right) + abs(bottom) < _FARTHEST:
        return ()
    (left, right), (top, bottom) = _filled(left, right), _filled(top, bottom)
    return [Box(left, top, right, bottom)]


def _filled(low: float, high: float) -> tuple[int, int]:
    """The width is rounded up, and the end that is covered less gives way."""
    first, stop = math.floor(low + _ROUNDING), math.ceil(high - _ROUNDING)
    width = max(1, math.ceil(high - low - _ROUNDING))
    if stop - first > width and low - first > stop - high + _ROUNDING:
        first += 1
    return first, first + width
