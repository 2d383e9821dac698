"""libtiff's compressors, through Pillow, for a strip of rows at a time."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from PIL import Image, TiffImagePlugin

if TYPE_CHECKING:
    from rip.model.pages import Bytes


def _strip(image: Image.Image, compression: str) -> bytes:
    file = io.BytesIO()
    image.save(file, "TIFF", compression=compression, strip_size=2**31 - 1)
    file.seek(0)
    tags = TiffImagePlugin.TiffImageFile(file).tag_v2
    (start,), (size,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    return file.getvalue()[start : start + size]


def group4(packed: Bytes, width: int) -> bytes:
    """CCITT Group 4, with set bits coded as black."""
    return _strip(Image.frombytes("1", (width, len(packed)), packed.tobytes()), "group4")


def lzw(rows: Bytes) -> bytes:
    """TIFF's LZW, which is also PostScript's."""
    return _strip(Image.fromarray(rows), "tiff_lzw")
