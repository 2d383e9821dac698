"""Has PDFium measure and draw each glyph once, in half dots, and keeps it as runs of ink."""

from __future__ import annotations

import ctypes
import math
import weakref
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pypdfium2_raw as pdfium

from rip.sources.pdf.painting.painter import FLAGS
from rip.sources.pdf.pdfium import calls
from rip.sources.pdf.pdfium.files import PdfiumFile, close_handle
from rip.sources.pdf.pdfium.geometry import mapped
from rip.support.compiled import kernel
from rip.support.compiled.vector import LANES, trailing_zeros, unequal_lanes

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

_EM = 1000  # the size that glyphs are measured at
_SIDE = 2048  # of the page that they are drawn on
_MAX_RUNS = 4 << 20


Style = tuple[Hashable, tuple[float, ...]]  # a font, and the matrix from its ems to dots


class Glyph(NamedTuple):
    """Lengths are in ems, and the box is PDFium's own."""

    width: float
    left: float
    bottom: float
    right: float
    top: float
    even: int  # where the runs of its even rows start; -1 if it could not be drawn
    odd: int
    end: int
    first_row: int
    last_row: int


UNDRAWN = Glyph(0, 0, 0, 0, 0, -1, 0, 0, 0, 0)


class GlyphCache:
    """A glyph is the same whichever page first needs it, so workers and order change no dot."""

    def __init__(self) -> None:
        self._glyphs: dict[Style, dict[int, Glyph]] = {}
        self.runs = np.empty((1 << 16, 3), np.int16)
        self._used = 0
        document = pdfium.FPDF_CreateNewDocument()
        self._page = pdfium.FPDFPage_New(document, 0, _SIDE, _SIDE)
        self._page_address = calls.address_of(self._page)
        self._pixels = np.empty(_SIDE * _SIDE + LANES, np.uint8)  # costs nothing until touched
        self._canvas = self._pixels.ctypes.data
        weakref.finalize(self, close_handle, _close, (document, self._page)).atexit = False

    def make_room(self) -> None:
        """Before each page. Stamps that are in use keep the old runs."""
        if self._used > _MAX_RUNS:
            self._glyphs, self.runs, self._used = {}, np.empty_like(self.runs), 0

    def glyphs(
        self, style: Style, codes: Sequence[int], file: PdfiumFile, font: int
    ) -> list[Glyph]:
        known = self._glyphs.setdefault(style, {})
        if missing := [code for code in codes if code not in known]:
            text = pdfium.FPDFPageObj_CreateTextObj(file.handle, calls.as_font(font), _EM)
            pdfium.FPDFPage_InsertObject(self._page, text)
            try:
                known.update(
                    {code: self._make(calls.address_of(text), style, code) for code in missing}
                )
            finally:
                pdfium.FPDFPage_RemoveObject(self._page, text)
                pdfium.FPDFPageObj_Destroy(text)
        return [known[code] for code in codes]

    def _make(self, text: int, style: Style, code: int) -> Glyph:
        calls.set_matrix(text, (1 / _EM, 0, 0, 1 / _EM, 0, 0))
        calls.set_codes(text, code, code)
        second_right = calls.bounds(text)[2]
        calls.set_codes(text, code)
        box = calls.bounds(text)
        a, b, c, d = (2 * part for part in style[1])
        spare = 4 + 0.1 * math.hypot(c, d)  # a font's own boxes are not always true
        left, top, right, bottom = mapped(box, (a, b, c, d, 0, 0))
        x, y = math.ceil(spare - left), 2 * math.ceil((spare - top) / 2)
        width, height = x + math.ceil(right + spare), y + math.ceil(bottom + spare)
        width += -width % LANES
        if max(width, height) > _SIDE:
            return Glyph(second_right - box[2], *box, -1, 0, 0, 0, 0)
        calls.set_matrix(text, (a / _EM, -b / _EM, c / _EM, -d / _EM, x, _SIDE - y))
        size = width * height
        ctypes.memset(self._canvas, 255, size + LANES)
        bitmap = calls.new_bitmap(width, height, pdfium.FPDFBitmap_Gray, self._canvas, width)
        calls.render_page(bitmap, self._page_address, 0, 0, _SIDE, _SIDE, 0, FLAGS)
        calls.destroy_bitmap(bitmap)
        if len(self.runs) < (needed := self._used + size // 2):
            self.runs = np.concatenate([self.runs, np.empty((needed, 3), np.int16)])
        even = self._used
        ends = _find_runs(self._pixels, width, height, x, y, self.runs, even)
        if ends < 0:
            return Glyph(second_right - box[2], *box, -1, 0, 0, 0, 0)
        odd, self._used = divmod(ends, 1 << 32)
        return Glyph(second_right - box[2], *box, even, odd, self._used, -y, height - y)


def _close(handles: tuple[Any, Any]) -> None:
    pdfium.FPDF_ClosePage(handles[1])
    pdfium.FPDF_CloseDocument(handles[0])


@kernel
def _find_runs(
    pixels: Bytes,
    width: int,
    height: int,
    x0: int,
    y0: int,
    runs: NDArray[np.int16],
    count: int,
) -> int:
    """Even rows and then odd ones. Returns where each end, or -1 if the glyph may be cut off."""
    odd = count
    for n in range(height):
        y, start = 2 * n if 2 * n < height else 2 * (n - (height + 1) // 2) + 1, -1
        odd, at = count if y == 1 else odd, y * width
        if pixels[at] < 128 or pixels[at + width - 1] < 128:
            return -1
        for left in range(0, width, LANES):
            changes = unequal_lanes(pixels, at + left, pixels, at + left + 1)
            while changes:
                x, changes = left + trailing_zeros(changes) + 1, changes & changes - 1
                if pixels[at + x] < 128 and start < 0:
                    start = x
                elif pixels[at + x] >= 128 and start >= 0:
                    if y == 0 or y == height - 1:
                        return -1
                    runs[count, 0], runs[count, 1], runs[count, 2] = y - y0, start - x0, x - x0
                    start, count = -1, count + 1
    return odd << 32 | count
