"""Goes through a loaded PDF page's objects before it is rendered.

PDFium renders only RGB, and shows process inks as they look on paper: 100 % K is (35, 31, 32). That
would print as a screened mix. So text and shapes in a tint of one ink are given the RGB that
separates back into that very tint.
"""

import ctypes
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import pypdfium2_raw as pdfium

Color = tuple[int, ...]
_PAINTS = (
    (pdfium.FPDFPageObj_GetFillColor, pdfium.FPDFPageObj_SetFillColor),
    (pdfium.FPDFPageObj_GetStrokeColor, pdfium.FPDFPageObj_SetStrokeColor),
)
_BLACK = ((0, 0, 0, 1),)
_COLORS = ((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 1, 1, 0))
_MAX_MEASURED = 2000  # objects; with more, measuring them costs more than it saves
_LIGHTEST_PERCENT = 3  # paler tints look alike, and like pale RGB colours


class Bounds(NamedTuple):
    """In the page's own space, where y runs up."""

    left: float
    bottom: float
    right: float
    top: float

    def is_near(self, other: "Bounds", gap: float) -> bool:
        across = max(self.left - other.right, other.left - self.right)
        return max(across, self.bottom - other.top, other.bottom - self.top) < gap


def _objects(page: Any) -> Iterator[Any]:
    count = pdfium.FPDFPage_CountObjects(page)
    waiting = [pdfium.FPDFPage_GetObject(page, n) for n in reversed(range(count))]
    while waiting:
        item = waiting.pop()
        if pdfium.FPDFPageObj_GetType(item) == pdfium.FPDF_PAGEOBJ_FORM:
            count = pdfium.FPDFFormObj_CountObjects(item)
            waiting += [pdfium.FPDFFormObj_GetObject(item, n) for n in range(count)]
        else:
            yield item


def _color(read: Any, item: Any) -> Color:
    parts = [ctypes.c_uint() for _ in "rgba"]
    read(item, *parts)
    return tuple(part.value for part in parts)


@functools.cache
def _restorations(inks: tuple[Color, ...]) -> dict[Color, Color]:
    """PDFium is asked how it shows each whole percentage of each ink."""
    tints = [[on * n / 100 for on in ink] for ink in inks for n in range(_LIGHTEST_PERCENT, 101)]
    content = "".join("{} {} {} {} k 0 0 1 1 re f\n".format(*tint) for tint in tints)
    probe = (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        "3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Contents 4 0 R>>endobj\n"
        f"4 0 obj<</Length {len(content)}>>stream\n{content}\nendstream\nendobj\n"
        "trailer<</Root 1 0 R>>\n"
    ).encode()
    document = pdfium.FPDF_LoadMemDocument64(probe, len(probe), None)
    page = pdfium.FPDF_LoadPage(document, 0)
    shown = [_color(pdfium.FPDFPageObj_GetFillColor, item)[:3] for item in _objects(page)]
    pdfium.FPDF_ClosePage(page)
    pdfium.FPDF_CloseDocument(document)
    restored = (tuple(round(255 * (1 - part - tint[3])) for part in tint[:3]) for tint in tints)
    return dict(zip(shown, restored, strict=True))


def _is_bilevel(image: Any, page: Any) -> bool:
    facts, width, height = pdfium.FPDF_IMAGEOBJ_METADATA(), ctypes.c_uint(), ctypes.c_uint()
    pdfium.FPDFImageObj_GetImagePixelSize(image, width, height)
    # Asking for the depth decodes the image, so a stream too long for 1 bit is not asked.
    if (
        pdfium.FPDFImageObj_GetImageDataRaw(image, None, 0)
        > 3 * (width.value // 8 + 1) * height.value + 64
    ):
        return False
    pdfium.FPDFImageObj_GetImageMetadata(image, page, facts)
    return bool(facts.bits_per_pixel == 1)


def prepare_page(page: Any, pure_inks: bool) -> bool:
    """Restore black, and with `pure_inks` the colours too. Return whether all images are 1-bit."""
    bilevel = True
    for item in _objects(page):
        if pdfium.FPDFPageObj_GetType(item) == pdfium.FPDF_PAGEOBJ_IMAGE:
            bilevel = bilevel and _is_bilevel(item, page)
        for read, write in _PAINTS:
            *color, alpha = _color(read, item)
            if min(color) != max(color):
                table = _restorations(_BLACK + _COLORS * pure_inks)
                if restored := table.get(tuple(color)):
                    write(item, *restored, alpha)
    return bilevel


def object_bounds(page: Any) -> list[Bounds]:
    """Of all that the page draws, from the bottom one up; none if they are not known."""
    count, sides = pdfium.FPDFPage_CountObjects(page), [ctypes.c_float() for _ in "lbrt"]
    if pdfium.FPDFPage_GetAnnotCount(page) or count > _MAX_MEASURED:
        return []
    found = []
    for index in range(count):
        known = pdfium.FPDFPageObj_GetBounds(pdfium.FPDFPage_GetObject(page, index), *sides)
        found.append(Bounds(*[side.value for side in sides]))
        if not known or not all(abs(side) < 20_000 for side in found[-1]):
            return []
    return found


def has_form_fields(page: Any) -> bool:
    kinds = set()
    for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
        note = pdfium.FPDFPage_GetAnnot(page, index)
        kinds.add(pdfium.FPDFAnnot_GetSubtype(note))
        pdfium.FPDFPage_CloseAnnot(note)
    return pdfium.FPDF_ANNOT_WIDGET in kinds
