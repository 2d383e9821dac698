"""A PDF page's pixels, rendered by PDFium at the device's resolution, a strip at a time."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import pypdfium2_raw as pdfium

from rip.model.pages import Box, ColorSpace, Edges, Inset, RasterRequest
from rip.sources.pdf.canvas import Canvas, white_canvas
from rip.sources.pdf.objects import Bounds, object_bounds
from rip.sources.pdf.pictures import hidden, lift, liftable_size

if TYPE_CHECKING:
    from rip.model.pages import Bytes

STRIP_BYTES = 36 << 20  # each strip walks the whole page, so a gray page at 600 dpi takes just one
_MAX_LIFTED, _MAX_LIFTED_PIXELS = 32, 9_000_000  # for a page; that is A4 at 300 ppi
_NEAR_WHITE = bytes(range(240, 256))
# Without smoothing, the edges of text and lines are solid and are never screened.
_FLAGS = (
    pdfium.FPDF_ANNOT
    | pdfium.FPDF_PRINTING
    | pdfium.FPDF_RENDER_NO_SMOOTHTEXT
    | pdfium.FPDF_RENDER_NO_SMOOTHPATH
)


class LoadedPage(NamedTuple):
    number: int
    handle: Any
    bilevel_images: bool  # all of them


class PdfRaster:
    icc: bytes | None = None
    edges: Edges = "hard"
    concurrent = False

    def __init__(
        self, loaded: Callable[[], AbstractContextManager[LoadedPage]], request: RasterRequest
    ) -> None:
        self._loaded, self._channels = loaded, 1 if request.gray else 4
        self._quarter_turns = 3 if request.turned else 0  # clockwise
        self._strips: dict[Box, Canvas] = {}
        self.width, self.height = request.width, request.height
        self.space: ColorSpace = "gray" if request.gray else "rgb"
        self.marked = Box(0, 0, self.width, self.height)
        self._lifted: dict[int, Inset] = {}  # by the object's index
        with loaded() as page:
            if bounds := object_bounds(page.handle):
                self.marked = self._around(page.handle, bounds).within(self.marked)
            if not page.bilevel_images:
                self._lift_pictures(page.handle, bounds)
        self.insets: Sequence[Inset] = list(self._lifted.values())

    def _in_dots(self, page: Any, bounds: Bounds) -> Box:
        xs, ys, x, y = [], [], ctypes.c_int(), ctypes.c_int()
        view = (page, 0, 0, self.width, self.height, self._quarter_turns)
        for corner in (bounds[:2], bounds[2:]):
            pdfium.FPDF_PageToDevice(*view, *corner, x, y)
            xs.append(x.value)
            ys.append(y.value)
        return Box(min(xs), min(ys), max(xs), max(ys))

    def _around(self, page: Any, bounds: list[Bounds]) -> Box:
        lefts, bottoms, rights, tops = zip(*bounds, strict=True)
        box = self._in_dots(page, Bounds(min(lefts), min(bottoms), max(rights), max(tops)))
        spare = 4 + max(self.width, self.height) // 200  # for hinting and hairlines
        return Box(box.left - spare, box.top - spare, box.right + spare, box.bottom + spare)

    def _lift_pictures(self, page: Any, bounds: list[Bounds]) -> None:
        room = _MAX_LIFTED_PIXELS
        for index, own in enumerate(bounds):
            if len(self._lifted) == _MAX_LIFTED:
                return
            if not (size := liftable_size(page, index, bounds, self._quarter_turns)):
                continue
            place, pixels = self._in_dots(page, own), size[0] * size[1]
            enlarged = size[0] < place.width and size[1] < place.height
            if enlarged and 0 < pixels <= room:
                room -= pixels
                if picture := lift(page, index, own, size, self._quarter_turns):
                    self._lifted[index] = Inset(place, picture)

    def _strip(self, box: Box, row: int) -> Box:
        """Strips lie on a fixed grid, so that pixels do not depend on the rows asked for."""
        rows = max(64, STRIP_BYTES // (box.width * self._channels))
        top = row - (row - self.marked.top) % rows
        end = self.marked.bottom if row < self.marked.bottom else self.height
        return Box(box.left, max(top, 0), box.right, min(top + rows, end))

    def _rendered(self, strip: Box) -> Canvas:
        if strip not in self._strips:
            self._strips = dict(list(self._strips.items())[-1:])  # bands may overlap
            self._strips[strip] = self._render(strip, self.width, self.height, self._lifted)
        return self._strips[strip]

    def with_strip_ready(self, box: Box) -> Self:
        if (visible := self.marked.within(box)).width and visible.height:
            self._rendered(self._strip(visible, visible.top))
        return self

    def read(self, box: Box) -> Bytes:
        import numpy as np

        parts, row = [], box.top
        while row < box.bottom:
            strip = self._strip(box, row)
            pixels = np.frombuffer(memoryview(self._rendered(strip)), np.uint8)
            pixels = pixels.reshape(strip.height, box.width, -1)
            parts.append(pixels[row - strip.top : box.bottom - strip.top])
            row = strip.bottom
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _render(self, box: Box, width: int, height: int, without: Iterable[int] = ()) -> Canvas:
        """A part of the page when the whole is `width` by `height`."""
        gray, stride = self.space == "gray", box.width * self._channels
        pixels = white_canvas(stride * box.height)
        layout = pdfium.FPDFBitmap_Gray if gray else pdfium.FPDFBitmap_BGRx
        with self._loaded() as page, hidden(page.handle, without):
            flags = _FLAGS | (0 if gray else pdfium.FPDF_REVERSE_BYTE_ORDER)  # it crashes with gray
            # Scans and barcodes keep hard edges, unless that would coarsen a photograph.
            flags |= pdfium.FPDF_RENDER_NO_SMOOTHIMAGE * page.bilevel_images
            bitmap = pdfium.FPDFBitmap_CreateEx(box.width, box.height, layout, pixels, stride)
            view = (page.handle, -box.left, -box.top, width, height, self._quarter_turns, flags)
            pdfium.FPDF_RenderPageBitmap(bitmap, *view)
            pdfium.FPDFBitmap_Destroy(bitmap)
        return pixels

    def has_marks_outside(self, box: Box) -> bool:
        """From a coarse rendering of the edges, where even a hairline still leaves a dot."""
        step = -(-max(self.width, self.height) // 1000)
        width, height = -(-self.width // step), -(-self.height // step)
        left, top = box.left * width // self.width, box.top * height // self.height
        right, bottom = -(-box.right * width // self.width), -(-box.bottom * height // self.height)
        edges = Box(left, top, right, bottom).surroundings(width, height)
        return any(self._render(edge, width, height).raw.strip(_NEAR_WHITE) for edge in edges)
