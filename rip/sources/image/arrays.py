"""What the readers of TIFF and PSD do alike to a strip of (rows, columns, channels)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

_MODES = {1: "L", 3: "RGB", 4: "CMYK"}


def from_levels(levels: Bytes) -> Image.Image:
    data = np.ascontiguousarray(levels).data
    return Image.frombytes(_MODES[levels.shape[2]], levels.shape[1::-1], data)


def from_lab(samples: NDArray[Any], signed: bool) -> Bytes:
    high = (samples >> 8 * (samples.itemsize - 1)).astype(np.uint8)
    if not signed:
        high[..., 1:] ^= 128
    return np.asarray(Image.frombytes("LAB", high.shape[1::-1], high.tobytes()).convert("RGB"))


def backdrop_levels(rgb: tuple[int, int, int], channels: int) -> NDArray[np.uint32]:
    """As a page of that many channels has it. Gray takes on colour from a coloured one."""
    levels = list(rgb[:1] if channels == 1 and len(set(rgb)) == 1 else rgb)
    if channels == 4:
        top = max(rgb)
        levels = [255 * (top - level) // max(top, 1) for level in rgb] + [255 - top]
    return np.array(levels, np.uint32)


def over(levels: Bytes, cover: Bytes, behind: NDArray[np.uint32], premultiplied: bool) -> Bytes:
    share = np.uint32(255) if premultiplied else cover.astype(np.uint32)
    mixed: NDArray[np.uint32] = (levels * share + behind * (255 - cover) + 127) // 255
    return mixed.clip(max=255).astype(np.uint8)
