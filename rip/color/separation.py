"""The built-in separation, for printers without an ICC profile. Colours are in the last axis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.inks import LUMA

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.options.color import ColorOptions

# The C, M and Y that print each full hue. Cyan and magenta at full strength make purple, not blue.
_RED, _GREEN, _BLUE = (0, 1, 1), (0.85, 0, 1), (1, 0.72, 0)
_GRAY_BALANCE = (1, 0.8, 0.8)  # equal amounts would make brown
# Colour printed over black needs more ink to show. Below 1, so that near-black noise stays black.
_SHADOW_BOOST = 0.9
_LIFT = 0.3  # real inks are duller than a screen, so muted colours such as skin get more
_CAST = 5 / 255  # a colour table's step: a cast must be gone from the next node, to be gone between


def gray_is_black(options: ColorOptions) -> bool:
    """Whether every gray prints with K alone, at its own strength."""
    full = options.black_generation == options.under_color_removal == 100
    return full and not options.black_start


def separate(rgb: Bytes, options: ColorOptions, steady_grays: bool = False) -> Bytes:
    """Split each colour into gray, a mixed hue and a pure ink; black takes over the gray."""
    absorbed = 1 - rgb / np.float32(255)
    gray = absorbed.min(axis=-1, keepdims=True)
    hue = absorbed - gray
    if steady_grays:
        hue *= np.where(gray > _CAST, np.clip(hue / _CAST - 1, 0, 1), 1)
    hue /= 1 - _SHADOW_BOOST * gray
    hue *= 1 + np.minimum(5 * gray, _LIFT) * (1 - hue)
    mixed = np.minimum(np.roll(hue, -1, axis=-1), np.roll(hue, -2, axis=-1))  # red, green, blue
    pure = np.maximum(hue - mixed.sum(axis=-1, keepdims=True), 0)
    cmy = pure + mixed @ np.array([_RED, _GREEN, _BLUE], np.float32)

    start = options.black_start / 100
    black = options.black_generation / 100 * np.maximum(gray - start, 0) / (1 - start)
    removed = options.under_color_removal / 100 * black
    rest = (gray - removed) / (1 - _SHADOW_BOOST * removed) * np.array(_GRAY_BALANCE, np.float32)
    return _to_bytes(np.concatenate([cmy + rest - cmy * rest, black], axis=-1) * 255)


def limit_ink(amounts: Bytes, percent: float) -> Bytes:
    """Hold the total under the limit by thinning C, M and Y alike."""
    limited = amounts.copy()
    if amounts.shape[-1] == 4:
        room = int(percent * 2.55 + 1e-6) - amounts[..., 3:].astype(np.int32)
        used = np.maximum(amounts[..., :3].sum(axis=-1, keepdims=True, dtype=np.int32), 1)
        limited[..., :3] = amounts[..., :3] * np.minimum(room, used) // used
    return limited


def luma_ink(rgb: Bytes) -> Bytes:
    return _to_bytes(255 - rgb @ np.array(LUMA, np.float32)[:, None] / 65536)


def cmyk_to_black(cmyk: Bytes) -> Bytes:
    through_colors = luma_ink(255 - cmyk[..., :3])
    return _to_bytes(255 - (255 - through_colors) * (1 - cmyk[..., 3:] / np.float32(255)))


def _to_bytes(amounts: np.typing.NDArray[np.generic]) -> Bytes:
    rounded: Bytes = np.rint(amounts).clip(0, 255).astype(np.uint8)
    return rounded
