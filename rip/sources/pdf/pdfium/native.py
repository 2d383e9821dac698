"""PDFium's functions for kernels, which call them by address. Callers hold `files.lock`."""

import ctypes
from typing import Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.support.compiled import inline, int32
from rip.support.compiled.foreign import call

MAX_RESULTS = 64
_FUNCTIONS = {
    "FPDF": "RenderPageBitmap",
    "FPDFBitmap": "CreateEx Destroy",
    "FPDFClipPath": "CountPaths CountPathSegments GetPathSegment",
    "FPDFFormObj": "CountObjects GetObject",
    "FPDFImageObj": "GetImagePixelSize",
    "FPDFPage": "GetObject",
    "FPDFPageObj": "GetBounds GetClipPath GetDashArray GetDashCount GetDashPhase GetFillColor "
    "GetLineCap GetLineJoin GetMatrix GetStrokeColor GetStrokeWidth GetType HasTransparency "
    "SetDashArray SetIsActive SetLineCap SetMatrix SetStrokeColor SetStrokeWidth Transform",
    "FPDFPath": "BezierTo Close CountSegments GetDrawMode GetPathSegment LineTo MoveTo SetDrawMode",
    "FPDFPathSegment": "GetClose GetPoint GetType",
    "FPDFText": "SetCharcodes",
    "FPDFTextObj": "GetFont GetFontSize GetTextRenderMode",
}
_NAMES = [f"{kind}_{name}" for kind, names in _FUNCTIONS.items() for name in names.split()]

# One record: each function's address; and room for results, with the addresses of that.
API: Any = np.zeros(1, [
    *((name, "i8") for name in (*_NAMES, "floats_at", "ints_at")),
    ("floats", "f4", MAX_RESULTS), ("ints", "i4", 4),
])  # fmt: skip
API.view(np.int64)[: len(_NAMES) + 2] = [
    *(ctypes.cast(getattr(pdfium, name), ctypes.c_void_p).value for name in _NAMES),
    *(API[room].ctypes.data for room in ("floats", "ints")),
]


@inline
def ask(function: int, handle: int) -> int:
    return int(int32(call(function, (handle,))))


@inline
def ask_ints(api: Any, function: int, handle: int) -> bool:
    """Of a function with up to four results, which it leaves in `api.ints`."""
    at = api.ints_at
    return int32(call(function, (handle, at, at + 4, at + 8, at + 12))) != 0


@inline
def ask_floats(api: Any, function: int, handle: int) -> tuple[float, float, float, float]:
    """Any further results are left in `api.floats`."""
    at, found = api.floats_at, api.floats
    call(function, (handle, at, at + 4, at + 8, at + 12))
    return 0.0 + found[0], 0.0 + found[1], 0.0 + found[2], 0.0 + found[3]


@inline
def store(array: Any, values: Any) -> None:
    for n in range(len(values)):
        array[n] = values[n]


@inline
def set_matrix(api: Any, handle: int, matrix: Any) -> None:
    store(api.floats, matrix)
    call(api.FPDFPageObj_SetMatrix, (handle, api.floats_at))
