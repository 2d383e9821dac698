"""Separates sRGB into a palette's inks, through a table of the nearest mixes."""

from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.color import kernels, lab, least_squares, mixing
from rip.color.kernels import NODES, STEP
from rip.color.mixing import Mixing, Palette, mixing_of, nearest_mixes
from rip.model.inks import LUMA
from rip.support import cache
from rip.support.compiled import kernel, uint16, uint64

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from numpy.typing import NDArray

    from rip.color import Separator
    from rip.model.lightness import Floats
    from rip.model.pages import Bytes

_COARSE_NODES = 18  # every third one
_CHUNK = 4096  # colours that are solved together, to stay in the processor's cache
_ROWS = 8  # of pixels that are separated together, likewise
# In levels of sRGB: all within the first distance is drawn in, and nothing past the second.
# The first takes in the corners of a table's cell, so that what lies within one is exact.
_TO_SOLID = (STEP, 4 * STEP)
_TO_LINE = (1.4 * STEP, 4 * STEP)
_LEAST_AMOUNT = 3  # less is the solver's noise
_NEARLY_PURE = 0.85  # the share of two inks in their blend, above which no third is let in
_FADE = 32  # an opaque ink fades out where fewer levels than this are left to show it
_STEEPEST = 64  # dot on dot, the most coverage that an ink gains for each share of it that shows
_FADE_NODES = 8  # dot on dot, over so many a hidden ink grows to the dots that lie on it
_LUMA_WEIGHT = 30  # on a line, a colour takes the place that is as light, if there is one


class _Line(NamedTuple):
    """Between two colours that art often blends: the mixes at its ends, and the nodes near it."""

    mixes: Floats
    nodes: NDArray[np.intp]
    places: Floats  # from 0 to 1
    distances: Floats
    pulls: Floats


@functools.lru_cache(maxsize=4)
def palette_separator(palette: Palette, stacked: int = 0) -> Separator:
    """For sRGB pixels. So many of the first inks share a screen, and print dot on dot. The dots of
    the others meet by chance."""
    modules = (kernels, lab, least_squares, mixing)
    code = [cache.source_digest(str(path)) for path in (__file__, *(m.__file__ for m in modules))]
    growing = max(stacked - 1, 0) * palette.opaque
    tables = cache.cached_array("inks", (palette, growing, code), lambda: _bake(palette, growing))
    by_chance = _coverage_by_chance()

    def separate(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        if not palette.opaque:
            _look_up(pixels, tables, out, top, left)
            return
        found = np.empty((len(out) + growing, _ROWS, pixels.shape[1]), np.uint8)
        work = np.empty((2, pixels.shape[1]), np.uint8)
        for first in range(0, len(pixels), _ROWS):
            _look_up(rows := pixels[first : first + _ROWS], tables, found, 0, 0)
            _shares_to_coverage(found, len(rows), by_chance, work, out, top + first, left)

    return separate


def _look_up(pixels: Bytes, tables: NDArray[np.uint64], out: Bytes, top: int, left: int) -> None:
    for n, table in enumerate(tables):
        kernels.rgb_through_table(pixels, table, out[4 * n : 4 * n + 4], top, left)


def _coverage_by_chance() -> Bytes:
    """By the share that later inks show on, and an opaque ink's own: how much it must cover."""
    later, share = np.indices((256, 256), float)
    room = 255 - later - _LEAST_AMOUNT * (later > 0)  # rounding must leave no pinholes
    return np.asarray(np.rint(255 * share / np.maximum(room, _FADE)).clip(0, 255), np.uint8)


@kernel
def _shares_to_coverage(
    found: Bytes, rows: int, by_chance: Bytes, work: Bytes, out: Bytes, top: int, left: int
) -> None:
    """Shares interpolate truly between a table's nodes, which coverage would not.

    `found` has each ink's share, and then the growth of each that lies dot on dot under others.
    """
    count, later, above = len(out), work[0], work[1]
    last_stacked = len(found) - count
    for y in range(rows):
        for x in range(len(later)):
            later[x] = 0
        for ink in range(count - 1, -1, -1):
            shares, plane = found[ink, y], out[ink, top + y, left:]
            if last_stacked == count - 1 or ink == count - 1:
                for x in range(len(later)):
                    plane[x] = shares[x]
            else:
                for x in range(len(later)):
                    plane[x] = by_chance[uint64(later[x]), uint64(shares[x])]
            if ink > last_stacked:
                for x in range(len(later)):
                    later[x] = min(uint16(later[x] + shares[x]), 255)
            elif ink == last_stacked:
                for x in range(len(later)):
                    above[x] = plane[x]
            else:  # to show at all, a dot must outgrow those that print on it
                growths = found[count + ink, y]
                for x in range(len(later)):
                    own, stack = uint16(plane[x]), uint16(above[x])
                    grown = uint16(stack * uint16(growths[x] + 1)) >> 8
                    covered = uint16(own + min(stack, max(grown, uint16(_STEEPEST * own))))
                    is_full = (own > 0) & (own + stack + min(stack, _LEAST_AMOUNT) > 255)
                    plane[x] = 255 if is_full else covered  # rounding must leave no pinholes
                    above[x] = min(uint16(stack + own), 255)


def _grid(nodes: int) -> Floats:
    return np.indices((nodes,) * 3).reshape(3, -1).T / (nodes - 1)


def _bake(palette: Palette, growing: int) -> NDArray[np.uint64]:
    """Most of the search is done on a coarse grid, and its last step at every node."""
    model, nodes, count = mixing_of(palette), _grid(NODES), len(palette.inks)
    coarse = nearest_mixes(model, _grid(_COARSE_NODES))
    starts = _refined(coarse.reshape(*(_COARSE_NODES,) * 3, -1)).reshape(len(nodes), -1)
    amounts = np.empty((len(nodes), count))
    for part in (slice(first, first + _CHUNK) for first in range(0, len(nodes), _CHUNK)):
        amounts[part] = model.improved(starts[part], nodes[part])[:, :count]
    lines = [*_tints(nodes, palette, model), *_blends(nodes, palette, model)]
    _draw_to_lines(amounts, lines)
    _make_solids_exact(amounts.reshape(*(NODES,) * 3, -1), palette)
    if growing:
        amounts = np.hstack([amounts, _growths(amounts, lines)[:, :growing]])
    levels = np.rint(255 * amounts).clip(0, 255).astype(np.uint8)
    levels[levels < _LEAST_AMOUNT] = 0
    levels[levels > 255 - _LEAST_AMOUNT] = 255
    return np.stack([kernels.packed(levels[:, n : n + 4]) for n in range(0, levels.shape[1], 4)])


def _refined(coarse: Floats) -> Floats:
    places, known = np.linspace(0, 1, NODES), np.linspace(0, 1, _COARSE_NODES)
    weights = np.array([np.interp(places, known, row) for row in np.eye(_COARSE_NODES)]).T
    for _ in range(3):
        coarse = np.tensordot(weights, coarse, (1, 2))
    return coarse


def _pull(distance: Floats, near: float, far: float | Floats) -> Floats:
    """The share of the way to its goal that a colour goes. Those further out close up evenly."""
    return ((far - distance) / (far - near) * near / np.maximum(distance, 1e-9)).clip(0, 1)


def _along(colors: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """For each colour, the nearest place on a line from 0 to 1, and its distance in levels."""
    line, offsets = (end - start).astype(np.float32), (colors.T - start[:, None]).astype(np.float32)
    places = (line @ offsets / max(float(line @ line), 1e-9)).clip(0, 1)
    offsets -= line[:, None] * places
    return places, 255 * np.sqrt(np.einsum("cn,cn->n", offsets, offsets))


def _line(colors: Floats, ends: Floats, mixes: Floats, more_reach: float = 0) -> _Line:
    """`more_reach` lengthens the ramp at the line's far end."""
    places, distances = _along(colors, *ends)
    pulls = _pull(distances, _TO_LINE[0], _TO_LINE[1] + more_reach * places)
    near, line, luma = np.flatnonzero(pulls), ends[1] - ends[0], np.array(LUMA) / 65536
    weighted = line + _LUMA_WEIGHT * luma * (luma @ line)
    places = ((colors[near] - ends[0]) @ weighted / max(line @ weighted, 1e-9)).clip(0, 1)
    return _Line(mixes, near, places, distances[near], pulls[near])


def _tints(colors: Floats, palette: Palette, model: Mixing) -> Iterator[_Line]:
    """A colour between the substrate and one ink takes no other ink."""
    bare, inks = np.array(palette.substrate) / 255, np.array(palette.inks) / 255
    for ink, solid, alone in zip(inks, model.solids, np.eye(len(inks)), strict=True):
        places, distances = _along(inks, bare, ink)
        if ((distances < 2 * _TO_LINE[0]) & (places > 0.1) & (places < 0.9)).any():
            continue  # a paler ink lies on the way, and makes the smoother tints
        # A clear ink on coloured paper does not print its own colour: that needs a longer ramp.
        shift = 255 * float(np.linalg.norm(solid - ink))
        yield _line(colors, np.array([bare, ink]), np.array([0 * alone, alone]), 2 * shift)


def _blends(colors: Floats, palette: Palette, model: Mixing) -> Iterator[_Line]:
    """A gradient between two opaque inks passes nodes on every side of it. Their traces of a third
    ink, or of the substrate, would be stripes on the plates."""
    inks, alone = np.array(palette.inks) / 255, np.eye(len(palette.inks))
    pairs = np.array(list(itertools.combinations(range(len(inks)), 2)))
    if palette.opaque and len(pairs):
        for pair, mix in zip(pairs, nearest_mixes(model, inks[pairs].mean(axis=1)), strict=True):
            if mix[pair].sum() > _NEARLY_PURE:
                yield _line(colors, inks[pair], alone[pair])


def _draw_to_lines(amounts: Floats, lines: Sequence[_Line]) -> None:
    """Mixes are only ever blended with others of their lightness, so that no patch stands out."""
    moves, (nearness, strongest) = np.zeros(amounts.shape), np.zeros((2, len(amounts)))
    for (start, end), near, places, distances, pulls in lines:
        weight = pulls / (1 + distances) ** 4  # lines meet at their ends
        moves[near] += weight[:, None] * (start + places[:, None] * (end - start) - amounts[near])
        nearness[near] += weight
        strongest[near] = np.maximum(strongest[near], pulls)
    amounts += moves * (strongest / np.maximum(nearness, 1e-30))[:, None]


def _make_solids_exact(amounts: Floats, palette: Palette) -> None:
    """In the table's cube. Of colours that are too alike, the substrate or the later ink wins."""
    levels, pure = np.arange(NODES) * float(STEP), np.eye(len(palette.inks) + 1)[:, :-1]
    for reach in (_TO_SOLID[1], _TO_SOLID[0] + 1):  # so that no ramp spoils another's centre
        for color, alone in zip((*palette.inks, palette.substrate), pure, strict=True):
            pulls = [_pull(np.abs(levels - level), _TO_SOLID[0], reach) for level in color]
            near = np.ix_(*map(np.flatnonzero, pulls))
            red, green, blue = (pull[nodes] for pull, nodes in zip(pulls, near, strict=True))
            pull = np.minimum(np.minimum(red, green), blue)[..., None]
            amounts[near] += pull * (alone - amounts[near])


def _growths(shares: Floats, lines: Sequence[_Line]) -> Floats:
    """Dot on dot: how far each ink has grown beneath the later ones. It starts well before it
    shows, or its plate would have a cliff there, which the least misregistration would bare."""
    grown = (shares > _LEAST_AMOUNT / 255).astype(np.float32).reshape(*(NODES,) * 3, -1)
    for axis in range(3):
        along = np.moveaxis(grown, axis, 0)
        for _ in range(_FADE_NODES):
            np.maximum(along[1:], along[:-1] - 1 / (_FADE_NODES + 1), out=along[1:])
            np.maximum(along[:-1], along[1:] - 1 / (_FADE_NODES + 1), out=along[:-1])
    growths = grown.reshape(shares.shape).astype(float)
    for line in lines:
        growths[line.nodes] *= 1 - line.pulls[:, None] * ~line.mixes.any(axis=0)
    growths[shares.max(axis=1) == 1] = 0  # a solid has its plate alone
    return growths
