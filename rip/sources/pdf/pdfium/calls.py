"""The PDFium calls that are made for every object of a page, without ctypes' usual overhead.

Handles are plain addresses. Callers hold `files.lock`, as results pass through one buffer.
"""

import ctypes
import struct
from typing import Any

import pypdfium2_raw as pdfium

Matrix = tuple[float, float, float, float, float, float]
Color = tuple[int, int, int, int]  # red, green, blue and alpha

_TYPES = {
    "p": ctypes.c_void_p,
    "i": ctypes.c_int,
    "f": ctypes.c_float,
    "d": ctypes.c_double,
    "v": None,
}
_buffer = (ctypes.c_float * 6)()
_SLOTS = tuple(ctypes.addressof(_buffer) + 4 * n for n in range(4))
_A, _B, _C, _D = _SLOTS
_six, _four, _two = (struct.Struct(f"{n}f").unpack_from for n in (6, 4, 2))
_whole_numbers = struct.Struct("4i").unpack_from


def _quick(name: str, types: str) -> Any:
    """The result's type comes first. It keeps the GIL, which is slow to get back from an import."""
    address = ctypes.cast(getattr(pdfium, name), ctypes.c_void_p).value
    result, *arguments = (_TYPES[letter] for letter in types)
    return ctypes.PYFUNCTYPE(result, *arguments)(address)  # type: ignore[arg-type]


page_object = _quick("FPDFPage_GetObject", "ppi")
count_page_objects = _quick("FPDFPage_CountObjects", "ip")
form_object = _quick("FPDFFormObj_GetObject", "ppp")
count_form_objects = _quick("FPDFFormObj_CountObjects", "ip")
kind_of = _quick("FPDFPageObj_GetType", "ip")
has_transparency = _quick("FPDFPageObj_HasTransparency", "ip")
set_active = _quick("FPDFPageObj_SetIsActive", "ipi")
transform = _quick("FPDFPageObj_Transform", "vpdddddd")
font_of = _quick("FPDFTextObj_GetFont", "pp")
text_mode = _quick("FPDFTextObj_GetTextRenderMode", "ip")
count_segments = _quick("FPDFPath_CountSegments", "ip")
segment = _quick("FPDFPath_GetPathSegment", "ppi")
segment_kind = _quick("FPDFPathSegment_GetType", "ip")
segment_closes = _quick("FPDFPathSegment_GetClose", "ip")
clip_of = _quick("FPDFPageObj_GetClipPath", "pp")
count_clips = _quick("FPDFClipPath_CountPaths", "ip")
count_clip_segments = _quick("FPDFClipPath_CountPathSegments", "ipi")
clip_segment = _quick("FPDFClipPath_GetPathSegment", "ppii")
move_to = _quick("FPDFPath_MoveTo", "ipff")
line_to = _quick("FPDFPath_LineTo", "ipff")
curve_to = _quick("FPDFPath_BezierTo", "ipffffff")
close_path = _quick("FPDFPath_Close", "ip")
set_draw_mode = _quick("FPDFPath_SetDrawMode", "ipii")
set_stroke_width = _quick("FPDFPageObj_SetStrokeWidth", "ipf")
set_stroke_color = _quick("FPDFPageObj_SetStrokeColor", "ipiiii")
count_dashes = _quick("FPDFPageObj_GetDashCount", "ip")
line_cap = _quick("FPDFPageObj_GetLineCap", "ip")
line_join = _quick("FPDFPageObj_GetLineJoin", "ip")
new_bitmap = _quick("FPDFBitmap_CreateEx", "piiipi")
destroy_bitmap = _quick("FPDFBitmap_Destroy", "vp")
render_page = _quick("FPDF_RenderPageBitmap", "vppiiiiii")
_bounds = _quick("FPDFPageObj_GetBounds", "ippppp")
_fill_color = _quick("FPDFPageObj_GetFillColor", "ippppp")
_stroke_color = _quick("FPDFPageObj_GetStrokeColor", "ippppp")
_matrix = _quick("FPDFPageObj_GetMatrix", "ipp")
_set_matrix = _quick("FPDFPageObj_SetMatrix", "ipp")
_draw_mode = _quick("FPDFPath_GetDrawMode", "ippp")
_stroke_width = _quick("FPDFPageObj_GetStrokeWidth", "ipp")
_font_size = _quick("FPDFTextObj_GetFontSize", "ipp")
_point = _quick("FPDFPathSegment_GetPoint", "ippp")
_set_codes = _quick("FPDFText_SetCharcodes", "ippp")
_BLACK = (0, 0, 0, 255)


def address_of(handle: Any) -> int:
    return ctypes.cast(handle, ctypes.c_void_p).value or 0


def as_object(address: int) -> Any:
    """For pypdfium2's own functions."""
    return ctypes.cast(address, pdfium.FPDF_PAGEOBJECT)


def as_font(address: int) -> Any:
    return ctypes.cast(address, pdfium.FPDF_FONT)


def bounds(item: int) -> tuple[float, float, float, float]:
    """Left, bottom, right and top, in the space of the form or page that holds it."""
    _bounds(item, _A, _B, _C, _D)
    return _four(_buffer)


def fill_color(item: int) -> Color:
    return _whole_numbers(_buffer) if _fill_color(item, _A, _B, _C, _D) else _BLACK


def stroke_color(item: int) -> Color:
    return _whole_numbers(_buffer) if _stroke_color(item, _A, _B, _C, _D) else _BLACK


def matrix(item: int) -> Matrix:
    _matrix(item, _A)
    return _six(_buffer)


def set_matrix(item: int, values: Matrix) -> None:
    _buffer[:] = list(values)
    _set_matrix(item, _A)


def draw_mode(path: int) -> tuple[int, int]:
    """Its fill rule, which is 0 for none, and whether it is stroked."""
    _draw_mode(path, _A, _B)
    return _whole_numbers(_buffer)[:2]


def stroke_width(item: int) -> float:
    _stroke_width(item, _A)
    return float(_buffer[0])


def font_size(text: int) -> float:
    _font_size(text, _A)
    return float(_buffer[0])


def point(segment: int) -> tuple[float, float]:
    _point(segment, _A, _B)
    return _two(_buffer)


def set_codes(text: int, *codes: int) -> None:
    struct.pack_into(f"{len(codes)}I", _buffer, 0, *codes)
    _set_codes(text, _A, len(codes))
