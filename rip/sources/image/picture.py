"""A decoded picture as a raster."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from rip.model.pages import Box, ColorSpace, Edges, Inset, Raster
from rip.sources.line_art import FLAT_COLORS, SAMPLE_SIDE, is_line_art

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_SPACES: dict[str, ColorSpace] = {"L": "gray", "RGB": "rgb", "CMYK": "cmyk"}
_BLACK_AND_WHITE = {0, 255, (0, 0, 0), (255, 255, 255), (0, 0, 0, 0), (0, 0, 0, 255)}
_STRIP_ROWS = 256


class Picture:
    concurrent = True
    insets: Sequence[Inset] = ()

    def __init__(self, image: Image.Image) -> None:
        self._image = image
        self.width, self.height = image.size
        self.marked = Box(0, 0, *image.size)
        self.space = _SPACES[image.mode]
        self.icc: bytes | None = image.info.get("icc_profile")
        self.edges = self._edges()

    def read(self, box: Box) -> Bytes:
        # Pasting, because Pillow's `crop` has a size limit of its own.
        part = Image.new(self._image.mode, (box.width, box.height), None)
        part.paste(self._image, (-box.left, -box.top))
        data = part.tobytes("raw", "RGBX" if self.space == "rgb" else part.mode)
        return np.frombuffer(data, np.uint8).reshape(box.height, box.width, -1)

    def has_marks_outside(self, box: Box) -> bool:
        return has_marks_outside(self, box)

    def _edges(self) -> Edges:
        """By content alone, so that a picture prints the same however it was saved."""
        size = (min(self.width, SAMPLE_SIDE), min(self.height, SAMPLE_SIDE))
        sample = self._image.resize(size, Image.Resampling.NEAREST)
        if colors := sample.getcolors(FLAT_COLORS) and self._image.getcolors(FLAT_COLORS):
            if {color for _, color in colors} <= _BLACK_AND_WHITE:
                return "hard" if self._is_halftoned() else "bilevel"
            if self.width * self.height >= 8 * len(colors):
                return "hard"
        return "hard" if is_line_art(sample.convert("L").histogram()) else "smooth"

    def _is_halftoned(self) -> bool:
        """Dots that stand for tones must be averaged when reduced. They flip often, both ways."""
        flips, minority = np.zeros(2), 0
        for top in range(0, self.height, max(16, self.height // 16)):
            strip = self.read(Box(0, top, self.width, min(top + 16, self.height)))
            dots = strip[..., 3 if self.space == "cmyk" else 0] > 0
            flips += [np.count_nonzero(np.diff(dots, axis=axis)) for axis in (0, 1)]
            minority += int(min(dots.sum(), (~dots).sum()))
        return bool(flips.min() > 0.5 * minority)


def has_marks_outside(raster: Raster, box: Box) -> bool:
    """For a raster that can be read anywhere. Near-white, as in a scan's border, does not count."""
    for edge in box.surroundings(raster.width, raster.height):
        for top in range(edge.top, edge.bottom, _STRIP_ROWS):
            strip = raster.read(edge._replace(top=top, bottom=min(top + _STRIP_ROWS, edge.bottom)))
            if strip.max() > 24 if raster.space == "cmyk" else strip[..., :3].min() < 231:
                return True
    return False
