"""Keeps the black text, rules and barcodes in a picture or a raster page hard as it is scaled."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.model.inks import WHITE
from rip.model.pages import Box, Edges, Raster
from rip.pipeline.rendering.layer import Layer, in_band
from rip.sources.picture_kind import PictureKind, picture_kind

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.sources.barcodes import Barcode

_STRIP_ROWS = 256
_BARCODES_BELOW_DPI = 400  # on a finer grid a dot more or less does not harm a bar
MAX_SEARCHED_PIXELS = 9_000_000


def art_layers(
    job: Job, raster: Raster, place: Box, scale: Callable[[Edges], Layer], is_page: bool
) -> list[Layer]:
    """A page has been hardened unless it is reduced."""
    zooms = place.width / raster.width, place.height / raster.height
    is_black_on_white = "k" in job.inks and job.substrate == WHITE and not job.spots
    if not is_black_on_white or job.underbase or raster.space == "cmyk" or not raster.concurrent:
        return [scale(raster.edges)]
    if is_page:
        found = PictureKind("document" if raster.edges == "smooth" else "halftone")
    else:
        found = picture_kind(raster.read, raster.width, raster.height, raster.space)
    edges, blur = found.treatment(*zooms)
    scaled, black = scale(edges), job.plates.index("k")
    layers = [scaled]
    if blur and not (is_page and zooms == (1, 1)):
        layers = [_Hardened(scaled, black, not is_page, blur)]
    # Black and white pixels that land on our dots are as they were meant.
    is_exact = found.kind in ("bilevel", "halftone") and not any(zoom % 1 for zoom in zooms)
    is_coarse = min(job.dpi) < _BARCODES_BELOW_DPI
    is_small = raster.width * raster.height <= MAX_SEARCHED_PIXELS
    if found.may_hold_barcodes and is_coarse and is_small and not is_exact:
        from rip.sources.barcodes import find_barcodes

        layers += (
            _Bars(code, place, scaled.visible, black)
            for code in find_barcodes(_lightest(raster), *zooms)
        )
    return layers


def _lightest(raster: Raster) -> Bytes:
    """Of each pixel's channels, so that only black is dark."""
    gray = np.zeros((raster.height, raster.width), np.uint8)
    for top in range(0, raster.height, _STRIP_ROWS):
        part = gray[top : top + _STRIP_ROWS]
        pixels = raster.read(Box(0, top, raster.width, top + len(part)))
        for channel in range(min(3, pixels.shape[2])):
            np.maximum(part, pixels[..., channel], out=part)
    return gray


class _Hardened:
    def __init__(self, layer: Layer, black: int, ripples: bool, blur: int) -> None:
        self._layer, self._black, self._ripples, self._blur = layer, black, ripples, blur
        self.visible, self.concurrent = layer.visible, layer.concurrent

    def fill(self, top: int, out: Bytes) -> None:
        from rip.sources.crisp import REACH, crisp_edges

        if not (box := in_band(self.visible, top, out)).height:
            return
        around = box._replace(top=box.top - REACH, bottom=box.bottom + REACH).within(self.visible)
        amounts = np.zeros((len(out), around.height, around.right), np.uint8)
        self._layer.fill(around.top, amounts)
        amounts = amounts[:, :, around.left :]
        black = amounts[self._black]
        hard = ~crisp_edges(~black[..., None], self._ripples, self._blur)[..., 0]
        others = np.delete(amounts, self._black, axis=0)
        np.copyto(black, hard, where=~others.any(axis=0) if len(others) else True)
        rows = slice(box.top - around.top, box.bottom - around.top)
        out[:, *box.moved(0, -top).slices] = amounts[:, rows]


class _Bars:
    concurrent = True

    def __init__(self, code: Barcode, place: Box, visible: Box, black: int) -> None:
        self._box, self._black = code.box.moved(place.left, place.top), black
        self._bars = np.broadcast_to(code.bars, (code.box.height, code.box.width))
        self.visible = self._box.within(visible)

    def fill(self, top: int, out: Bytes) -> None:
        if (box := in_band(self.visible, top, out)).height and box.width:
            part = out[:, *box.moved(0, -top).slices]
            part[...] = 0
            part[self._black] = self._bars[box.moved(-self._box.left, -self._box.top).slices]
