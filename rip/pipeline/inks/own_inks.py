"""Separates art into the inks that `--inks` gives."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

from rip.color import srgb_reader
from rip.color.clean_edges import CleanEdges
from rip.color.ink_table import palette_separator
from rip.color.mixing import Palette
from rip.jobs.ink_roles import highlight
from rip.model.inks import WHITE

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.pages import Box, Bytes, Edges, Raster

_EDGE_PPI, _MAX_ZOOM = 250, 16  # coarser pictures have their edges placed within their pixels
_BLUR_INCHES = 1 / 75
_MATRICES = ("bayer", "clustered", "dispersed", "matrix", "pattern")


def _mixed_plates(job: Job) -> range:
    """Those that colours are separated onto. An underbase is the first of opaque inks, unless a
    later ink has its colour, but it is the ground of clear ones."""
    colors = [spot.color for spot in job.spots if spot.key != highlight(job)]
    is_mixed = (job.opaque_spots and colors[0] not in colors[1:]) or len(colors) == 1
    return range(int(bool(job.underbase) and not is_mixed), len(colors))


def palette_of(job: Job) -> Palette:
    plates = _mixed_plates(job)
    colors = tuple(job.spots[n].color for n in plates)
    if job.opaque_spots or (job.underbase and not plates.start):
        return Palette(colors, job.substrate, opaque=True)
    return Palette(colors, job.spots[0].color if job.underbase else job.substrate, opaque=False)


def _screens(job: Job) -> list[float | str | None]:
    """Equal for inks whose dots keep in step: an angle, or a matrix's name."""
    keys = [job.plates[n] for n in _mixed_plates(job)]
    methods = [job.halftone.halftone[key] for key in keys]
    return [
        job.halftone.angle[key] % 90
        if method == "spot"
        else method
        if method in _MATRICES
        else None
        for key, method in zip(keys, methods, strict=True)
    ]


def _stacked(job: Job) -> int:
    """How many of the first inks print dot on dot, and hide each other."""
    first, *later = _screens(job)
    if not palette_of(job).opaque or not isinstance(first, float | int):
        return 0
    return 1 + len(list(itertools.takewhile(lambda screen: screen == first, later)))


def inks_in_step(job: Job) -> list[tuple[int, int]]:
    """Pairs of the palette's inks whose dots keep in step, where it has them meet by chance."""
    screens, stacked = _screens(job), _stacked(job)
    first = int(bool(job.underbase) and not _mixed_plates(job).start)
    pairs = itertools.combinations(range(first, len(screens)), 2)
    return [(a, b) for a, b in pairs if b >= stacked and screens[a] == screens[b] is not None]


def separator_for(job: Job, raster: Raster) -> Separator:
    separate, plates = palette_separator(palette_of(job), _stacked(job)), _mixed_plates(job)
    to_srgb = srgb_reader(raster, job.substrate)

    def into_inks(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        separate(to_srgb(pixels), out[plates.start : plates.stop], top, left)

    return into_inks


def with_clean_edges(job: Job, picture: Raster, place: Box, plates: range | None) -> Raster:
    enlarged = min(place.width / picture.width, place.height / picture.height)
    zoom = max(1, min(math.ceil(_EDGE_PPI * enlarged / min(job.dpi)), int(enlarged), _MAX_ZOOM))
    blurs = picture.edges == "smooth" and (enlarged < 1 or zoom == _MAX_ZOOM)
    return _cleaned(job, picture, plates, zoom, "smooth" if blurs else "hard")


def with_clean_pictures(
    job: Job, drawing: Raster, pictures: Sequence[Box], plates: range | None
) -> Raster:
    """A drawing's own edges are hard already. Those in its pictures are blurred over some dots."""
    reach = max(2, round(_BLUR_INCHES * max(job.dpi)))
    return _cleaned(job, drawing, plates, 1, "hard", reach, pictures)


def _cleaned(
    job: Job,
    raster: Raster,
    plates: range | None,
    zoom: int,
    edges: Edges,
    reach: int = 2,
    within: Sequence[Box] | None = None,
) -> Raster:
    """A page with spot inks comes a plate at a time, and theirs keep their tints as written."""
    if not plates:
        colors = dict.fromkeys([job.substrate, *(spot.color for spot in job.spots)])
        return CleanEdges(raster, list(colors), zoom, edges, reach, within)
    if job.spots[plates.start].in_document:
        return raster
    return CleanEdges(raster, [WHITE, (0, 0, 0)], zoom, edges, reach, within, "gray")
