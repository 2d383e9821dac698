"""Brings a Pillow image of any depth and kind to 8-bit gray, RGB or CMYK on its backdrop."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PIL import Image

from rip.sources.image.canvas import Canvas, Need, gather, strip_rows
from rip.support.errors import UsageError

_BITS_PER_SAMPLE, _PHOTOMETRIC = 258, 262
_GRAY_MODES = ("1", "L", "LA", "La")


def normalised(image: Image.Image, need: Need, evict: Callable[[], None] | None = None) -> Canvas:
    """The image is not changed, and is the canvas itself if nothing needs doing."""
    flatten = flattener(image, need.backdrop)
    image.load()
    if image.mode in ("L", "RGB", "CMYK") and not image.has_transparency_data:
        return Canvas(image, evict=evict)

    def strip_at(top: int) -> Image.Image:
        strip = image.crop((0, top, image.width, min(top + rows, image.height)))
        if evict:
            evict()
        return flatten(strip)

    rows = strip_rows(image.width)
    return gather(map(strip_at, range(0, image.height, rows)), image.size, need, profile_of(image))


def profile_of(image: Image.Image) -> bytes | None:
    return None if image.mode == "LAB" else image.info.get("icc_profile") or None


def flattener(
    image: Image.Image, backdrop: tuple[int, int, int]
) -> Callable[[Image.Image], Image.Image]:
    """The step for each of the image's strips. Ask for it before the image is loaded."""
    key = _color_key(image)
    deep = image.mode == "F" or image.mode.startswith("I")
    white = _white_level(image) if deep else 255
    # White is zero. Pillow inverts that only up to 8 bits.
    inverted = getattr(image, "tag_v2", {}).get(_PHOTOMETRIC) == 0

    def flatten(strip: Image.Image) -> Image.Image:
        if deep:
            strip = _from_deep_gray(strip, white, inverted, key)
        elif key is not None:
            strip.info["transparency"] = key
        return _on_backdrop(strip, backdrop)

    return flatten


def _color_key(image: Any) -> Any:
    """The clear colour as decoded pixels have it: PNG states it at the file's own depth."""
    key = image.info.get("transparency")
    layout = image.tile[0].args if image.format == "PNG" and image.tile else None
    if key is not None and layout in ("L;2", "L;4"):
        return key * 255 // (2 ** int(layout[2]) - 1)
    if key is not None and layout == "RGB;16B":
        return tuple(sample >> 8 for sample in key)
    return key


def _on_backdrop(image: Image.Image, backdrop: tuple[int, int, int]) -> Image.Image:
    gray = image.mode in _GRAY_MODES
    if not image.has_transparency_data:
        return (
            image if image.mode in ("L", "RGB", "CMYK") else image.convert("L" if gray else "RGB")
        )
    layer = image if image.mode in ("LA", "RGBA") else image.convert("LA" if gray else "RGBA")
    if gray and len(set(backdrop)) == 1:
        paper = Image.new("L", image.size, backdrop[0])
    else:
        paper = Image.new("RGB", image.size, backdrop)
        layer = layer.convert("RGBA") if gray else layer
    paper.paste(layer, mask=layer)
    return paper


def white_level(highest: float, floating: bool) -> float:
    """For samples whose type says nothing of their range: the usual one that holds them."""
    if floating and highest < 32:  # sharpening and HDR's highlights overshoot 1
        return 1
    slack = 1.1 if floating else 1
    usual = (255, 65535, 2**31 - 1, 2**32 - 1)
    return next((top for top in usual if highest <= top * slack), highest)


def _white_level(image: Any) -> float:
    if getattr(image, "tag_v2", {}).get(_BITS_PER_SAMPLE) == (12,):
        return 4095
    if image.mode == "F" or (image.mode == "I" and image.format not in ("PNG", "PPM")):
        return white_level(image.getextrema()[1], image.mode == "F")
    return 65535


def to_levels(samples: Any, white: float) -> Any:
    """An array's samples as bytes."""
    import numpy as np

    if white == 255 and samples.dtype == np.uint8:
        return samples
    if white == 65535 and samples.dtype.kind != "f":
        levels = samples >> 8  # that is what Pillow gives of a 16-bit RGB file
    else:
        levels = np.rint(np.nan_to_num(samples.astype(np.float64)).clip(0, white) * (255 / white))
    return levels.clip(0, 255).astype(np.uint8)


def _from_deep_gray(image: Image.Image, white: float, inverted: bool, key: Any) -> Image.Image:
    import numpy as np

    samples = np.asarray(image)
    gray = Image.fromarray(~to_levels(samples, white) if inverted else to_levels(samples, white))
    if key is None:
        return gray
    return Image.merge("LA", (gray, Image.fromarray((samples != key) * np.uint8(255))))


def from_array(source: Any) -> Image.Image:
    import numpy as np

    array: Any = np.asarray(source) if hasattr(source, "__array__") else np.empty(0)
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if not array.size or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)):
        raise UsageError(
            "an input must be a path, a binary file, bytes, a Pillow image, or an array of "
            "(rows, columns) or (rows, columns, up to 4 channels)"
        )
    if array.dtype == np.uint16:
        array = array >> 8
    elif array.dtype.kind in "bf":
        array = np.rint(array * 255.0)
    if array.dtype != np.uint8 and not (
        array.dtype.kind in "iuf" and 0 <= array.min() <= array.max() <= 255
    ):
        raise UsageError("an array's values are out of range; give uint8, uint16, or floats 0 to 1")
    return Image.fromarray(array.astype(np.uint8, copy=False))
