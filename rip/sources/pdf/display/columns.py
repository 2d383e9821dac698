"""The tables of a display list. Lengths are in dots, and a box is left, top, right and bottom."""

from typing import Any

import numpy as np
import pypdfium2_raw as pdfium

Table = Any  # an array of records; a kernel reads their fields as attributes

TEXT, PATH, IMAGE = pdfium.FPDF_PAGEOBJ_TEXT, pdfium.FPDF_PAGEOBJ_PATH, pdfium.FPDF_PAGEOBJ_IMAGE
SHADING, FORM = pdfium.FPDF_PAGEOBJ_SHADING, pdfium.FPDF_PAGEOBJ_FORM
MOVE, LINE = pdfium.FPDF_SEGMENT_MOVETO, pdfium.FPDF_SEGMENT_LINETO
CURVE = pdfium.FPDF_SEGMENT_BEZIERTO
# Colours are packed as 0xAARRGGBB, and 0 is none. A pattern gives a colour that it may not have.
BLACK, WHITE = 0xFF000000, 0xFFFFFFFF

OBJECT = np.dtype([
    ("handle", "i8"),
    ("kind", "i8"),
    ("matrix", "f8", 6),  # from its own space
    ("form_matrix", "f8", 6),  # from that of the form or page that holds it
    ("bounds", "f8", 4),
    ("clip", "f8", 4),
    ("has_shaped_clip", "?"),  # as well: a path that is no rectangle, or perhaps text
    ("is_opaque", "?"),  # with no opacity, blend mode or soft mask. A picture's own does not count
    ("is_in_opaque_form", "?"),
    ("is_color_known", "?"),  # PDFium gives black for a colour that comes from outside a form
    ("is_hidden", "?"),
    ("is_rectangle", "?"),  # an upright one
    ("is_rectilinear", "?"),  # all its steps are level or upright
    ("is_curved", "?"),
    ("fill", "i8"),
    ("stroke", "i8"),
    ("fill_rule", "i4"),
    ("cap", "i4"),
    ("join", "i4"),
    ("dashes", "i4"),
    ("line_width", "f8"),  # in its own space, as are the next two
    ("reach", "f8"),  # its largest coordinate
    ("font_size", "f8"),
    ("font", "i8"),
    ("pixels", "i4", 2),
    ("first", "i4"),  # its subpaths. A filled rectangle, or a path that is too long, has none
    ("stop", "i4"),
    ("thickness", "f8"),  # of a stroke, or of a fill that is a rule, once rules are fitted
], align=True)  # fmt: skip
# A closed one ends on its first point. Its area has the sign of its direction.
SUBPATH = np.dtype([
    ("owner", "i8"), ("first", "i4"), ("stop", "i4"), ("box", "f8", 4), ("area", "f8"),
    ("length", "f8"), ("is_closed", "?"),
], align=True)  # fmt: skip
# A curve has three. They are rounded, so that points on one line are equal whatever the arithmetic.
POINT = np.dtype([("place", "f8", 2), ("kind", "i4"), ("subpath", "i4")], align=True)
# A box that an object paints in, or all over.
MARK = np.dtype([("owner", "i8"), ("box", "f8", 4), ("color", "i8")], align=True)


def table(dtype: Any, **columns: Any) -> Table:
    """As long as its first column."""
    rows = np.zeros(len(next(iter(columns.values()))), dtype)
    for name, values in columns.items():
        rows[name] = values
    return rows


def joined(*tables: Table) -> Table:
    """In the order of their owners."""
    rows = np.frombuffer(b"".join(tables), tables[0].dtype)  # far quicker than `concatenate`
    return rows.take(np.argsort(rows["owner"], kind="stable"))


def channels_of(colors: Any) -> Any:
    """Red, green, blue and alpha."""
    return colors[..., None] >> np.array([16, 8, 0, 24]) & 255
