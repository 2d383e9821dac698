"""Separates art into the inks that `--inks` gives."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rip.color import srgb_reader
from rip.color.clean_edges import CleanEdges
from rip.color.ink_table import palette_separator
from rip.color.mixing import Palette
from rip.model.pages import Inset

if TYPE_CHECKING:
    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.pages import Box, Bytes, Edges, Raster

_EDGE_PPI, _MAX_ZOOM = 250, 16  # coarser pictures have their edges placed within their pixels


def palette_of(job: Job) -> Palette:
    """An underbase is the first of opaque inks, but the ground of clear ones."""
    colors = tuple(spot.color for spot in job.spots)
    if job.opaque_spots or len(colors) == 1 == bool(job.underbase):
        return Palette(colors, job.substrate, opaque=True)
    if job.underbase:
        return Palette(colors[1:], colors[0], opaque=False)
    return Palette(colors, job.substrate, opaque=False)


def separator_for(job: Job, raster: Raster) -> Separator:
    palette, options = palette_of(job), job.halftone
    screens = {(options.halftone[key], options.angle[key]) for key in job.plates}
    separate = palette_separator(palette, len(screens) == 1 and screens.pop()[0] == "spot")
    to_srgb = srgb_reader(raster, job.substrate)

    def into_inks(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        separate(to_srgb(pixels), out[-len(palette.inks) :], top, left)

    return into_inks


def with_clean_edges(job: Job, raster: Raster, place: Box) -> Raster:
    """A drawing's own edges are hard already, but it may hold pictures."""
    insets = [Inset(box, with_clean_edges(job, picture, box)) for box, picture in raster.insets]
    if not raster.concurrent:
        raster.insets = insets
        return raster
    enlarged = min(place.width / raster.width, place.height / raster.height)
    zoom = max(1, min(math.ceil(_EDGE_PPI * enlarged / min(job.dpi)), int(enlarged), _MAX_ZOOM))
    blurs = raster.edges == "smooth" and (enlarged < 1 or zoom == _MAX_ZOOM)
    edges: Edges = "smooth" if blurs else "hard"
    flats = list(dict.fromkeys([job.substrate, *(spot.color for spot in job.spots)]))
    cleaned = CleanEdges(raster, flats, zoom, edges)
    cleaned.insets = insets
    return cleaned
