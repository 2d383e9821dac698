"""A page's pictures: what kind each is, and which of them need not be scaled by PDFium.

PDFium enlarges slowly. So an upright, opaque picture with nothing on top of it is lifted out, to be
separated and scaled as a picture file is.
"""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import pypdfium2_raw as pdfium

from rip.model.drawing import Lifted
from rip.model.pages import Box
from rip.model.resolution import Resolution
from rip.sources.pdf.painting.picture_pixels import PdfPicture, Storage, decoded_picture
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.geometry import Matrix, are_near, is_upright, then, whole_dots
from rip.sources.pdf.pdfium.objects import IMAGE, Item, PageObjects

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_SMALLEST = 1.0  # square inches; icons are not worth lifting
_CLEARANCE = 1 / 72  # inches, for hairlines, whose bounds have no width
MAX_LIFTED, MAX_LIFTED_PIXELS = 32, 9_000_000  # for a page; that is A4 at 300 ppi
_MAX_EXAMINED_PIXELS = 1_000_000  # looking at a picture may decode it once more
_PLAIN_BYTES = 0.04  # to a pixel; a label or form packs this well, and a photograph does not
_TONES = bytes(0 if level < 48 else 128 if level < 208 else 255 for level in range(256))


def pixel_size(item: Item) -> tuple[int, int]:
    width, height = ctypes.c_uint(), ctypes.c_uint()
    pdfium.FPDFImageObj_GetImagePixelSize(calls.as_object(item.handle), width, height)
    return width.value, height.value


def is_bilevel(objects: PageObjects, item: Item) -> bool:
    image, (width, height) = calls.as_object(item.handle), pixel_size(item)
    # Asking for the depth decodes the image, so a stream too long for 1 bit is not asked.
    if pdfium.FPDFImageObj_GetImageDataRaw(image, None, 0) > 3 * (width // 8 + 1) * height + 64:
        return False
    facts = pdfium.FPDF_IMAGEOBJ_METADATA()
    pdfium.FPDFImageObj_GetImageMetadata(image, objects.page.handle, facts)
    return bool(facts.bits_per_pixel == 1)


def dots_per_pixel(item: Item) -> tuple[float, float]:
    (a, b, c, d, _, _), (width, height) = item.to_dots, pixel_size(item)
    return math.hypot(a, b) / max(1, width), math.hypot(c, d) / max(1, height)


def tones_of(objects: PageObjects, item: Item) -> list[int] | None:
    """A histogram of dark, middle and light. None for a picture that looks too dear to decode."""
    image, (width, height) = calls.as_object(item.handle), pixel_size(item)
    pixels = width * height
    is_plain = pdfium.FPDFImageObj_GetImageDataRaw(image, None, 0) < pixels * _PLAIN_BYTES
    if not 0 < pixels <= (MAX_LIFTED_PIXELS if is_plain else _MAX_EXAMINED_PIXELS):
        return None
    if not (bitmap := objects.bitmaps.decoded(item.handle, item)):
        return None
    data, used = memoryview(bitmap.data), bitmap.width * bitmap.pixel_bytes
    starts = range(0, len(data), -(-bitmap.height // 64) * bitmap.stride)
    tones = b"".join(data[start : start + used] for start in starts).translate(_TONES)
    return [tones.count(level) if level in (0, 128, 255) else 0 for level in range(256)]


class Enlarged(NamedTuple):
    """An upright picture with fewer pixels than dots, as far as a crop leaves it."""

    item: Item
    size: tuple[int, int]  # in pixels, across and down the page
    kept: Box  # those of them that the crop leaves
    place: Box  # of those
    shown: Box
    to_pixels: Matrix  # from dots
    runs: NDArray[np.int32] | None = None  # those of `shown` that a shaped clip leaves

    def in_gray(self, objects: PageObjects, box: Box, ground: int) -> bytearray:
        pixels = bytearray([ground]) * (box.width * box.height)
        self._render(objects, box, pixels, pdfium.FPDFBitmap_Gray)
        return pixels

    def decoded(self, objects: PageObjects) -> PdfPicture | None:
        """Far quicker than rendering it, but true only where nothing masks or hides it."""
        bitmap = objects.has_plain_pictures and objects.bitmaps.decoded(self.item.handle, self.item)
        return decoded_picture(bitmap, self.item, self.size, self.kept) if bitmap else None

    def rendered(self, objects: PageObjects) -> PdfPicture | None:
        """None if any part is clear."""
        width, height = self.kept.width, self.kept.height
        pixels = bytearray(4 * width * height)
        self._render(objects, Box(0, 0, width, height), pixels, pdfium.FPDFBitmap_BGRA)
        is_opaque = pixels[3::4] == b"\xff" * (width * height)
        return PdfPicture(Storage(pixels, 0, 4 * width, 4), width, height) if is_opaque else None

    def _render(self, objects: PageObjects, box: Box, pixels: bytearray, layout: int) -> None:
        """The page with only this picture: so PDFium applies masks, colour spaces and layers."""
        to_box = then(self.to_pixels, (1, 0, 0, 1, -box.left, -box.top))
        matrix = pdfium.FS_MATRIX(*then(objects.from_points(), to_box))
        address, size = ctypes.addressof(ctypes.c_char.from_buffer(pixels)), (box.width, box.height)
        bitmap = pdfium.FPDFBitmap_CreateEx(*size, layout, address, len(pixels) // box.height)
        objects.show_only([self.item])
        whole, flags = pdfium.FS_RECTF(0, 0, *size), pdfium.FPDF_PRINTING
        pdfium.FPDF_RenderPageBitmapWithMatrix(bitmap, objects.page.handle, matrix, whole, flags)
        pdfium.FPDFBitmap_Destroy(bitmap)


def as_enlarged(objects: PageObjects, item: Item, least_dots: float) -> Enlarged | None:
    """Any clip that is not a rectangle is left for the caller to see to."""
    place, to_dots = Box(*map(round, item.extent)), item.to_dots
    width, height = pixel_size(item)[:: 1 if abs(to_dots[0]) > abs(to_dots[1]) else -1]
    if not (0 < width < place.width and 0 < height < place.height and is_upright(to_dots)):
        return None
    if place.width * place.height < least_dots or not item.is_opaque:
        return None
    shown = place.within(Box(*map(round, objects.whole_clip(item).extent)))
    if shown.width * shown.height < least_dots or item in objects.within_text:
        return None
    steps = (place.width / width, place.height / height) * 2
    inner = shown.moved(-place.left, -place.top)
    a, b, c, d = (round(side / step, 3) for side, step in zip(inner, steps, strict=True))
    kept = whole_dots((a, b, c, d))
    left, top, right, bottom = item.extent
    gap = 0.25  # PDFium rounds a picture's edges outwards, to whole pixels
    zoom_x, zoom_y = (width - 2 * gap) / (right - left), (height - 2 * gap) / (bottom - top)
    shift_x, shift_y = gap - left * zoom_x - kept.left, gap - top * zoom_y - kept.top
    in_dots = Box(*(round(side * step) for side, step in zip(kept, steps, strict=True)))
    return Enlarged(
        item,
        (width, height),
        kept,
        in_dots.moved(place.left, place.top),
        shown,
        (zoom_x, 0, 0, zoom_y, shift_x, shift_y),
    )


def lift_pictures(
    objects: PageObjects, drawn: Sequence[Item], dpi: Resolution, gray: bool
) -> dict[Item, Lifted]:
    """Of the items that PDFium is to draw."""
    lifted: dict[Item, Lifted] = {}
    room, gap = MAX_LIFTED_PIXELS, _CLEARANCE * max(dpi)
    for index, item in enumerate(drawn):
        if item.kind != IMAGE or len(lifted) == MAX_LIFTED or not objects.clip(item):
            continue
        picture = as_enlarged(objects, item, _SMALLEST * dpi.x * dpi.y)
        if not picture or (pixels := math.prod(picture.size)) > room:
            continue
        later = (box for other in drawn[index + 1 :] for box in other.marks)
        if any(are_near(picture.shown, box, gap) for box in later) or is_bilevel(objects, item):
            continue
        room -= pixels
        if raster := picture.decoded(objects) or picture.rendered(objects):
            lifted[item] = Lifted(
                raster.in_gray() if gray else raster, picture.place, picture.shown
            )
    return lifted
