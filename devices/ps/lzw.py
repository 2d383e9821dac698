"""libtiff's LZW, through Pillow, for a strip of rows at a time."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from PIL import Image, TiffImagePlugin

if TYPE_CHECKING:
    from rip.model.pages import Bytes


def lzw(rows: Bytes) -> bytes:
    """TIFF's LZW, which is also PostScript's."""
    file = io.BytesIO()
    Image.fromarray(rows).save(file, "TIFF", compression="tiff_lzw", strip_size=2**31 - 1)
    file.seek(0)
    tags = TiffImagePlugin.TiffImageFile(file).tag_v2
    (start,), (size,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    return file.getvalue()[start : start + size]
