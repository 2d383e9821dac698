"""Reads raster with CUPS's own library."""

import ctypes
import ctypes.util
import struct
from types import SimpleNamespace

import numpy as np

from testkit import missing

_FIELDS = {
    "duplex": (272, "I"), "dpi": (276, "2I"), "source": (324, "I"), "points": (352, "2I"),
    "tumble": (368, "I"), "size": (372, "2I"), "bits": (388, "I"), "row_bytes": (392, "I"),
    "space": (400, "I"), "transforms": (456, "2i"), "quality": (484, "I"), "name": (1732, "64s"),
    "media_type": (128, "64s"),
}  # fmt: skip


def read(path):
    """Each page's header fields, and its `dots` or `pixels` as they are sent."""
    cups = ctypes.CDLL(ctypes.util.find_library("cups") or missing("libcups"))
    cups.cupsRasterOpen.restype = ctypes.c_void_p
    pages, header = [], ctypes.create_string_buffer(1796)
    with open(path, "rb") as file:
        raster = ctypes.c_void_p(cups.cupsRasterOpen(file.fileno(), 0))
        assert raster
        while cups.cupsRasterReadHeader2(raster, header):
            fields = {k: struct.unpack_from(form, header, at) for k, (at, form) in _FIELDS.items()}
            page = SimpleNamespace(**{k: v if len(v) > 1 else v[0] for k, v in fields.items()})
            assert (page.space, page.bits) in ((3, 1), (18, 8), (19, 24))
            rows = np.zeros((page.size[1], page.row_bytes), np.uint8)
            assert cups.cupsRasterReadPixels(raster, rows.ctypes, rows.size) == rows.size
            if page.bits == 1:
                page.dots = np.unpackbits(rows, axis=1, count=page.size[0]).astype(bool)
            else:
                page.pixels = rows.reshape(*page.size[::-1], -1)
            page.media_type = page.media_type.rstrip(b"\0").decode()
            page.name = page.name.rstrip(b"\0").decode()
            pages.append(page)
        cups.cupsRasterClose(raster)
    return pages
