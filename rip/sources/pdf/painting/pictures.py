"""A page's pictures, and which of them need not be scaled by PDFium.

An upright, opaque picture with nothing on top of it is lifted out, to be separated and scaled as
a picture file is.
"""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.model.drawing import Lifted
from rip.model.pages import Box
from rip.sources.pdf.content.streams import is_stencil
from rip.sources.pdf.objects.filters import filters_of
from rip.sources.pdf.objects.values import Stream, entry
from rip.sources.pdf.painting.picture_pixels import PicturePixels
from rip.sources.pdf.pdfium.geometry import grown, is_upright, sides, then, touch, whole_dots

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution
    from rip.sources.pdf.display.display_list import DisplayList
    from rip.sources.pdf.pdfium.bitmaps import Bitmaps
    from rip.sources.picture_kind import PictureKind

_SMALLEST = 1 / 8  # square inches; icons are not worth lifting
_CLEARANCE = 1 / 72  # inches, for hairlines, whose bounds have no width
MAX_LIFTED, MAX_LIFTED_BYTES = 32, 40 << 20  # for a page: A4 in colour at 300 ppi, or gray at 600


class Picture:
    def __init__(
        self,
        page: DisplayList,
        row: int,
        bitmaps: Bitmaps,
        stream: Stream | None,
        is_unaltered: bool,
    ) -> None:
        """`is_unaltered` says that nothing on the page hides it or changes its tones."""
        self.page, self.row, self._bitmaps, self._stream = page, row, bitmaps, stream
        self._object, self._is_unaltered = page.objects[row], is_unaltered
        self.matrix = a, b, c, d, _, _ = self._object["matrix"].tolist()
        width, height = self._object["pixels"].tolist()
        self.zooms = math.hypot(a, b) / max(1, width), math.hypot(c, d) / max(1, height)
        self.size = (
            (width, height) if abs(a) > abs(b) else (height, width)
        )  # across and down the page
        self.is_stencil = stream is not None and is_stencil(stream)
        self.one_bit = self.is_stencil or entry(stream, "/BitsPerComponent") == 1
        is_gray = entry(stream, "/ColorSpace") == "/DeviceGray" and not entry(stream, "/Decode")
        self._is_black_and_white = self.is_stencil or (self.one_bit and is_gray)
        self._is_masked = self.is_stencil or bool(entry(stream, "/SMask") or entry(stream, "/Mask"))
        self.fills_its_box = not (self._is_masked or self._object["has_shaped_clip"])

    def _decoded(self) -> tuple[Any, Bytes] | None:
        """A view of its pixels as they are stored, and their memory."""
        owner = self if self._stream is None else self._stream
        if not (
            bitmap := self._bitmaps.decoded(self.page.page, int(self._object["handle"]), owner)
        ):
            return None
        data = np.frombuffer(bitmap.data, np.uint8)
        rows = data.reshape(bitmap.height, -1)[:, : bitmap.width * bitmap.pixel_bytes]
        return rows.reshape(bitmap.height, bitmap.width, -1), data

    def kind(self) -> PictureKind | None:
        """None if it cannot be decoded."""
        return (found := self._decoded()) and PicturePixels(
            *found, False, self._is_black_and_white
        ).kind

    def is_plain_rectangle(self, least_dots: float) -> bool:
        """It is upright and opaque, at most cropped, and shows over so many dots."""
        own = self._object
        is_plain = own["is_opaque"] and not own["has_shaped_clip"] and not own["thickness"]
        is_large = min(self.size) > 0 and self.shown.width * self.shown.height >= least_dots
        return bool(is_plain and is_upright(self.matrix) and is_large)

    @functools.cached_property
    def shown(self) -> Box:
        return Box(*map(round, self.page.shown(self.row).tolist()))

    @functools.cached_property
    def crop(self) -> tuple[Box, Box]:
        """The pixels that its clip leaves, and their place."""
        place = np.rint(self._object["bounds"])
        steps, corner = np.tile(sides(place) / self.size, 2), np.tile(place[:2], 2)
        kept = whole_dots(((np.array(self.shown) - corner) / steps).round(3))
        return Box(*kept.tolist()), Box(*map(round, (np.rint(kept * steps) + corner).tolist()))

    def decoded(self, gray: bool) -> PicturePixels | None:
        """Far quicker than rendering it, but true only where nothing masks or hides it."""
        stream, (a, b, c, d, _, _) = self._stream, self.matrix
        if (
            stream is None
            or self._is_masked
            or not self._is_unaltered
            or "/JPXDecode" in filters_of(stream)
        ):
            return None
        if not (found := self._decoded()):
            return None
        # A picture's own space runs up from its last row.
        pixels = found[0][:: 1 if c + d < 0 else -1, :: 1 if a + b > 0 else -1]
        pixels = pixels if abs(a) > abs(b) else pixels.swapaxes(0, 1)
        if pixels.shape[1::-1] != self.size:
            return None
        return PicturePixels(pixels[self.crop[0].slices], found[1], gray, self._is_black_and_white)

    def rendered(self, gray: bool) -> PicturePixels | None:
        """None if any part is clear."""
        if self.is_stencil or 4 * math.prod(self.size) > MAX_LIFTED_BYTES:
            return None
        pixels = np.zeros((self.crop[0].height, self.crop[0].width, 4), np.uint8)
        self.render(pixels, 0, 0)
        return PicturePixels(pixels, pixels.ravel(), gray) if pixels[..., 3].min() == 255 else None

    def render(self, pixels: Bytes, x: int, y: int) -> None:
        """Its crop from here on, alone on the page: so PDFium applies masks, colours and layers."""
        (height, width, channels), kept, bounds = pixels.shape, self.crop[0], self._object["bounds"]
        gap = 0.25  # PDFium rounds a picture's edges outwards, to whole pixels
        zooms = (np.array(self.size) - 2 * gap) / sides(bounds)
        shifts = gap - bounds[:2] * zooms - (kept.left + x, kept.top + y)
        matrix = pdfium.FS_MATRIX(
            *then(self.page.from_points(), (zooms[0], 0, 0, zooms[1], *shifts))
        )
        layout = pdfium.FPDFBitmap_Gray if channels == 1 else pdfium.FPDFBitmap_BGRA
        bitmap = pdfium.FPDFBitmap_CreateEx(
            width, height, layout, pixels.ctypes.data, width * channels
        )
        self.page.show_only(self.row)
        whole, page = pdfium.FS_RECTF(0, 0, width, height), self.page.page.handle
        pdfium.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, whole, pdfium.FPDF_PRINTING)
        pdfium.FPDFBitmap_Destroy(bitmap)


def lift_pictures(
    page: DisplayList, drawn: Any, pictures: dict[int, Picture], dpi: Resolution, gray: bool
) -> dict[int, Lifted]:
    """Of the objects that PDFium is to draw."""
    lifted: dict[int, Lifted] = {}
    if not (
        large := [x for x in pictures.values() if x.is_plain_rectangle(_SMALLEST * dpi.x * dpi.y)]
    ):
        return lifted
    room, marks = MAX_LIFTED_BYTES, page.marks(drawn)
    for picture in large:
        size = math.prod(picture.size) * (1 if picture.one_bit else 3)
        later = marks["box"][np.searchsorted(marks["owner"], picture.row, "right") :]
        around = grown(np.array(picture.shown), _CLEARANCE * max(dpi))
        if len(lifted) == MAX_LIFTED or size > room or touch(later, around).any():
            continue
        room -= size
        if pixels := picture.decoded(gray) or picture.rendered(gray):
            lifted[picture.row] = Lifted(pixels, picture.crop[1], picture.shown)
    return lifted
