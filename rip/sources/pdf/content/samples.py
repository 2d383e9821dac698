"""An image's samples as they are stored, before any colour space is applied."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rip.sources.pdf.content.functions import unpack_samples
from rip.sources.pdf.content.spaces import CMYK, GRAY, RGB, Space
from rip.sources.pdf.objects.filters import contents, decode, filters_of
from rip.sources.pdf.objects.values import Stream, UnreadableError, entry, number, text

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

MAX_SAMPLES = 1 << 30


class Samples(NamedTuple):
    values: NDArray[Any]  # (rows, columns, components)
    highest: int
    alpha: NDArray[np.uint8] | None = None


def last_filter(image: Stream) -> str:
    return text((filters_of(image) or [None])[-1])


def read_samples(image: Any, components: int) -> Samples:
    width, height = int(number(entry(image, "/Width"))), int(number(entry(image, "/Height")))
    if min(width, height) <= 0 or not 0 < width * height * components <= MAX_SAMPLES:
        raise UnreadableError(f"a picture has {width} x {height} pixels")
    if last_filter(image) not in ("DCTDecode", "JPXDecode"):
        bits = int(number(entry(image, "/BitsPerComponent"), 8))
        values = unpack_samples(contents(image), bits, height, width * components)
        return Samples(values.reshape(height, width, components), 2**bits - 1)
    with _opened(image) as picture:
        if picture.width * picture.height * components > MAX_SAMPLES:
            raise UnreadableError("a picture is larger than it says")
        values = np.atleast_3d(np.asarray(picture))
        if picture.format != "JPEG2000" and picture.mode == "CMYK":
            values = ~values  # Pillow undoes Adobe's inversion, which in a PDF is Decode's work
    if values.shape[2] < components:
        raise UnreadableError("a picture lacks some of its colours")
    has_alpha = values.shape[2] > components and number(entry(image, "/SMaskInData"))
    alpha = values[..., components] if has_alpha and values.dtype == np.uint8 else None
    return Samples(values[..., :components], int(np.iinfo(values.dtype).max), alpha)


def jpx_space(image: Stream) -> Space:
    """JPEG 2000 may keep its colour space to itself."""
    with _opened(image) as picture:
        return CMYK if picture.mode == "CMYK" else RGB if "RGB" in picture.mode else GRAY


@contextlib.contextmanager
def _opened(image: Stream) -> Iterator[Image]:
    from PIL import Jpeg2KImagePlugin, JpegImagePlugin

    data = decode(image, -1).data
    try:
        if last_filter(image) == "JPXDecode":
            yield Jpeg2KImagePlugin.Jpeg2KImageFile(io.BytesIO(data))
        else:
            start = max(0, data.find(b"\xff\xd8"))
            yield JpegImagePlugin.JpegImageFile(io.BytesIO(data[start:] + b"\xff\xd9"))
    except (OSError, SyntaxError) as error:  # as Pillow reports damage
        raise UnreadableError(f"a picture is damaged: {error}") from None
