"""Reads a Photoshop file's merged picture. Pillow mistakes the channels that follow its colours."""

from __future__ import annotations

from typing import Any, BinaryIO

from PIL import Image, ImageChops

from rip.sources.image.canvas import WHITE
from rip.support.errors import RipError

_VERSION_INFO = 1057  # the resource whose fifth byte says whether the merged picture is real


def merged_picture(image: Any, label: str, backdrop: tuple[int, int, int]) -> Image.Image:
    """Of a file that Pillow has opened, and not loaded."""
    if any(code == _VERSION_INFO and data[4:5] == b"\0" for code, _, data in image.resources):
        raise RipError(
            f"{label} has layers but no merged picture; save it with Maximize Compatibility"
        )
    channels, has_transparency, start = _read_layout(image.fp)
    if image.tile[0][0] == "packbits":  # the rows' lengths come first, for every channel
        shift = start + 2 * channels * image.height - image.tile[0].offset
        image.tile = [tile._replace(offset=tile.offset + shift) for tile in image.tile]
    if image.mode == "1":  # a set bit is black
        return ImageChops.invert(image)
    if image.mode != "RGBA":
        return image  # type: ignore[no-any-return]
    colors: Image.Image = image.convert("RGB")
    if has_transparency and backdrop != WHITE:  # the merged picture already lies on white
        darkening = Image.new("RGB", image.size, tuple(255 - level for level in backdrop))
        darkening.paste(0, mask=image.getchannel("A"))
        colors = ImageChops.subtract(colors, darkening)
    return colors


def _read_layout(file: BinaryIO) -> tuple[int, bool, int]:
    """How many channels it has, whether the first spare one is transparency, and their start."""
    file.seek(12)
    channels = int.from_bytes(file.read(2))
    file.seek(26)
    for _ in ("palette", "resources"):
        file.seek(int.from_bytes(file.read(4)), 1)
    length = int.from_bytes(file.read(4))
    start, layers = file.tell() + length + 2, file.read(min(length, 6))
    layer_count = int.from_bytes(layers[4:], signed=True) if any(layers[:4]) else 0
    return channels, layer_count < 0, start
