"""Pictures: whatever Pillow opens, and Pillow images and arrays from memory.

This module does without numpy, so that a picture can decode while numpy is imported.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
import io
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PIL import Image, UnidentifiedImageError

from rip.sources.image import jpeg, metadata, pixels, png
from rip.sources.image.canvas import Canvas, Need, spilled
from rip.sources.image.failures import can_take, reading
from rip.sources.image.pages import Frame, ImageDocument
from rip.support.errors import InputError, UsageError

_PAGED_FORMATS = ("DCX",)  # other formats' frames are animation, layers or previews
# Importing the one plug-in that is needed is quicker than letting Pillow try them all.
_PLUG_INS = {"JPEG": "Jpeg", "PNG": "Png"}
_OPENING_BYTES: dict[str | None, int] = {"WebP": 1 << 30}  # Pillow makes its canvases at once
_HEIF_THREADS_BYTES, _HEIF_BYTES_TO_A_PIXEL = 256 << 20, 8
_ROW_BY_ROW_DECODERS = ("jpeg", "raw", "zip")


def open_image(path: str, name: str, kind: str | None) -> ImageDocument | None:
    """None if Pillow does not know the file. `kind` is its format, where its signature says."""
    if kind in _PLUG_INS:
        importlib.import_module(f"PIL.{_PLUG_INS[kind]}ImagePlugin")
    elif kind == "HEIC":
        _register_heif(name)
    formats = [kind] if kind in _PLUG_INS else None
    with (
        contextlib.suppress(UnidentifiedImageError),
        reading(name, _OPENING_BYTES.get(kind, 1)),
        warnings.catch_warnings(action="ignore"),
        Image.open(path, formats=formats) as image,  # a job may have more than it can hold open
    ):
        return ImageDocument(list(_frames(image, path, name)))
    return None


def _register_heif(name: str) -> None:
    for package in ("pi_heif", "pillow_heif"):
        with contextlib.suppress(ModuleNotFoundError):
            importlib.import_module(package).register_heif_opener()
            return
    raise InputError(f"{name} is HEIC, whose decoder is missing; install it: pip install pi-heif")


def _frames(image: Any, path: str, name: str) -> Iterator[Frame]:
    count = image.n_frames if image.format in _PAGED_FORMATS else 1
    for number in range(count):
        if count > 1:
            image.seek(number)
        label = f"{name} page {number + 1}" if count > 1 else name
        yield _frame(image, label, functools.partial(_decode_file, path, image.format, number))


def _frame(image: Image.Image, label: str, decode: Callable[[Need], Canvas]) -> Frame:
    tags = metadata.read_tags(image)
    orientation, stated = metadata.orientation(tags), metadata.stated_resolution(image, tags)
    resolution = stated or metadata.nominal_resolution(image)
    if image.format == "TIFF":  # Pillow sets it upright, and reports that size
        resolution, orientation = resolution[::-1] if orientation > 4 else resolution, 1

    def decode_turned(need: Need) -> Canvas:
        return decode(need)._replace(orientation=orientation)

    bilevel = image.mode == "1"
    return Frame(label, image.size, bilevel, orientation, resolution, bool(stated), decode_turned)


def _decode_file(path: str, kind: str, frame: int, need: Need) -> Canvas:
    formats = ["JPEG" if kind == "MPO" else kind]
    try:
        with Image.open(path, formats=formats) as image:
            return _decode(image, frame, need)
    except OSError:
        if formats != ["JPEG"] or not (mended := jpeg.mended(Path(path).read_bytes())):
            raise
    return _decode(Image.open(io.BytesIO(mended), formats=formats), frame, need)


def _decode(image: Any, frame: int, need: Need) -> Canvas:
    if frame:
        image.seek(frame)
    if png.suits(image):
        return png.decode(image, need)
    if image.format == "TGA" and image.mode == "RGBA" and not image.getchannel("A").getbbox():
        return pixels.normalised(image.convert("RGB"), need)  # its fourth byte is only padding
    if image.format == "HEIF":  # its decoder would abort the process
        pixel_count = image.width * image.height
        if not can_take(_HEIF_THREADS_BYTES + _HEIF_BYTES_TO_A_PIXEL * pixel_count):
            raise MemoryError
    if image.format in ("JPEG", "MPO"):
        jpeg.draft(image, need)
    image.filename = ""  # or Pillow would map the file, which may then change under us
    image.decodermaxblock = 16 << 20  # each block that is read must wait for the GIL
    return pixels.normalised(image, need, _spill(image))


def _spill(image: Any) -> Callable[[], None] | None:
    """Have a picture that is past the budget decode into a temporary file."""
    by_rows = len(image.tile) == 1 and image.tile[0][0] in _ROW_BY_ROW_DECODERS
    fits = by_rows and image.mode in ("L", "RGB", "RGBA", "CMYK")
    if not fits or not (canvas := spilled(image.mode, image.size)) or not (evict := canvas.evict):
        return None
    read = getattr(image, "load_read", image.fp.read)

    def evict_and_read(count: int) -> bytes:
        evict()
        return bytes(read(count))

    image.im, image.load_read, image.decodermaxblock = canvas.image.im, evict_and_read, 1 << 16
    return evict


def from_memory(source: Any) -> ImageDocument:
    """A Pillow image, or an array: gray, RGB or RGBA; 8 or 16 bits, bool, or floats from 0 to 1."""
    image = source if isinstance(source, Image.Image) else pixels.from_array(source)
    if not image.width or not image.height:
        raise UsageError("the picture has no pixels; give one of at least 1 x 1")
    with reading("the picture"), warnings.catch_warnings(action="ignore"):
        frame = _frame(image, "the picture", functools.partial(pixels.normalised, image))
    return ImageDocument([frame])
