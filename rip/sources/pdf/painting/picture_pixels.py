"""A picture's pixels as a raster. It is not a `Picture`, which would add Pillow's import."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from rip.model.pages import Box, ColorSpace, Edges
from rip.sources.line_art import FLAT_COLORS, SAMPLE_SIDE, is_line_art

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.pdfium.bitmaps import Bitmap
    from rip.sources.pdf.pdfium.objects import Item


class Storage(NamedTuple):
    """Pixels of gray, or of blue, green and red. Places are in bytes, and steps may go back."""

    data: Any
    start: int
    down: int
    across: int
    is_gray: bool = False


class PdfPicture:
    icc: bytes | None = None
    concurrent = True

    def __init__(self, storage: Storage, width: int, height: int) -> None:
        self._storage, self.width, self.height = storage, width, height
        self.space: ColorSpace = "gray" if storage.is_gray else "rgb"
        self.marked = Box(0, 0, width, height)

    def _gather(self, box: Box, channels: int, every: tuple[int, int] = (1, 1)) -> Bytes:
        import numpy as np

        from rip.sources.pdf.painting.gathering import gather

        data, start, down, across, is_gray = self._storage
        shape = -(-box.height // every[0]), -(-box.width // every[1]), channels
        steps = start + box.top * down + box.left * across, down * every[0], across * every[1]
        gather(np.frombuffer(data, np.uint8), *steps, is_gray, pixels := np.empty(shape, np.uint8))
        return pixels

    @functools.cached_property
    def edges(self) -> Edges:
        import numpy as np

        down, across = (-(-side // SAMPLE_SIDE) for side in (self.height, self.width))
        greens = self._gather(self.marked, 4, (down, across))[..., 1]
        histogram = np.bincount(greens.ravel(), minlength=256)
        flat = np.count_nonzero(histogram) <= FLAT_COLORS
        return "hard" if flat or is_line_art(histogram.tolist()) else "smooth"

    def read(self, box: Box) -> Bytes:
        return self._gather(box, 1 if self.space == "gray" else 4)

    def in_gray(self) -> Self:
        self.space = "gray"
        return self

    def has_marks_outside(self, box: Box) -> bool:
        return False  # the page answers for it


def decoded_picture(
    bitmap: Bitmap, item: Item, size: tuple[int, int], kept: Box
) -> PdfPicture | None:
    """Turned as it lies on the page. `size` is the whole picture's there."""
    data, width, height, stride, step = bitmap
    a, b, c, d, _, _ = item.to_dots
    is_level = abs(a) > abs(b)
    if (width, height) != size[:: 1 if is_level else -1]:
        return None
    # A picture's own space runs up from its last row.
    to_right, to_bottom = step if a + b > 0 else -step, stride if c + d < 0 else -stride
    start = (to_right < 0) * (width - 1) * step + (to_bottom < 0) * (height - 1) * stride
    down, across = (to_bottom, to_right) if is_level else (to_right, to_bottom)
    start += kept.top * down + kept.left * across
    return PdfPicture(Storage(data, start, down, across, step == 1), kept.width, kept.height)
