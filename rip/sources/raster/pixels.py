"""Turns the lines of a CUPS raster page, in any depth and colour order, into a raster."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box, ColorSpace, Edges
from rip.sources.image.picture import has_marks_outside
from rip.sources.raster.header import CHUNKY, PLANAR, Header
from rip.sources.raster.turned import TurnedPixels

if TYPE_CHECKING:
    from rip.model.pages import Bytes

# Linear Adobe RGB (1998) to linear sRGB. Both have a D65 white, and the same red and blue.
_ADOBE_TO_SRGB = np.array([[1.39836, 0, 0], [-0.39836, 1, -0.04293], [0, 0, 1.04293]], np.float32)


class LineRaster:
    icc: bytes | None = None
    concurrent = True

    def __init__(
        self, header: Header, byte_order: str, lines: Callable[[int, int], Bytes], turned: bool
    ) -> None:
        self._header, self._byte_order, self._lines = header, byte_order, lines
        self.width, self.height = header.width, header.height
        spaces: dict[int, ColorSpace] = {1: "gray", 3: "rgb", 4: "cmyk"}
        self.space = spaces[len(header.channels)]
        self.edges: Edges = "hard" if header.bits == 1 else "smooth"
        self._turned = TurnedPixels(self._rows, header.height) if turned else None
        if turned:
            self.width, self.height = self.height, self.width
        self.marked = Box(0, 0, self.width, self.height)

    def read(self, box: Box) -> Bytes:
        if self._turned:
            return np.ascontiguousarray(self._turned.read(box))
        return np.ascontiguousarray(self._rows(box.top, box.bottom)[:, box.left : box.right])

    def has_marks_outside(self, box: Box) -> bool:
        return has_marks_outside(self, box)

    def _rows(self, top: int, bottom: int) -> Bytes:
        header, colors = self._header, len(self._header.channels)
        if header.flipped[1]:
            top, bottom = header.height - bottom, header.height - top
        if header.order == CHUNKY:
            slots = header.pixel_bits // header.bits
            samples = self._samples(self._lines(top, bottom), header.width * slots)
            pixels = samples.reshape(bottom - top, header.width, slots)[..., slots - colors :]
        else:
            if header.order == PLANAR:
                starts = range(0, header.lines, header.height)
                planes = [self._lines(start + top, start + bottom) for start in starts]
            else:
                planes = np.split(self._lines(top, bottom), colors, axis=1)
            pixels = np.dstack([self._samples(p, header.width) for p in planes])
        flips = [axis for axis, flipped in zip((1, 0), header.flipped, strict=True) if flipped]
        return self._in_our_space(np.flip(pixels, tuple(flips)))

    def _samples(self, lines: Bytes, count: int) -> Bytes:
        bits, little = self._header.bits, self._byte_order == "<"
        if bits >= 8:
            return lines[:, int(little) :: 2] if bits == 16 else lines
        shifts, most = np.arange(8 - bits, -1, -bits, dtype=np.uint8), (1 << bits) - 1
        table = (np.arange(256, dtype=np.uint8)[:, None] >> shifts & most) * np.uint8(255 // most)
        return table.take(lines, axis=0).reshape(len(lines), -1)[:, :count]

    def _in_our_space(self, pixels: Bytes) -> Bytes:
        channels = self._header.channels
        if channels in ("ymc", "ymck", "kcmy"):
            pixels = pixels[..., [channels.index(ink) for ink in "cmyk"[: len(channels)]]]
        if channels in ("k", "cmy", "ymc"):
            return 255 - pixels
        if self._header.adobe_rgb:
            from rip.model.lightness import linear_to_srgb

            light = (np.linspace(0, 1, 256, dtype=np.float32) ** (563 / 256))[
                pixels
            ] @ _ADOBE_TO_SRGB
            return np.rint(255 * linear_to_srgb(light.clip(0, 1))).astype(np.uint8)
        return pixels
