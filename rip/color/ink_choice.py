"""Judges inks against a sample of the art, and picks inks for it."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PIL import Image

from rip.color.lab import difference, visible_difference
from rip.color.mixing import Palette, mixing_of, nearest_mixes
from rip.model.inks import luminance

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.inks import Color
    from rip.model.lightness import Floats
    from rip.model.pages import Bytes

OUT_OF_REACH = 15.0  # ΔE
_SAME_LEVELS = 10  # a colour this near to a flat one is its noise
_FLAT_SHARE = 0.002  # of the art: what less has one colour is no flat area
_PEAK = 0.25  # of a flat area, has exactly one colour
_MOST_FLATS, _CLUSTERS, _CANDIDATES = 24, 96, 20
_CLUSTERED = 8000  # pixels; more would only take time
_JUDGING_ROUNDS = 8  # of the solver, so that reach and tints are judged on the same mixes
_LEAST_TINT = 0.1
_WORTHWHILE = 0.02  # the least fall in mean ΔE that earns another ink
# ΔE94 between two inks that are each worth a screen. A designer's flat colours may be nearer.
_DISTINCT, _DISTINCT_FLAT = 16.0, 6.0
_SWATCHES = {
    "Black": "000000 202020",
    "Gray": "505050 808080 b8b8b8",
    "White": "ffffff",
    "Cream": "f5ebc8",
    "Tan": "d2b48c b08860",
    "Brown": "784828 4b2d19 a05a28",
    "Maroon": "781820 500c10",
    "Red": "ff0000 c81e28 e04040",
    "Coral": "fa8072 e87050",
    "Orange": "ff8000 e06018",
    "Gold": "fabe14 d0a030",
    "Yellow": "ffff00 fff070",
    "Olive": "808000 585828",
    "Lime": "a0e020 00ff00",
    "Green": "00a050 008000 184828 70b060",
    "Mint": "a0e8c0",
    "Teal": "008080 20b0a0",
    "Cyan": "00ffff 00c8e0",
    "Sky": "3ca0e6 a0d0f0",
    "Blue": "0000ff 1e50c8 0070b8 4868a0",
    "Navy": "000070 18244c",
    "Purple": "800080 582882 8040c0",
    "Lilac": "c0a0e0",
    "Magenta": "ff00ff e0008c",
    "Pink": "ffc0cb ff69b4",
}


class Art(NamedTuple):
    """The colours that need ink, as rows of sRGB from 0 to 1. Flat ones come first."""

    colors: Floats
    shares: Floats
    flats: int


def summarise(pixels: Bytes, is_flat: NDArray[np.bool_], substrate: Color) -> Art:
    """From rows of sRGB, and whether each pixel's neighbours have nearly its colour."""
    inked = _levels_apart(pixels, np.array(substrate)) > _SAME_LEVELS
    pixels, is_flat, total = pixels[inked], is_flat[inked], max(1, inked.sum())
    codes, counts = np.unique(pixels[is_flat] @ np.array([1 << 16, 1 << 8, 1]), return_counts=True)
    found = np.column_stack([codes >> 16, codes >> 8 & 255, codes & 255]).astype(np.int16, "F")
    colors: list[Bytes] = []
    shares = []
    for place in np.argsort(-counts, kind="stable")[:200]:
        color = found[place]
        nearby = _levels_apart(found, color) <= _SAME_LEVELS
        # A smooth stretch of a photograph has as many pixels at each colour nearby.
        if counts[place] <= _PEAK * (counts @ nearby):
            continue
        alike = _levels_apart(pixels, color) <= _SAME_LEVELS
        if alike.sum() > _FLAT_SHARE * total and len(colors) < _MOST_FLATS:
            colors.append(color)
            shares.append(alike.sum())
            pixels, is_flat = pixels[~alike], is_flat[~alike]
            counts[nearby] = 0
    flats = len(colors)
    if flats and is_flat.sum() < 0.02 * total and len(pixels) < total / 2:
        pixels = pixels[:0]  # all that is left lies on the edges
    if len(pixels):
        for count, color in _clusters(pixels, _CLUSTERS):
            colors.append(color)
            shares.append(count)
    return Art(np.reshape(colors, (-1, 3)) / 255, np.array(shares) / max(1, sum(shares)), flats)


def _levels_apart(pixels: NDArray[np.integer], color: NDArray[np.integer]) -> Bytes:
    red, green, blue = np.abs(pixels.T.astype(np.int16) - color.astype(np.int16)[:, None])
    apart: Bytes = np.maximum(np.maximum(red, green), blue)
    return apart


def _clusters(pixels: Bytes, count: int) -> list[tuple[int, Bytes]]:
    stride = -(-len(pixels) // _CLUSTERED)
    quantised = Image.fromarray(pixels[None, ::stride].copy()).quantize(
        count, Image.Quantize.MEDIANCUT
    )
    table = np.array(quantised.getpalette(), np.uint8).reshape(-1, 3)
    return [(n * stride, table[index]) for index, n in enumerate(quantised.histogram()) if n]


def misses(art: Art, palette: Palette, rounds: int = _JUDGING_ROUNDS) -> Floats:
    """For each of the art's colours, the ΔE to the nearest mix."""
    mixing = mixing_of(palette)
    return difference(mixing.look(nearest_mixes(mixing, art.colors, rounds)), art.colors)


def tinted_inks(art: Art, palette: Palette) -> NDArray[np.bool_]:
    """For each of the art's colours, the inks that it takes as dots and not as solids."""
    mixes = nearest_mixes(mixing_of(palette), art.colors, _JUDGING_ROUNDS)[:, : len(palette.inks)]
    return (mixes > _LEAST_TINT) & (mixes < 1 - _LEAST_TINT)


def pick_inks(art: Art, count: int, fixed: Palette) -> list[Color]:
    """Up to `count` inks to add to a palette, lightest first. Fewer, if they print all the art."""
    candidates = _candidates(art)
    flats, given = candidates[: art.flats], (*fixed.inks, fixed.substrate)
    known: dict[frozenset[Color], float] = {}

    def cost(inks: list[Color]) -> float:
        if (key := frozenset(inks)) not in known:
            palette = fixed._replace(inks=(*fixed.inks, *inks))
            solids = np.array([*palette.inks, palette.substrate])[:, None] / 255
            # A flat colour is better as an ink of its own than as any mix of dots.
            unlike = difference(solids, art.colors[: art.flats]).min(axis=0)
            flat_cost = np.minimum(unlike, 2 * OUT_OF_REACH) @ art.shares[: art.flats]
            known[key] = misses(art, palette, 3) @ art.shares + flat_cost
        return known[key]

    @functools.cache
    def are_distinct(ink: Color, other: Color) -> bool:
        least = _DISTINCT_FLAT if ink in flats and other in (*flats, *given) else _DISTINCT
        return float(visible_difference(*np.array([ink, other]) / 255)) >= least

    def with_best(inks: list[Color]) -> list[Color]:
        taken = (*given, *inks)
        distinct = (c for c in candidates if all(are_distinct(c, other) for other in taken))
        return min(([*inks, c] for c in distinct), key=cost, default=inks)

    chosen = with_best([])
    if not chosen and not fixed.inks:  # faint art still needs an ink
        return [min(candidates, key=lambda color: cost([color]))]
    while len(chosen) < count and cost(more := with_best(chosen)) < cost(chosen) - _WORTHWHILE:
        chosen = more
    for ink in chosen * 2:  # the first choices were made without the later ones
        if ink in chosen:
            chosen = min(chosen, with_best([other for other in chosen if other != ink]), key=cost)
    return sorted(chosen, key=luminance, reverse=True)


def _candidates(art: Art) -> list[Color]:
    """The flat colours, and then each time the one that is furthest from those taken."""
    taken = list(range(art.flats)) or [int(art.colors.sum(axis=1).argmin())]
    while len(taken) < min(art.flats + _CANDIDATES, len(art.colors)):
        taken.append(int(difference(art.colors[taken, None], art.colors).min(axis=0).argmax()))
    levels = np.rint(255 * art.colors[taken]).astype(int).tolist()
    return [(red, green, blue) for red, green, blue in levels]


def name_of(color: Color) -> str:
    """The nearest of a few plain colour names."""
    named = [(name, code) for name, codes in _SWATCHES.items() for code in codes.split()]
    swatches = np.array([list(bytes.fromhex(code)) for _, code in named]) / 255
    return named[int(difference(swatches, np.array(color) / 255).argmin())][0]
