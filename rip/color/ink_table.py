"""Separates sRGB into a palette's inks, through a table of the nearest mixes."""

from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING

import numpy as np

from rip.color import kernels, lab, least_squares, mixing
from rip.color.kernels import NODES, STEP
from rip.color.mixing import Palette, mixing_of, nearest_mixes
from rip.support import cache
from rip.support.compiled import kernel, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.color import Separator
    from rip.model.lightness import Floats
    from rip.model.pages import Bytes

_COARSE_NODES = 18  # every third one
_CHUNK = 4096  # colours that are solved together, to stay in the processor's cache
# In levels of sRGB: all within the first distance is drawn in, and nothing past the second.
# The first takes in the corners of a table's cell, so that what lies within one is exact.
_TO_SOLID = (STEP, 3 * STEP)
_TO_TINT = (1.2 * STEP, 3.2 * STEP)
_LEAST_AMOUNT = 3  # less is the solver's noise
_STRAY = 0.05  # the share of a third ink that a node beside a blend of two may have
_FADE = 32  # an opaque ink fades out where fewer levels than this are left to show it


@functools.lru_cache(maxsize=4)
def palette_separator(palette: Palette, dot_on_dot: bool = False) -> Separator:
    """For sRGB pixels. Where inks share a screen, they print `dot_on_dot`."""
    modules = (kernels, lab, least_squares, mixing)
    code = [cache.source_digest(str(path)) for path in (__file__, *(m.__file__ for m in modules))]
    tables = cache.cached_array("inks", (palette, code), lambda: _bake(palette))
    coverage = _coverage(dot_on_dot) if palette.opaque else None

    def separate(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        for n, table in enumerate(tables):
            kernels.rgb_through_table(pixels, table, out[4 * n : 4 * n + 4], top, left)
        if coverage is not None:
            later = np.empty(pixels.shape[1], np.uint8)
            _shares_to_coverage(coverage, later, out, top, len(pixels), left)

    return separate


def _coverage(dot_on_dot: bool) -> Bytes:
    """By the share that later inks show on, and an opaque ink's own: how much it must cover."""
    later, share = np.indices((256, 256), float)
    if dot_on_dot:
        covered = share + later * np.minimum(4 * share / _FADE, 1)
    else:
        room = 255 - later - _LEAST_AMOUNT * (later > 0)  # rounding must leave no pinholes
        covered = 255 * share / np.maximum(room, _FADE)
    return np.asarray(np.rint(covered).clip(0, 255), np.uint8)


@kernel
def _shares_to_coverage(
    coverage: Bytes, later: Bytes, out: Bytes, top: int, rows: int, left: int
) -> None:
    """Shares interpolate truly between a table's nodes, which coverage would not."""
    for y in range(top, top + rows):
        last = out[len(out) - 1, y, left:]
        for x in range(len(later)):
            later[x] = last[x]
        for ink in range(len(out) - 2, -1, -1):
            plane = out[ink, y, left:]
            for x in range(len(later)):
                share = plane[x]
                plane[x] = coverage[uint64(later[x]), uint64(share)]
                later[x] = min(later[x] + share, 255)


def _grid(nodes: int) -> Floats:
    return np.indices((nodes,) * 3).reshape(3, -1).T / (nodes - 1)


def _bake(palette: Palette) -> NDArray[np.uint64]:
    """Most of the search is done on a coarse grid, and its last step at every node."""
    model, nodes = mixing_of(palette), _grid(NODES)
    coarse = nearest_mixes(model, _grid(_COARSE_NODES))
    starts = _refined(coarse.reshape(*(_COARSE_NODES,) * 3, -1)).reshape(len(nodes), -1)
    amounts = np.empty((len(nodes), len(palette.inks)))
    for part in (slice(first, first + _CHUNK) for first in range(0, len(nodes), _CHUNK)):
        amounts[part] = model.improved(starts[part], nodes[part])[:, : len(palette.inks)]
    _keep_tints_pure(amounts, nodes, palette, model.solids)
    if palette.opaque:
        _keep_blends_pure(amounts, nodes, palette)
    _make_solids_exact(amounts.reshape(*(NODES,) * 3, -1), palette)
    levels = np.rint(255 * amounts).astype(np.uint8)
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
    return ((far - distance) / (far - near)).clip(0, 1)


def _along(colors: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """For each colour, the nearest place on a line from 0 to 1, and its distance in levels."""
    line, offsets = (end - start).astype(np.float32), (colors.T - start[:, None]).astype(np.float32)
    places = (line @ offsets / max(float(line @ line), 1e-9)).clip(0, 1)
    offsets -= line[:, None] * places
    return places, 255 * np.sqrt(np.einsum("cn,cn->n", offsets, offsets))


def _keep_blends_pure(amounts: Floats, colors: Floats, palette: Palette) -> None:
    """A gradient between two opaque inks passes nodes on every side of it. Their traces of a third
    ink, or of the substrate, would be stripes on the plates."""
    inks = np.array(palette.inks) / 255
    for pair in itertools.combinations(range(len(inks)), 2):
        pull = _pull(_along(colors, *inks[list(pair)])[1], *_TO_TINT)
        near = np.flatnonzero(pull)
        shares = np.column_stack([amounts[near], (1 - amounts[near].sum(axis=1)).clip(0)])
        traces = pull[near, None] * (2 * _STRAY - shares).clip(0, shares)
        traces[:, pair] = 0
        shares -= traces
        amounts[near] = shares[:, :-1] / shares.sum(axis=1, keepdims=True)


def _keep_tints_pure(amounts: Floats, colors: Floats, palette: Palette, solids: Floats) -> None:
    """A colour between the substrate and one ink takes no other ink."""
    bare, inks = np.array(palette.substrate) / 255, np.array(palette.inks) / 255
    nearness, strongest = np.zeros(len(colors)), np.zeros(len(colors))
    moves = np.zeros(amounts.shape)
    for ink, solid, alone in zip(inks, solids, np.eye(len(inks)), strict=True):
        places, distances = _along(inks, bare, ink)
        if ((distances < _TO_TINT[1]) & (places > 0.1) & (places < 0.9)).any():
            continue  # a paler ink lies on the way, and makes the smoother tints
        tints, distances = _along(colors, bare, ink)
        # A clear ink on coloured paper does not print its own colour: that needs a longer ramp.
        far = _TO_TINT[1] + 255 * np.linalg.norm(solid - ink) * tints
        if palette.opaque:  # a long one near the solid would flatten the end of every blend
            far -= 1.5 * STEP * (1 - _pull(tints, 0.8, 0.95))
        pull = _pull(distances, _TO_TINT[0], far)
        near = np.flatnonzero(pull)
        weight = pull[near] / (1 + distances[near]) ** 3  # the lines meet at the substrate
        moves[near] += weight[:, None] * (tints[near, None] * alone - amounts[near])
        nearness[near] += weight
        strongest = np.maximum(strongest, pull)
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
