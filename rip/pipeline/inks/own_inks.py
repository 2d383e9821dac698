"""Separates art into the inks that `--inks` gives."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

from rip.color import srgb_reader
from rip.color.clean_edges import CleanEdges
from rip.color.ink_table import palette_separator
from rip.color.mixing import Palette

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.inks import Color
    from rip.model.pages import Box, Bytes, Raster

_EDGE_PPI, _MAX_ZOOM = 250, 16  # coarser pictures have their edges placed within their pixels
_BLUR_INCHES = 1 / 75
_TILED_METHODS = ("spot", "bayer", "clustered", "dispersed", "matrix", "pattern")


def palette_of(job: Job) -> Palette:
    """An underbase is the first of opaque inks, but the ground of clear ones."""
    colors = _art_colors(job)
    if job.opaque_spots or len(colors) == 1 == bool(job.underbase):
        return Palette(colors, job.substrate, opaque=True)
    if job.underbase:
        return Palette(colors[1:], colors[0], opaque=False)
    return Palette(colors, job.substrate, opaque=False)


def _is_dot_on_dot(job: Job) -> bool:
    screens = {(job.halftone.halftone[key], job.halftone.angle[key]) for key in job.plates}
    return len(screens) == 1 and screens.pop()[0] == "spot"


def inks_in_step(job: Job, palette: Palette) -> list[tuple[int, int]]:
    """Pairs of inks whose dots keep in step, where the palette has them meet by chance."""
    if palette.opaque and _is_dot_on_dot(job):
        return []
    grids: dict[int, float | str] = {}
    for place, key in enumerate(job.plates[-len(palette.inks) :]):
        method = job.halftone.halftone[key]
        if key != job.underbase and method in _TILED_METHODS:
            grids[place] = job.halftone.angle[key] % 90 if method == "spot" else method
    return [(a, b) for a, b in itertools.combinations(grids, 2) if grids[a] == grids[b]]


def separator_for(job: Job, raster: Raster) -> Separator:
    palette = palette_of(job)
    separate = palette_separator(palette, _is_dot_on_dot(job))
    to_srgb = srgb_reader(raster, job.substrate)

    def into_inks(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        separate(to_srgb(pixels), out[-len(palette.inks) :], top, left)

    return into_inks


def with_clean_edges(job: Job, picture: Raster, place: Box) -> Raster:
    enlarged = min(place.width / picture.width, place.height / picture.height)
    zoom = max(1, min(math.ceil(_EDGE_PPI * enlarged / min(job.dpi)), int(enlarged), _MAX_ZOOM))
    blurs = picture.edges == "smooth" and (enlarged < 1 or zoom == _MAX_ZOOM)
    return CleanEdges(picture, _flat_colors(job), zoom, "smooth" if blurs else "hard")


def with_clean_pictures(job: Job, drawing: Raster, pictures: Sequence[Box]) -> Raster:
    """A drawing's own edges are hard already. Those in its pictures are blurred over some dots."""
    reach = max(2, round(_BLUR_INCHES * max(job.dpi)))
    return CleanEdges(drawing, _flat_colors(job), reach=reach, within=pictures)


def _flat_colors(job: Job) -> list[Color]:
    return list(dict.fromkeys([job.substrate, *_art_colors(job)]))


def _art_colors(job: Job) -> tuple[Color, ...]:
    return tuple(spot.drawn_as or spot.color for spot in job.spots)
