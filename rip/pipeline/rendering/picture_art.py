"""Keeps the black text, rules and barcodes in a picture or a raster page hard as it is scaled."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rip.model.inks import WHITE
from rip.model.pages import Box, Raster
from rip.pipeline.rendering.layer import Layer, in_band
from rip.sources.line_art import is_line_art, is_on_paper

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.sources.barcodes import Barcode

_SAMPLED_ROWS, _STRIP_ROWS = 48, 256
_MAX_BLUR = 3  # dots; a coarser picture's edges are too vague to harden
_BARCODES_BELOW_DPI = 400  # on a finer grid a dot more or less does not harm a bar
_MAX_SEARCHED_PIXELS = 9_000_000


def art_layers(job: Job, raster: Raster, place: Box, scaled: Layer, is_page: bool) -> list[Layer]:
    """The layers to print instead of `scaled`. A page has been hardened unless it is reduced."""
    zooms = place.width / raster.width, place.height / raster.height
    is_coarse, is_whole = min(job.dpi) < _BARCODES_BELOW_DPI, not any(z % 1 for z in zooms)
    is_black_on_white = "k" in job.inks and job.substrate == WHITE and not job.spots
    if not is_black_on_white or job.underbase or raster.space == "cmyk" or not raster.concurrent:
        return [scaled]
    has_hard_edges = raster.edges == "bilevel" or (raster.edges == "hard" and min(zooms) > 1)
    blur = math.ceil(max(1.1, max(zooms) + 0.4)) if raster.edges == "smooth" else 1
    blur = 1 if zooms == (1, 1) else blur
    hardens = not (has_hard_edges or (is_page and zooms == (1, 1))) and blur <= _MAX_BLUR
    searches = is_coarse and raster.width * raster.height <= _MAX_SEARCHED_PIXELS
    if not (hardens or searches):
        return [scaled]
    histogram = _histogram(raster)
    if not (is_page or is_on_paper(histogram) or is_line_art(histogram)):
        return [scaled]
    if raster.edges != "smooth" and not any(histogram[1:255]):
        # Its dots may stand for tones; and where they land on ours, they are as they were meant.
        hardens, searches = False, searches and not is_whole
    black = job.plates.index("k")
    layers = [scaled]
    if hardens:
        layers = [_Hardened(scaled, black, not is_page, blur)]
    if searches:
        from rip.sources.barcodes import find_barcodes

        layers += (
            _Bars(code, place, scaled.visible, black)
            for code in find_barcodes(_lightest(raster), *zooms)
        )
    return layers


def _histogram(raster: Raster) -> list[int]:
    tops = range(0, raster.height, -(-raster.height // _SAMPLED_ROWS))
    rows = [raster.read(Box(0, top, raster.width, top + 1)) for top in tops]
    levels = np.concatenate(rows)[..., min(1, rows[0].shape[2] - 1)]
    return np.bincount(levels.ravel(), minlength=256).tolist()  # type: ignore[no-any-return]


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
