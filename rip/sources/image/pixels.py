"""Brings a Pillow image of any depth and kind to upright 8-bit gray, RGB or CMYK on its backdrop."""

from __future__ import annotations

from typing import Any

from PIL import Image

from rip.support.errors import UsageError

_BITS_PER_SAMPLE, _PHOTOMETRIC = 258, 262
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_STRIP_ROWS = 256
WHITE = (255, 255, 255)


def has_wide_profile(image: Image.Image) -> bool:
    """Whether an embedded profile may give other grays than sRGB would."""
    profile = image.info.get("icc_profile")
    return bool(profile) and b"sRGB" not in profile[:1024].replace(b"\0", b"")  # type: ignore[index]


def normalised(
    image: Image.Image, orientation: int, backdrop: tuple[int, int, int] = WHITE
) -> Image.Image:
    """The image is not changed, and is returned itself if nothing needs doing."""
    key = _color_key(image)
    image.load()
    if image.format == "TIFF":
        orientation = 1  # Pillow has turned it
    profile = None if image.mode == "LAB" else image.info.get("icc_profile")
    flat = _on_paper(image, key, backdrop)
    if orientation in _UPRIGHT:
        flat = flat.transpose(_UPRIGHT[orientation])
    if flat is not image:
        flat.info = {"icc_profile": profile}
    return flat


def _color_key(image: Any) -> Any:
    """The clear colour as decoded pixels have it: PNG states it at the file's own depth."""
    key = image.info.get("transparency")
    layout = image.tile[0].args if image.format == "PNG" and image.tile else None
    if key is not None and layout in ("L;2", "L;4"):
        return key * 255 // (2 ** int(layout[2]) - 1)
    if key is not None and layout == "RGB;16B":
        return tuple(sample >> 8 for sample in key)
    return key


def _on_paper(image: Image.Image, key: Any, backdrop: tuple[int, int, int]) -> Image.Image:
    if image.mode == "F" or image.mode.startswith("I"):
        return _from_deep_gray(image, key)
    gray = image.mode in ("1", "L", "LA", "La")
    if not image.has_transparency_data:
        return (
            image if image.mode in ("L", "RGB", "CMYK") else image.convert("L" if gray else "RGB")
        )
    if key != image.info.get("transparency"):
        image = image.copy()
        image.info["transparency"] = key
    mode = "L" if gray and len(set(backdrop)) == 1 else "RGB"
    layer = image if image.mode == mode + "A" else image.convert(mode + "A")
    paper = Image.new(mode, image.size, backdrop[0] if mode == "L" else backdrop)
    paper.paste(layer, mask=layer)
    return paper


def _from_deep_gray(image: Any, key: Any) -> Image.Image:
    import numpy as np

    tags = getattr(image, "tag_v2", {})
    if image.mode == "F":
        white = 1 if image.getextrema()[1] <= 2 else 255
    elif tags.get(_BITS_PER_SAMPLE) == (12,):
        white = 4095
    elif image.mode == "I" and image.format not in ("PNG", "PPM"):
        white = next(top for top in (255, 65535, 2**31 - 1) if image.getextrema()[1] <= top)
    else:
        white = 65535
    gray = Image.new("L", image.size)
    for top in range(0, image.height, _STRIP_ROWS):
        samples = np.asarray(
            image.crop((0, top, image.width, min(top + _STRIP_ROWS, image.height)))
        )
        # For 16 bits, the high byte: that is what Pillow gives of a 16-bit RGB file.
        levels = samples >> 8 if white == 65535 else np.rint(np.nan_to_num(samples) * (255 / white))
        levels = levels.clip(0, 255).astype(np.uint8)
        if tags.get(_PHOTOMETRIC) == 0:  # white is zero: Pillow inverts only up to 8 bits
            levels = 255 - levels
        if key is not None:
            levels[samples == key] = 255
        gray.paste(Image.fromarray(levels), (0, top))
    return gray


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
