"""Draws a printed page as a picture with square pixels."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from rip.model.inks import INK_COLORS
from rip.model.lightness import linear_to_srgb, srgb_to_linear
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.tone import dot_model

if TYPE_CHECKING:
    from rip.model.lightness import Floats
    from rip.model.printed_page import PrintedPage
    from rip.options.tone import Dot

MAX_PIXELS = 150_000_000
_STRIP_ROWS = 64
_OVERLAP = 8  # rows of dots whose ink may spread into a strip


def draw_page(page: PrintedPage, ppi: int, dot: Dot | None = None) -> Image.Image:
    """With a `dot`, as the model says paper will look; without, as the bare dots average out."""
    width, height = (max(1, round(n * ppi / d)) for n, d in zip(page[1:3], page.dpi, strict=True))
    if width * height > MAX_PIXELS:
        raise UsageError(
            f"the picture would have {width} x {height} pixels; lower {flag('dpi')}", option="dpi"
        )
    if page.pixels is not None:  # the printer screens it, with dots that are not known here
        pixels = page.pixels[..., 0] if page.pixels.shape[2] == 1 else page.pixels
        return Image.fromarray(pixels).resize((width, height), Image.Resampling.BOX)
    channels = 1 if page.planes.keys() <= {"k"} else 3
    picture = Image.new("L" if channels == 1 else "RGB", (width, height), "white")
    for top in range(0, height if page.planes else 0, _STRIP_ROWS):
        rows = min(_STRIP_ROWS, height - top)
        span = (top * page.height / height, (top + rows) * page.height / height)
        light = np.ones((rows, width, channels))
        for ink in page.planes:
            color = np.array(INK_COLORS[ink][:channels]) / 255
            if dot:
                color = np.maximum(srgb_to_linear(color), 10**-dot.solid_density) ** (
                    1 / dot.optical_gain
                )
            light *= 1 - _inked_area(page, ink, dot, span, (width, rows))[..., None] * (1 - color)
        shade = np.rint(255 * (linear_to_srgb(light**dot.optical_gain) if dot else light))
        strip = shade.astype(np.uint8)
        picture.paste(Image.fromarray(strip[..., 0] if channels == 1 else strip), (0, top))
    return picture


def _inked_area(
    page: PrintedPage, ink: str, dot: Dot | None, span: tuple[float, float], size: tuple[int, int]
) -> Floats:
    rows_to_a_pixel = (span[1] - span[0]) / size[1]
    overlap = _OVERLAP + math.ceil(rows_to_a_pixel)
    first = max(0, int(span[0]) - overlap)
    packed = page.planes[ink][first : math.ceil(span[1]) + overlap]
    if not packed.any():
        return np.zeros(size[::-1])
    dots = np.unpackbits(packed, axis=1, count=page.width)
    area = dot_model.inked_area(dots, dot, page.dpi) if dot else dots
    # A box would beat with the screen when it reduces, but keeps dots crisp when it does not.
    blend = Image.Resampling.BILINEAR if rows_to_a_pixel > 1.5 else Image.Resampling.BOX
    box = (0, span[0] - first, page.width, min(span[1] - first, len(dots)))
    return np.asarray(Image.fromarray(area.astype(np.float32)).resize(size, blend, box), float)
