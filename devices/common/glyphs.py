"""A reader's stand-in for a printer's font: this machine's shapes, fitted to its cells."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from rip.support.system_fonts import text_fonts

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont, ImageFont

    from rip.model.pages import Bytes

_EM = 100  # pixels, as a glyph is first drawn


@functools.cache
def _font() -> FreeTypeFont | ImageFont:
    from PIL import ImageFont

    paths = text_fonts()
    return ImageFont.truetype(paths[0], _EM) if paths else ImageFont.load_default(_EM)


@functools.lru_cache(maxsize=4096)
def glyph(
    character: str,
    width: int,
    rows: int,
    baseline: int,
    bold: bool,
    italic: bool,
    top: float = 0.82,
) -> Bytes:
    from PIL import Image, ImageDraw

    if character.isspace():
        return np.zeros((rows, width), np.uint8)
    # The first row is `top` ems above the baseline, and the pieces of boxes fill the whole cell.
    is_box = "\u2500" <= character <= "\u259f"
    above, height = (0.92 * _EM, 1.14 * _EM) if is_box else (top * _EM, top * _EM * rows / baseline)
    advance = max(1, round(_font().getlength(character)))
    picture = Image.new("L", (advance, round(height)))
    ImageDraw.Draw(picture).text((0, above), character, 255, _font(), "ls", stroke_width=2 * bold)
    if italic and not is_box:
        slant = (1, 0.15, -0.075 * above, 0, 1, 0)
        picture = picture.transform(picture.size, Image.Transform.AFFINE, slant)
    return (np.asarray(picture.resize((width, rows), Image.Resampling.BOX)) > 100).astype(np.uint8)
