"""Decides how each picture of a page is scaled.

PDFium enlarges slowly. So an upright, opaque picture with nothing on top of it is lifted out, to be
separated and scaled as a picture file is. All others stay in the page.
"""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pypdfium2_raw as pdfium

from rip.model.drawing import Lifted
from rip.model.pages import Box, ColorSpace, Edges, Inset
from rip.model.resolution import Resolution
from rip.sources.line_art import FLAT_COLORS, SAMPLE_SIDE, is_line_art
from rip.sources.pdf import calls
from rip.sources.pdf.geometry import are_near, is_upright, then, whole_dots
from rip.sources.pdf.objects import IMAGE, Item, PageObjects

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_SMALLEST = 1.0  # square inches; icons are not worth lifting
_CLEARANCE = 1 / 72  # inches, for hairlines, whose bounds have no width
MAX_LIFTED, MAX_LIFTED_PIXELS = 32, 9_000_000  # for a page; that is A4 at 300 ppi
_MAX_EXAMINED_PIXELS = 1_000_000  # looking at a picture decodes it once more
_FLAGS = pdfium.FPDF_PRINTING | pdfium.FPDF_REVERSE_BYTE_ORDER
_TONES = bytes(0 if level < 48 else 128 if level < 208 else 255 for level in range(256))


class PdfPicture:
    """Not a `Picture`, which would add Pillow's import to a PDF job."""

    space: ColorSpace = "rgb"
    icc: bytes | None = None
    concurrent = True
    insets: Sequence[Inset] = ()

    def __init__(self, rgba: bytearray, width: int, height: int) -> None:
        self._rgba, self.width, self.height = rgba, width, height
        self.marked = Box(0, 0, width, height)

    def _pixels(self) -> Bytes:
        import numpy as np

        return np.frombuffer(self._rgba, np.uint8).reshape(self.height, self.width, 4)

    @property
    def edges(self) -> Edges:
        import numpy as np

        down, across = (-(-side // SAMPLE_SIDE) for side in (self.height, self.width))
        histogram = np.bincount(self._pixels()[::down, ::across, 1].ravel(), minlength=256)
        flat = np.count_nonzero(histogram) <= FLAT_COLORS
        return "hard" if flat or is_line_art(histogram.tolist()) else "smooth"

    def read(self, box: Box) -> Bytes:
        return self._pixels()[box.slices].copy()

    def has_marks_outside(self, box: Box) -> bool:
        return False  # the page answers for it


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


def looks_like_line_art(item: Item) -> bool:
    width, height = pixel_size(item)
    small = 0 < width * height <= _MAX_EXAMINED_PIXELS
    if not small or not (bitmap := pdfium.FPDFImageObj_GetBitmap(calls.as_object(item.handle))):
        return False
    stride, rows = pdfium.FPDFBitmap_GetStride(bitmap), pdfium.FPDFBitmap_GetHeight(bitmap)
    start, used = (
        calls.address_of(pdfium.FPDFBitmap_GetBuffer(bitmap)),
        min(stride, stride // width * width),
    )
    sampled = range(0, rows, -(-rows // 64))
    tones = b"".join(ctypes.string_at(start + y * stride, used) for y in sampled).translate(_TONES)
    pdfium.FPDFBitmap_Destroy(bitmap)
    return is_line_art(
        [tones.count(level) if level in (0, 128, 255) else 0 for level in range(256)]
    )


def lift_pictures(
    objects: PageObjects, drawn: Sequence[Item], dpi: Resolution
) -> dict[Item, Lifted]:
    """Of the items that PDFium is to draw."""
    lifted: dict[Item, Lifted] = {}
    room, gap = MAX_LIFTED_PIXELS, _CLEARANCE * max(dpi)
    for index, item in enumerate(drawn):
        if item.kind != IMAGE or len(lifted) == MAX_LIFTED:
            continue
        place, to_dots = Box(*map(round, item.extent)), item.to_dots
        width, height = pixel_size(item)[:: 1 if abs(to_dots[0]) > abs(to_dots[1]) else -1]
        if (
            place.width * place.height >= _SMALLEST * dpi.x * dpi.y
            and (width < place.width and height < place.height and 0 < width * height <= room)
            and is_upright(to_dots)
            and item.is_opaque
            and (clip := objects.clip(item))
            and (shown := place.within(whole_dots(clip))).width * shown.height
            and not any(
                are_near(shown, box, gap) for later in drawn[index + 1 :] for box in later.marks
            )
            and not is_bilevel(objects, item)
        ):
            room -= width * height
            if picture := _lift(objects, item, width, height, place, shown):
                lifted[item] = picture
    return lifted


def _lift(
    objects: PageObjects, item: Item, width: int, height: int, place: Box, shown: Box
) -> Lifted | None:
    """Render the page with only this picture, a pixel to a pixel. None if any part is clear.

    That way PDFium still applies masks, colour spaces and hidden layers.
    """
    left, top, right, bottom = item.extent
    gap = 0.25  # PDFium rounds a picture's edges outwards, to whole pixels
    zoom_x, zoom_y = (width - 2 * gap) / (right - left), (height - 2 * gap) / (bottom - top)
    steps = (place.width / width, place.height / height) * 2
    inner = shown.moved(-place.left, -place.top)
    a, b, c, d = (round(side / step, 3) for side, step in zip(inner, steps, strict=True))
    kept = whole_dots((a, b, c, d))  # the pixels that a crop leaves
    shift = (gap - left * zoom_x - kept.left, gap - top * zoom_y - kept.top)
    matrix = pdfium.FS_MATRIX(*then(objects.from_points(), (zoom_x, 0, 0, zoom_y, *shift)))
    width, height = kept.width, kept.height
    rgba = bytearray(4 * width * height)
    address = ctypes.addressof(ctypes.c_char.from_buffer(rgba))
    bitmap = pdfium.FPDFBitmap_CreateEx(width, height, pdfium.FPDFBitmap_BGRA, address, 4 * width)
    objects.show_only([item])
    whole = pdfium.FS_RECTF(0, 0, width, height)
    pdfium.FPDF_RenderPageBitmapWithMatrix(bitmap, objects.page.handle, matrix, whole, _FLAGS)
    pdfium.FPDFBitmap_Destroy(bitmap)
    if rgba[3::4] != b"\xff" * (width * height):
        return None
    kept = Box(*(round(side * step) for side, step in zip(kept, steps, strict=True)))
    return Lifted(PdfPicture(rgba, width, height), kept.moved(place.left, place.top), shown)
