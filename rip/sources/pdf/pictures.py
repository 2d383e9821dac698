"""Lifts pictures out of a PDF page, at their own resolution.

PDFium enlarges slowly. So an upright, opaque picture with nothing on top of it is separated and
scaled as a picture file is. All others stay in the page.
"""

from __future__ import annotations

import contextlib
import ctypes
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import pypdfium2_raw as pdfium

from rip.model.pages import Box, ColorSpace, Edges, Inset
from rip.sources.line_art import FLAT_COLORS, SAMPLE_SIDE, is_line_art

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.objects import Bounds

_SMALLEST = 72 * 72  # square points; icons are not worth it
_CLEARANCE = 1.0  # points, for hairlines, whose bounds have no width
_FLAGS = pdfium.FPDF_PRINTING | pdfium.FPDF_REVERSE_BYTE_ORDER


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


@contextlib.contextmanager
def hidden(page: Any, indices: Iterable[int]) -> Iterator[None]:
    items = [pdfium.FPDFPage_GetObject(page, index) for index in indices]
    for item in items:
        pdfium.FPDFPageObj_SetIsActive(item, False)
    try:
        yield
    finally:
        for item in items:
            pdfium.FPDFPageObj_SetIsActive(item, True)


def liftable_size(
    page: Any, index: int, bounds: Sequence[Bounds], quarter_turns: int
) -> tuple[int, int] | None:
    """The object's pixels across and down the raster, if it is a picture that nothing affects."""
    own = bounds[index]
    if (own.right - own.left) * (own.top - own.bottom) < _SMALLEST:
        return None
    item, matrix = pdfium.FPDFPage_GetObject(page, index), pdfium.FS_MATRIX()
    if (
        pdfium.FPDFPageObj_GetType(item) != pdfium.FPDF_PAGEOBJ_IMAGE
        or pdfium.FPDFPageObj_HasTransparency(item)
        or pdfium.FPDFClipPath_CountPaths(pdfium.FPDFPageObj_GetClipPath(item)) >= 0
        or not pdfium.FPDFPageObj_GetMatrix(item, matrix)
        or ((matrix.a or matrix.d) and (matrix.b or matrix.c))
        or any(own.is_near(later, _CLEARANCE) for later in bounds[index + 1 :])
    ):
        return None
    width, height = ctypes.c_uint(), ctypes.c_uint()
    pdfium.FPDFImageObj_GetImagePixelSize(item, width, height)
    on_side = (quarter_turns + pdfium.FPDFPage_GetRotation(page) + (not matrix.a)) % 2
    return (height.value, width.value) if on_side else (width.value, height.value)


def lift(
    page: Any, index: int, bounds: Bounds, size: tuple[int, int], quarter_turns: int
) -> PdfPicture | None:
    """Render the page with only this picture, spread over all of it. None if any part is clear.

    That way PDFium still applies masks, colour spaces and hidden layers.
    """
    (width, height), item = size, pdfium.FPDFPage_GetObject(page, index)
    matrix, whole = pdfium.FS_MATRIX(), pdfium.FS_RECTF()
    pdfium.FPDFPageObj_GetMatrix(item, matrix)
    pdfium.FPDF_GetPageBoundingBox(page, whole)
    gap = 0.25 / max(size)  # PDFium rounds a picture's edges outwards, to whole pixels
    across, down = whole.right - whole.left, whole.top - whole.bottom
    zoom_x = across * (1 - 2 * gap) / (bounds.right - bounds.left)
    zoom_y = down * (1 - 2 * gap) / (bounds.top - bounds.bottom)
    x = whole.left + across * gap - bounds.left * zoom_x
    y = whole.bottom + down * gap - bounds.bottom * zoom_y

    rgba = bytearray(4 * width * height)
    address = ctypes.addressof(ctypes.c_char.from_buffer(rgba))
    bitmap = pdfium.FPDFBitmap_CreateEx(width, height, pdfium.FPDFBitmap_BGRA, address, 4 * width)
    with hidden(page, (n for n in range(pdfium.FPDFPage_CountObjects(page)) if n != index)):
        pdfium.FPDFPageObj_Transform(item, zoom_x, 0, 0, zoom_y, x, y)
        pdfium.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, quarter_turns, _FLAGS)
        pdfium.FPDFPageObj_SetMatrix(item, matrix)
    pdfium.FPDFBitmap_Destroy(bitmap)
    return PdfPicture(rgba, width, height) if rgba[3::4] == b"\xff" * (width * height) else None
