"""Finds the rectangle that holds all of a page's marks."""

import math

import numpy as np

from rip.model.pages import Box, Raster, RasterRequest, SourcePage
from rip.pipeline.layout.geometry import Part, around, grown

_DRAWING_DPI, _DRAWING_PIXELS = 200, 6_000_000
_STRIP_ROWS = 256
# How far from white a mark is. A scan's paper and a JPEG's ripples are not quite white.
_DRAWN, _SCANNED = 16, 25


def find_marks(page: SourcePage) -> Part | None:
    """None for a blank page."""
    dpi = min(_DRAWING_DPI, math.sqrt(_DRAWING_PIXELS / math.prod(page.size)))
    width, height = page.pixels or (max(1, round(inches * dpi)) for inches in page.size)
    raster = page.raster(RasterRequest(False, width, height, True))
    if not (box := _marked(raster, _SCANNED if page.pixels else _DRAWN)):
        return None
    if not page.pixels:  # a finer rendering may reach a little further
        box = grown(box, 1, 1).within(Box(0, 0, raster.width, raster.height))
    return _as_part(box, raster)


def _as_part(box: Box, raster: Raster) -> Part:
    width, height = raster.width, raster.height
    return Part(box.left / width, box.top / height, box.width / width, box.height / height)


def _marked(raster: Raster, least: int) -> Box | None:
    whole = Box(0, 0, raster.width, raster.height)
    area, found = raster.marked.within(whole), []
    for top in range(area.top, area.bottom if area.width else 0, _STRIP_ROWS):
        pixels = raster.read(area._replace(top=top, bottom=min(top + _STRIP_ROWS, area.bottom)))
        marked = pixels >= least if raster.space == "cmyk" else pixels[..., :3] <= 255 - least
        if len(rows := np.flatnonzero(marked.reshape(len(marked), -1).any(axis=1))):
            columns = np.flatnonzero(marked.max(axis=0).max(axis=1))
            box = Box(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1)
            found.append(box.moved(area.left, top))
    found = [box for box in found if box.width and box.height]
    return around(found) if found else None
