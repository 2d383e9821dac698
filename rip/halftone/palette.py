"""Palettes, and error diffusion to one with the error carried as a colour."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image, ImageColor

from rip.halftone.weights import MAX_REACH, WHOLE, Weights
from rip.support.compiled import kernel
from rip.support.errors import UsageError
from rip.support.text_files import looks_like_text, read_text

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Floats = NDArray[np.float32]

MAX_COLORS = 256
# How far error may push a colour outside the cube. Without a bound, a colour that the palette
# cannot mix would pile up error and streak into its neighbour.
_OVERSHOOT = 0.5


def median_cut(rgb: Bytes, count: int) -> Bytes:
    quantised = Image.fromarray(rgb).quantize(count, Image.Quantize.MEDIANCUT)
    table = np.array(quantised.getpalette(), np.uint8).reshape(-1, 3)
    return table.take(np.unique(np.asarray(quantised)), axis=0)


def read_palette(source: Any) -> Bytes:
    """From colour names or triples, text with commas between names, or a text or picture file."""
    try:
        if isinstance(source, str | os.PathLike):
            source = _from_file(source) if os.path.isfile(source) else str(source).split(",")
        colors = np.array([_color(c) if isinstance(c, str) else c for c in source], int)
        if colors.ndim != 2 or colors.shape[1] != 3 or not 0 <= colors.min() <= colors.max() <= 255:
            raise ValueError("a colour is three numbers from 0 to 255")
    except (TypeError, ValueError, OSError) as error:
        raise UsageError(
            f"the palette cannot be read ({error}); "
            "give colours such as black,white,#c02020 or a file"
        ) from None
    if not 2 <= len(colors) <= MAX_COLORS:
        raise UsageError(f"the palette has {len(colors)} colours; give 2 to {MAX_COLORS}")
    return colors.astype(np.uint8)


def _color(text: str) -> tuple[int, ...]:
    text = text.strip().strip("\"'")
    if triple := re.match(r"(\d+)[\s,;]+(\d+)[\s,;]+(\d+)", text):
        return tuple(map(int, triple.groups()))
    return ImageColor.getrgb(f"#{text}" if re.fullmatch(r"[0-9a-fA-F]{6}", text) else text)[:3]


def _from_file(path: str | os.PathLike[str]) -> list[Any]:
    with open(path, "rb") as file:
        is_text = looks_like_text(file.read(4096))
    if is_text:  # a colour to a line, as GIMP's palettes have it too
        lines = [line.strip() for line in read_text(path, "palette").splitlines()]
        return [x for x in lines if not re.match(r"$|#(\s|$)|;|GIMP Palette|Name:|Columns:", x)]
    with Image.open(path) as image:
        found = image.convert("RGB").getcolors(MAX_COLORS)
    if not found:
        raise ValueError(f"the picture has over {MAX_COLORS} colours")
    return sorted(color for _, color in found)


@kernel
def diffuse_colors(
    rgb: Bytes,
    values: Floats,
    palette: Floats,
    taps: Floats,
    serpentine: bool,
    errors: Floats,
    out: Bytes,
) -> None:
    height, width = out.shape
    for y in range(height):
        step = -1 if serpentine and y & 1 else 1
        received = errors[y % len(errors)]
        for n in range(width):
            x = n if step > 0 else width - 1 - n
            wanted = received[x + MAX_REACH]
            for c in range(3):
                wanted[c] = min(max(wanted[c] + values[rgb[y, x, c]], -_OVERSHOOT), 1 + _OVERSHOOT)
            best, least, exact = 0, np.inf, False
            for entry in range(len(palette)):
                distance, same = 0.0, True
                for c in range(3):
                    distance += (wanted[c] - palette[entry, c]) ** 2
                    same &= values[rgb[y, x, c]] == palette[entry, c]
                if same:  # as with white in print: a colour of the palette stays clean
                    best, exact = entry, True
                    break
                if distance < least:
                    best, least = entry, distance
            out[y, x] = best
            for tap in range(0 if exact else len(taps)):
                down, across = int(taps[tap, 0]), int(taps[tap, 1])
                target = errors[(y + down) % len(errors), x + MAX_REACH + step * across]
                for c in range(3):
                    target[c] += (wanted[c] - palette[best, c]) * taps[tap, 2]
        received[:] = 0


def to_palette(
    rgb: Bytes, palette: Bytes, values: Floats, weights: Weights | None, serpentine: bool
) -> Bytes:
    """Each pixel's place in the palette. `values` maps a level to the error's scale."""
    taps = [(0, 1, weights.ahead[0]), (0, 2, weights.ahead[1]), *weights.below] if weights else []
    shares = np.array([(y, x, share / WHOLE) for y, x, share in taps], np.float32).reshape(-1, 3)
    errors = np.zeros((MAX_REACH + 1, rgb.shape[1] + 2 * MAX_REACH, 3), np.float32)
    out = np.empty(rgb.shape[:2], np.uint8)
    diffuse_colors(rgb, values, values[palette], shares, serpentine, errors, out)
    return out
