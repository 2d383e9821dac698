"""Separates art into the inks that `--inks` gives."""

from __future__ import annotations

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


def palette_of(job: Job) -> Palette:
    """An underbase is the first of opaque inks, but the ground of clear ones."""
    colors = _art_colors(job)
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
