"""Keeps the black text, rules and barcodes in a picture or a raster page hard as it is scaled."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.model.inks import WHITE
from rip.model.pages import Box, Edges, Raster
from rip.model.raster_format import RasterFormat
from rip.pipeline.rendering.layer import Layer, in_band
from rip.pipeline.rendering.requests import text_tone
from rip.sources.clean_paper import CleanPaper, Levels
from rip.sources.picture_kind import PictureKind, Treatment, picture_kind

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.sources.barcodes import Barcode

_STRIP_ROWS = 256
# On a finer grid a dot more or less does not harm a bar, and small gray text survives the screen.
_COARSE_DPI = 400
MAX_SEARCHED_PIXELS = 9_000_000


def keeps_art_hard(job: Job, raster: Raster) -> bool:
    """Not for colours that go as sRGB, whose hue would shift, nor on unusual inks or substrates."""
    is_black_on_white = "k" in job.inks and job.substrate == WHITE and not job.spots
    is_wanted = text_tone(job) != "screened" and job.halftone.dots_per_pixel == 1
    keeps_hue = job.raster is not RasterFormat.SRGB or job.inks == "k" or raster.space == "gray"
    can_be_read = raster.space != "cmyk" and raster.concurrent
    return is_black_on_white and is_wanted and can_be_read and keeps_hue


def art_layers(
    job: Job, raster: Raster, place: Box, scale: Callable[[Raster, Edges], Layer], is_page: bool
) -> list[Layer]:
    zooms = place.width / raster.width, place.height / raster.height
    found = getattr(raster, "kind", None)  # where its source has judged it already
    if is_page and raster.edges != "smooth":
        found = PictureKind("halftone")
    elif not isinstance(found, PictureKind):
        found = picture_kind(raster.read, raster.width, raster.height, raster.space)
    # A raster page may have a caption beside its photograph, and has ripples only if it is a scan.
    if is_page and found.kind in ("photo", "screenshot", "graphic"):
        found = PictureKind("document")
    treatment = found.treatment(*zooms)
    is_coarse = min(job.dpi) < _COARSE_DPI
    if is_page and not found.levels.is_scan:
        keeps_gray_text = not is_coarse and treatment.blur <= 2
        treatment = treatment._replace(ripples=False, keeps_gray_text=keeps_gray_text)
    if treatment.ripples and found.levels != Levels():
        raster = CleanPaper(raster, found.levels)
    scaled = scale(raster, treatment.edges)
    layers = [_Hardened(scaled, treatment) if treatment.blur else scaled]
    # Black and white pixels that land on our dots are as they were meant.
    is_exact = found.kind in ("bilevel", "halftone") and not any(zoom % 1 for zoom in zooms)
    is_small = raster.width * raster.height <= MAX_SEARCHED_PIXELS
    if found.may_hold_barcodes and is_coarse and is_small and not is_exact:
        from rip.sources.barcodes import find_barcodes

        layers += (
            _Bars(code, place, scaled.visible, job.plates.index("k"))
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
    def __init__(self, layer: Layer, treatment: Treatment) -> None:
        self._layer, self._treatment = layer, treatment
        self.visible, self.concurrent = layer.visible, layer.concurrent

    def fill(self, top: int, out: Bytes) -> None:
        from rip.sources.crisp import harden_plates

        if not (box := in_band(self.visible, top, out)).height:
            return
        reach = self._treatment.reach
        around = box._replace(top=box.top - reach, bottom=box.bottom + reach).within(self.visible)
        amounts = np.zeros((len(out), around.height, around.right), np.uint8)
        self._layer.fill(around.top, amounts)
        rows = slice(box.top - around.top, box.bottom - around.top)
        part = out[:, *box.moved(0, -top).slices]
        harden_plates(amounts[:, :, around.left :], rows, self._treatment, part)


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
