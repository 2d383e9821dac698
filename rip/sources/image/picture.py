"""A decoded picture as a raster."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from rip.model.pages import Box, ColorSpace, Raster
from rip.sources.picture_kind import picture_kind

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_SPACES: dict[str, ColorSpace] = {"L": "gray", "RGB": "rgb", "CMYK": "cmyk"}
_STRIP_ROWS = 256
_PIXELS_BETWEEN_EVICTIONS = 1 << 22
# By EXIF's orientation: what sets a picture upright, and the code for that and a quarter turn left.
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_THEN_TURNED = {1: 8, 2: 5, 3: 6, 4: 7, 5: 4, 6: 1, 7: 2, 8: 3}


class Picture:
    """It is turned a box at a time, as a turned copy would double the memory."""

    concurrent = True

    def __init__(
        self,
        image: Image.Image,
        orientation: int = 1,
        turned: bool = False,
        evict: Callable[[], None] | None = None,
    ) -> None:
        self._image, self._evict = image, evict
        self._orientation = _THEN_TURNED[orientation] if turned else orientation
        self.width, self.height = image.size[:: -1 if self._orientation > 4 else 1]
        self.marked = Box(0, 0, self.width, self.height)
        self.space = _SPACES[image.mode]
        self.icc: bytes | None = image.info.get("icc_profile")
        self.kind = picture_kind(self._read_as_stored, *image.size, self.space)
        self.edges = self.kind.edges

    def read(self, box: Box) -> Bytes:
        part = self._crop(self._as_stored(box))
        if self._orientation in _UPRIGHT:
            part = part.transpose(_UPRIGHT[self._orientation])
        return self._pixels(part)

    def _read_as_stored(self, box: Box) -> Bytes:
        return self._pixels(self._crop(box))

    def _pixels(self, part: Image.Image) -> Bytes:
        data = part.tobytes("raw", "RGBX" if self.space == "rgb" else part.mode)
        return np.frombuffer(data, np.uint8).reshape(part.height, part.width, -1)

    def _as_stored(self, box: Box) -> Box:
        left, top, right, bottom = box
        if self._orientation > 4:
            left, top, right, bottom = top, left, bottom, right
        if self._orientation in (2, 3, 7, 8):
            left, right = self._image.width - right, self._image.width - left
        if self._orientation in (3, 4, 6, 7):
            top, bottom = self._image.height - bottom, self._image.height - top
        return Box(left, top, right, bottom)

    def _crop(self, box: Box) -> Image.Image:
        # Pasting, because Pillow's `crop` has a size limit of its own.
        part = Image.new(self._image.mode, (box.width, box.height), None)
        rows = _PIXELS_BETWEEN_EVICTIONS // self._image.width
        if self._evict and box.height > rows:
            for top in range(box.top, box.bottom, rows):
                strip = box._replace(top=top, bottom=min(top + rows, box.bottom))
                part.paste(self._crop(strip), (0, top - box.top))
            return part
        part.paste(self._image, (-box.left, -box.top))
        if self._evict:
            self._evict()
        return part

    def has_marks_outside(self, box: Box) -> bool:
        return has_marks_outside(self, box)


def has_marks_outside(raster: Raster, box: Box) -> bool:
    """For a raster that can be read anywhere. Near-white, as in a scan's border, does not count."""
    for edge in box.surroundings(raster.width, raster.height):
        for top in range(edge.top, edge.bottom, _STRIP_ROWS):
            strip = raster.read(edge._replace(top=top, bottom=min(top + _STRIP_ROWS, edge.bottom)))
            if strip.max() > 24 if raster.space == "cmyk" else strip[..., :3].min() < 231:
                return True
    return False
