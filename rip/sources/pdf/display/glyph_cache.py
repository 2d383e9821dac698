"""Has PDFium measure and draw each glyph once, in half dots, and keeps it as runs of ink."""

from __future__ import annotations

import ctypes
import math
import weakref
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.sources.pdf.pdfium.files import FLAGS, PdfiumFile, address_of, close_handle
from rip.sources.pdf.pdfium.geometry import mapped
from rip.sources.pdf.pdfium.native import API, ask_floats, set_matrix, store
from rip.support.compiled import inline, kernel
from rip.support.compiled.foreign import call
from rip.support.compiled.vector import LANES, trailing_zeros, unequal_lanes

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.display.columns import Table

_EM = 1000  # the size that glyphs are measured at
_SIDE = 1024  # of the page that they are drawn on
_GRAY = pdfium.FPDFBitmap_Gray
MAX_RUNS = 4 << 20
# Lengths are in ems, and the box is PDFium's own. `runs` is as in `Stamps.table`: where those of
# its even rows start, or -1 if it could not be drawn; where the odd start and end; and its rows.
GLYPH = np.dtype([("code", "i4"), ("runs", "i4", 5), ("width", "f8"), ("box", "f8", 4)], align=True)

Style = tuple[Hashable, tuple[float, ...]]  # a font, and the matrix from its ems to dots


class GlyphCache:
    """A glyph is the same whichever page first needs it, so workers and order change no dot."""

    def __init__(self) -> None:
        self._clear()
        document = pdfium.FPDF_CreateNewDocument()
        self._page = pdfium.FPDFPage_New(document, 0, _SIDE, _SIDE)
        self._pixels = np.empty(_SIDE * _SIDE + LANES, np.uint8)  # costs nothing until touched
        weakref.finalize(self, close_handle, _close, (document, self._page)).atexit = False

    def _clear(self) -> None:
        self._rows: dict[Style, dict[int, int]] = {}
        self.glyphs, self.runs = np.zeros(1024, GLYPH), np.empty((1 << 19, 3), np.int16)
        self.glyphs["runs"][0] = -1  # row 0 stands for those that are not drawn
        self._count, self._used = 1, np.zeros(1, np.int64)

    def make_room(self) -> None:
        """Before each page. Stamps that are in use keep the old runs."""
        if self._used[0] + 16 * self._count > MAX_RUNS:
            self._clear()

    def rows(self, style: Style, codes: Sequence[int], file: PdfiumFile, font: int) -> list[int]:
        known = self._rows.setdefault(style, {})
        if missing := [code for code in codes if code not in known]:
            first, stop = self._count, self._count + len(missing)
            if stop > len(self.glyphs):
                self.glyphs = np.resize(self.glyphs, 2 * stop)
            self.glyphs["code"][first:stop] = missing
            self._draw(self.glyphs[first:stop], style[1], file, font)
            known.update(zip(missing, range(first, stop), strict=True))
            self._count = stop
        return [known[code] for code in codes]

    def _draw(self, glyphs: Table, matrix: Sequence[float], file: PdfiumFile, font: int) -> None:
        text = pdfium.FPDFPageObj_CreateTextObj(
            file.handle, ctypes.cast(font, pdfium.FPDF_FONT), _EM
        )
        pdfium.FPDFPage_InsertObject(self._page, text)
        handles = np.array(
            [address_of(text), address_of(self._page), self._pixels.ctypes.data], np.int64
        )
        try:
            while True:
                done = _draw(
                    API, handles, 2 * np.array(matrix), glyphs, self._pixels, self.runs, self._used
                )
                if not len(glyphs := glyphs[done:]):
                    return
                self.runs = np.resize(self.runs, (2 * len(self.runs), 3))
        finally:
            pdfium.FPDFPage_RemoveObject(self._page, text)
            pdfium.FPDFPageObj_Destroy(text)


def _close(handles: tuple[Any, Any]) -> None:
    pdfium.FPDF_ClosePage(handles[1])
    pdfium.FPDF_CloseDocument(handles[0])


@inline
def _bounds(api: Any, text: int, code: int, times: int) -> tuple[float, float, float, float]:
    api.ints[0] = api.ints[1] = code
    call(api.FPDFText_SetCharcodes, (text, api.ints_at, times))
    return ask_floats(api, api.FPDFPageObj_GetBounds, text)


@kernel
def _draw(
    apis: Table, handles: Any, matrix: Any, glyphs: Table, pixels: Bytes, runs: Any, used: Any
) -> int:
    """Returns how many there was room for."""
    api, (text, page, canvas), (a, b, c, d) = apis[0], handles, matrix
    spare = 4 + 0.1 * math.sqrt(c * c + d * d)  # a font's own boxes are not always true
    for n, glyph in enumerate(glyphs):
        set_matrix(api, text, (1 / _EM, 0.0, 0.0, 1 / _EM, 0.0, 0.0))
        second_right, box = _bounds(api, text, glyph.code, 2)[2], _bounds(api, text, glyph.code, 1)
        store(glyph.box, box)
        glyph.width, glyph.runs[0] = second_right - box[2], -1
        left, top, right, bottom = mapped(box, (a, b, c, d, 0.0, 0.0))
        x, y = math.ceil(spare - left), 2 * math.ceil((spare - top) / 2)
        width, height = x + math.ceil(right + spare), y + math.ceil(bottom + spare)
        width += -width % LANES
        if max(width, height) > _SIDE:
            continue
        if used[0] + width * height // 2 > len(runs):
            return n
        set_matrix(api, text, (a / _EM, -b / _EM, c / _EM, -d / _EM, 0.0 + x, 0.0 + _SIDE - y))
        pixels[: width * height + LANES] = 255
        bitmap = call(api.FPDFBitmap_CreateEx, (width, height, _GRAY, canvas, width))
        call(api.FPDF_RenderPageBitmap, (bitmap, page, 0, 0, _SIDE, _SIDE, 0, FLAGS))
        call(api.FPDFBitmap_Destroy, (bitmap,))
        odd, end = _find_runs(pixels, width, height, x, y, runs, used[0])
        if end >= 0:
            store(glyph.runs, (used[0], odd, end, -y, height - y))
            used[0] = end
    return len(glyphs)


@inline
def _find_runs(
    pixels: Bytes, width: int, height: int, x0: int, y0: int, runs: Any, count: int
) -> tuple[int, int]:
    """Even rows and then odd ones. Returns where each end, or -1 if the glyph may be cut off."""
    odd = count
    for n in range(height):
        y, start = 2 * n if 2 * n < height else 2 * (n - (height + 1) // 2) + 1, -1
        odd, at = count if y == 1 else odd, y * width
        if pixels[at] < 128 or pixels[at + width - 1] < 128:
            return 0, -1
        for left in range(0, width, LANES):
            changes = unequal_lanes(pixels, at + left, pixels, at + left + 1)
            while changes:
                x, changes = left + trailing_zeros(changes) + 1, changes & changes - 1
                if pixels[at + x] < 128 and start < 0:
                    start = x
                elif pixels[at + x] >= 128 and start >= 0:
                    if y == 0 or y == height - 1:
                        return 0, -1
                    runs[count, 0], runs[count, 1], runs[count, 2] = y - y0, start - x0, x - x0
                    start, count = -1, count + 1
    return odd, count
