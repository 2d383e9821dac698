"""Looks at a job's art before it is printed: to pick its inks, and to see that they reach it."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from rip.color import ink_choice, srgb_reader
from rip.color.mixing import Palette
from rip.model.inks import NamedInk, hex_color, is_black
from rip.model.pages import Box, RasterRequest
from rip.support.errors import UsageError
from rip.support.log import log
from rip.support.spelling import flag

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from rip.color.ink_choice import Art
    from rip.jobs.job import Job
    from rip.model.inks import Color
    from rip.model.pages import Bytes, Document, SourcePage

_PAGES = 8
_SIDE = 300  # samples along a page's longer side
_DRAWN_SIDE = 1200
_FLAT_LEVELS = 3
_OFF_A_TINT = 24  # levels
_MUCH = 0.2  # of the art


def survey(job: Job, documents: Sequence[Document], as_written: Sequence[Color] = ()) -> Art:
    """Of the first pages that will print. A stream, which can be read only once, is left alone,
    and so are the tints of spot inks that keep their plates, whose colours are `as_written`."""
    samples = [np.empty((0, 3, 3), np.uint8)]
    for page in itertools.islice(_chosen_pages(job, documents), _PAGES):
        samples.append(_neighbourhoods(page, job.substrate))
    pixels = np.concatenate(samples)
    for color in as_written:
        line, offsets = 255.0 - np.array(color), 255.0 - pixels[:, 1]
        tints = (offsets @ line / max(line @ line, 1)).clip(0, 1)
        pixels = pixels[np.abs(offsets - tints[:, None] * line).max(axis=1) > _OFF_A_TINT]
    is_flat = np.abs(np.diff(pixels.astype(np.int16), axis=1)).max(axis=(1, 2)) <= _FLAT_LEVELS
    return ink_choice.summarise(pixels[:, 1], is_flat, job.substrate)


def _chosen_pages(job: Job, documents: Sequence[Document]) -> Iterator[SourcePage]:
    number, ranges = 0, job.order.pages
    for document in documents:
        if document.page_count is None:
            return
        for index in range(document.page_count):
            number += 1
            if (not ranges or any(number in r for r in ranges)) and (page := document.page(index)):
                yield page


def _neighbourhoods(page: SourcePage, substrate: Color) -> Bytes:
    """Rows of a pixel between its neighbours down to the left and right, evenly over the page."""
    width, height = (max(1, round(_DRAWN_SIDE * side / max(page.size))) for side in page.size)
    raster = page.raster(RasterRequest(False, width, height, False, substrate))
    step = max(1, max(raster.width, raster.height) / _SIDE)
    columns = np.arange(0, raster.width, step).astype(int)
    left, right = ((columns + side).clip(0, raster.width - 1) for side in (-1, 1))
    found = []
    for top in np.arange(0, raster.height, step).astype(int).tolist():
        rows = raster.read(Box(0, top, raster.width, min(top + 2, raster.height)))
        found.append(np.stack([rows[-1, left], rows[0, columns], rows[-1, right]], axis=1))
    return srgb_reader(raster, substrate)(np.concatenate(found))[..., :3]


def picked_inks(job: Job, art: Art, count: int) -> list[NamedInk]:
    if not len(art.colors):
        raise UsageError(
            "there is no art to pick inks from: it is all the substrate's colour, or a stream; "
            f"name the inks with {flag('inks')}",
            option="inks",
        )
    base = job.ink_options.underbase
    fixed = Palette((), job.substrate, job.opaque_spots)
    if base and fixed.opaque:
        fixed = fixed._replace(inks=(base.color,))
    elif base:
        fixed = fixed._replace(substrate=base.color)
    inks: list[NamedInk] = []
    for color in ink_choice.pick_inks(art, count, fixed):
        taken = {ink.name.casefold() for ink in (*inks, base) if ink}
        plain = ink_choice.name_of(color)
        names = itertools.chain([plain], (f"{plain} {n}" for n in itertools.count(2)))
        inks.append(NamedInk(next(name for name in names if name.casefold() not in taken), color))
    inks.sort(key=lambda ink: is_black(*ink))
    fewer = f", as the art needs no more than {len(inks)}" * (len(inks) < count)
    listed = ",".join(f"{ink.name}={hex_color(ink.color)}" for ink in inks)
    log.info('picked the inks "%s"%s', listed, fewer)
    return inks


def check_reach(art: Art, palette: Palette) -> None:
    if not len(art.colors):
        return
    misses = ink_choice.misses(art, palette)
    lost = art.shares * (misses > ink_choice.OUT_OF_REACH)
    if lost.sum() > _MUCH:
        red, green, blue = np.rint(255 * art.colors[(lost * misses).argmax()]).astype(int).tolist()
        log.warning(
            "%.0f %% of the art is out of the inks' reach, above all %s; "
            f"add an ink near that colour to {flag('inks')}, or check {flag('substrate')}",
            *(100 * lost.sum(), hex_color((red, green, blue))),
        )


def check_mixing(art: Art, palette: Palette, in_step: Sequence[tuple[int, int]]) -> None:
    if not (len(art.colors) and in_step):
        return
    tinted = ink_choice.tinted_inks(art, palette)
    mixed = np.any([tinted[:, a] & tinted[:, b] for a, b in in_step], axis=0)
    if art.shares @ mixed > _MUCH:
        log.warning(
            "mixed colours will shift in hue, as their inks share one screen; "
            f"give each its own {flag('angle')} in {flag('halftone', 'spot')}, or use "
            f"{flag('halftone', 'blue-noise')}"
        )
