"""Saves the pictures that commands make: dithers, contact sheets, screens and plots."""

import os
from typing import BinaryIO

from PIL import Image

from rip.support.errors import UsageError

# Only formats that keep every pixel as it is.
_FORMATS = {
    ".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF", ".gif": "GIF", ".bmp": "BMP",
    ".pbm": "PPM", ".pgm": "PPM", ".ppm": "PPM", ".pnm": "PPM",
}  # fmt: skip
_NETPBM_MODES = {".pbm": ("1",), ".pgm": ("L", "I;16", "1"), ".ppm": ("RGB", "L", "1")}


def picture_format(name: str) -> str:
    suffix = ".png" if name == "-" else os.path.splitext(name)[1].lower()
    if suffix not in _FORMATS:
        raise UsageError(f"cannot write {name} without loss; end its name in {', '.join(_FORMATS)}")
    return _FORMATS[suffix]


def save_picture(
    image: Image.Image, name: str, file: BinaryIO, dpi: tuple[float, float] | None = None
) -> None:
    kind = picture_format(name)
    if image.mode == "RGB" and kind == "GIF" and not image.getcolors(256):
        raise UsageError("GIF holds only 256 colours; write a .png")
    if image.mode == "I;16" and kind in ("GIF", "BMP"):
        raise UsageError(f"{kind} cannot hold 16 bits; write a .png")
    if modes := _NETPBM_MODES.get(os.path.splitext(name)[1].lower()):
        if image.mode not in modes:
            raise UsageError(f"{name} cannot hold this picture's tones or colours; write a .png")
        image = image if image.mode == "I;16" else image.convert(modes[0])
    image.save(file, kind, **({"dpi": dpi} if dpi else {}))
