"""An image's samples as they are stored, before any colour space is applied."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pikepdf
from pikepdf import Array, Stream

from rip.sources.pdf.content.functions import unpack_samples
from rip.sources.pdf.content.spaces import CMYK, GRAY, RGB, Space
from rip.sources.pdf.content.values import UnreadableError, items, number, text

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

MAX_SAMPLES = 1 << 30
_ALL_LOSSLESS = pikepdf.StreamDecodeLevel.specialized


class Samples(NamedTuple):
    values: NDArray[Any]  # (rows, columns, components)
    highest: int
    alpha: NDArray[np.uint8] | None = None


def last_filter(image: Stream) -> str:
    return text((items(image.get("/Filter")) or [None])[-1])


def read_samples(image: Any, components: int) -> Samples:
    width, height = int(number(image.get("/Width"))), int(number(image.get("/Height")))
    if not 0 < width * height * components <= MAX_SAMPLES:
        raise UnreadableError(f"a picture has {width} x {height} pixels")
    if last_filter(image) not in ("DCTDecode", "JPXDecode"):
        bits = int(number(image.get("/BitsPerComponent"), 8))
        values = unpack_samples(image.read_bytes(_ALL_LOSSLESS), bits, height, width * components)
        return Samples(values.reshape(height, width, components), 2**bits - 1)
    with _opened(image) as picture:
        if picture.width * picture.height * components > MAX_SAMPLES:
            raise UnreadableError("a picture is larger than it says")
        values = np.atleast_3d(np.asarray(picture))
        if picture.format != "JPEG2000" and picture.mode == "CMYK":
            values = ~values  # Pillow undoes Adobe's inversion, which in a PDF is Decode's work
    if values.shape[2] < components:
        raise UnreadableError("a picture lacks some of its colours")
    has_alpha = values.shape[2] > components and number(image.get("/SMaskInData"))
    alpha = values[..., components] if has_alpha and values.dtype == np.uint8 else None
    return Samples(values[..., :components], int(np.iinfo(values.dtype).max), alpha)


def jpx_space(image: Stream) -> Space:
    """JPEG 2000 may keep its colour space to itself."""
    with _opened(image) as picture:
        return CMYK if picture.mode == "CMYK" else RGB if "RGB" in picture.mode else GRAY


def _opened(image: Stream) -> Image:
    from PIL import Jpeg2KImagePlugin, JpegImagePlugin

    data, wrappers = image.read_raw_bytes(), items(image.get("/Filter"))[:-1]
    if wrappers:
        with pikepdf.new() as scratch:
            data = scratch.make_stream(data, Filter=Array(wrappers)).read_bytes(_ALL_LOSSLESS)
    if last_filter(image) == "JPXDecode":
        return Jpeg2KImagePlugin.Jpeg2KImageFile(io.BytesIO(data))
    start = max(0, data.find(b"\xff\xd8"))
    return JpegImagePlugin.JpegImageFile(io.BytesIO(data[start:] + b"\xff\xd9"))
