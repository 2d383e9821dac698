"""Documents whose pages are pictures, however those are decoded.

This module does without numpy, so that a picture can decode while numpy is imported.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rip.sources.image.canvas import Canvas, Need, Size
from rip.sources.image.failures import reading
from rip.support.errors import InputError
from rip.support.head_start import Ahead

if TYPE_CHECKING:
    from rip.model.pages import Box, Raster, RasterRequest

MAX_SIDE = 500_000
MAX_PIXELS = 1_000_000_000
MAX_BILEVEL_PIXELS = 2_500_000_000  # A0 at 1200 dpi
_WORKING_BYTES_TO_A_PIXEL = 8  # a progressive JPEG in CMYK takes that


class Frame(NamedTuple):
    """One picture in a file. Its size and resolution are as stored, before it is set upright."""

    label: str
    size: Size
    bilevel: bool
    orientation: int
    resolution: tuple[float, float]
    resolution_stated: bool
    decode: Callable[[Need], Canvas]


class ImageDocument:
    forkable = False

    def __init__(self, frames: Sequence[Frame]) -> None:
        self._pages = [ImagePage(frame) for frame in frames]
        self.page_count: int | None = len(self._pages)

    def page(self, index: int) -> ImagePage | None:
        return self._pages[index] if index < len(self._pages) else None

    def read_ahead(self, request: RasterRequest, printable: Box) -> None:
        # Under a limit, a picture could leave no room for numpy, which then ends the process.
        if not _is_memory_limited():
            self._pages[0].read_ahead(request)

    def close(self) -> None:
        self._pages[0].drop_read_ahead()


def _is_memory_limited() -> bool:
    try:
        import resource
    except ImportError:
        return False
    limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    return any(resource.getrlimit(limit)[0] != resource.RLIM_INFINITY for limit in limits)


class ImagePage:
    paper: tuple[float, float] | None = None
    origin = (0.0, 0.0)

    def __init__(self, frame: Frame) -> None:
        self._frame, self.label, self.size_stated = frame, frame.label, frame.resolution_stated
        self._ahead: tuple[Need, Ahead[Canvas]] | None = None
        order = -1 if frame.orientation > 4 else 1
        (width, height), (across, down) = frame.size[::order], frame.resolution[::order]
        limit = MAX_BILEVEL_PIXELS if frame.bilevel else MAX_PIXELS
        if width * height > limit or max(width, height) > MAX_SIDE:
            raise InputError(
                f"{self.label} has {width} x {height} pixels, past the limit of {limit // 10**6} "
                f"megapixels or {MAX_SIDE} a side; scale it down or split it"
            )
        self._upright = (width, height)
        self.pixels: tuple[int, int] | None = self._upright
        self.size = (width / across, height / down)

    def _need(self, request: RasterRequest) -> Need:
        width, height = self._upright[:: -1 if request.turned else 1]
        density = min(width / request.width, height / request.height)
        # Rounded, so that a slightly wrong guess at the page's place still serves.
        return Need(request.gray, request.backdrop, max(1, math.floor(density * 20) / 20))

    def _decode(self, need: Need) -> Canvas:
        with reading(self.label, _WORKING_BYTES_TO_A_PIXEL * math.prod(self._upright)):
            return self._frame.decode(need)

    def read_ahead(self, request: RasterRequest) -> None:
        need = self._need(request)
        self._ahead = need, Ahead(lambda: self._decode(need))

    def drop_read_ahead(self) -> None:
        self._ahead = None

    def _take_read_ahead(self, need: Need) -> Canvas | None:
        (expected, ahead), self._ahead = self._ahead or (None, None), None
        canvas = ahead.result() if ahead else None
        return canvas if need == expected else None

    def raster(self, request: RasterRequest) -> Raster:
        from rip.sources.image.picture import Picture

        need = self._need(request)
        image, orientation, evict = self._take_read_ahead(need) or self._decode(need)
        return Picture(image, orientation, request.turned, evict)
