"""Gives smoothed or scanned text and rules hard edges again, by their pixels alone.

A screen frays a gray edge, and breaks a thin gray stroke. Only the edges of black shapes on paper
change, and thin strokes on paper or on a flat tint: photographs have neither. Levels here are
darknesses, with 0 for white.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Box
from rip.sources.clean_paper import with_clean_paper
from rip.support.compiled import inline, int64, kernel, uint8

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.picture_kind import Treatment

_PAPER, _RIPPLE = 4, 40  # the darkest that paper is: as drawn, and as a JPEG leaves it
_PALEST_TEXT, _PALEST_RULE = 48, 20  # a watermark is paler
_DARK, _BLACK = 128, 215
_SHADED = 5  # a tint is flat while it varies by this part of what paper may
_GROUND_SAMPLES = 6  # of 25
_WIDEST_RULE, _WORD, _JPEG_REACH = 16, 26, 6  # dots
_TILE_COLUMNS = 512  # so that a tile's planes stay in the processor's cache
# The planes that describe each dot's surroundings: the darkest and the lightest level beside it;
# what is left there once thin strokes are worn away; the darkest area, wider than any letter's
# stem, that it touches; the darkest stem in its word; and the darkest ink further off.
_INK, _GROUND, _CORE, _AREA, _STEM, _NEAR_INK, _SPARE = range(7)

# A tile is flat, so its rows are `width` apart. Its margins keep every step within it.


@kernel
def _spread(source: Bytes, width: int, radius: int, least: bool, spare: Bytes, out: Bytes) -> None:
    """The most, or the least, within a square around each dot. Each round triples the square."""
    done = 0
    while done < radius:
        step = min(2 * done + 1, radius - done)
        for down in range(2):
            old, new = (spare, out) if down else (out if done else source, spare)
            apart = step * width if down else step
            middle, last, target = old[apart:], old[2 * apart :], new[apart:]
            if least:
                for n in range(len(last)):
                    target[n] = min(old[n], middle[n], last[n])
            else:
                for n in range(len(last)):
                    target[n] = max(old[n], middle[n], last[n])
        done += step


@inline
def _is_on_flat_ground(levels: Bytes, at: int, width: int, darkest: int, blur: int) -> bool:
    """A photograph is seldom one level at so many places."""
    count = 0
    for down in range(-2, 3):
        for across in range(-2, 3):
            count += int(levels[at + (3 * blur - 1) * (down * width + across)] <= darkest)
    return count >= _GROUND_SAMPLES


@inline
def _runs_straight(levels: Bytes, at: int, along: int, length: int, noise: int) -> bool:
    for sign in (-1, 1):
        n = 1
        while 2 * abs(int64(levels[at + sign * n * along]) - int64(levels[at])) <= noise:
            if n == length:
                return True
            n = min(n + 1 + n // 4, length)
    return False


@inline
def _is_in_rule(levels: Bytes, at: int, across: int, ground: int, noise: int) -> int:
    """1 where a dot is to be a rule's ink, 0 where its ground, and -1 if it is too wide to tell."""
    own = int64(levels[at])
    total, darker = own - ground, 0
    for sign in (-1, 1):
        for n in range(1, _WIDEST_RULE + 1):
            other = int64(levels[at + sign * n * across])
            total += max(0, other - ground)
            if other <= ground + noise:
                break
            if n == _WIDEST_RULE:
                return -1
            # Equal edges go one way, whatever noise a JPEG has left.
            darker += int(2 * (other - own) > sign * noise)
    # As many dots as the ink would fill, so that equal rules match wherever they fall.
    return int(darker < max(1, (total + (255 - ground) // 2) // (255 - ground)))


@inline
def _is_in_letter(levels: Bytes, at: int, width: int, ground: int, ink: int, blur: int) -> bool:
    """Half of the ink decides, but a hairline stays whole and a narrow gap stays open."""
    own, ridge, valley = int64(levels[at]), 0, 0
    for apart in (blur, blur * width):
        before, after = int64(levels[at - apart]), int64(levels[at + apart])
        ridge, valley = max(ridge, own - max(before, after)), max(valley, min(before, after) - own)
    return 2 * (own + ridge - valley // 2) >= ink + ground


@inline
def _hard_level(
    levels: Bytes, around: Bytes, at: int, width: int, blur: int, rule: int, paper: int
) -> int:
    own, ground, area = int64(levels[at]), int64(around[_GROUND, at]), int64(around[_AREA, at])
    ink, stem = int64(around[_INK, at]), int64(around[_STEM, at])
    contrast, is_ink = ink - ground, -1
    # A hairline of a large gray letter is screened with its stems.
    is_thin = 4 * (stem - ground) < 3 * contrast or max(stem, ink) >= _BLACK
    is_edge = area >= _BLACK or (is_thin and 4 * (area - ground) < max(contrast, 4 * paper))
    is_bare = ground <= paper // _SHADED + _PAPER
    least = max(_PALEST_RULE, 2 * paper) if is_bare else _PALEST_TEXT if ground == area else _DARK
    darkest = paper if is_bare and not rule else ground + paper // _SHADED
    is_edge = is_edge and contrast >= least
    # Enlarged, a letter may fill all the places that are sampled.
    is_alone = blur > 1 and ground <= _PAPER and area <= _RIPPLE
    if is_edge and (is_alone or _is_on_flat_ground(levels, at, width, darkest, blur)):
        for along, across in ((1, width), (width, 1)):
            if rule and own > ground + paper and _runs_straight(levels, at, along, rule, paper):
                is_ink = max(is_ink, _is_in_rule(levels, at, across, ground, paper))
        if is_ink < 0 and contrast >= _PALEST_TEXT:
            is_ink = int(_is_in_letter(levels, at, width, ground, ink, blur))
    if is_ink > 0:
        return ink if area >= _BLACK else 255
    if is_ink == 0:
        return 0 if is_bare and ground != area else ground
    is_faint = paper > _PAPER and own <= paper and around[_CORE, at] <= _PAPER
    return 0 if is_faint and around[_NEAR_INK, at] >= _DARK else own  # a ripple


@kernel
def _harden(
    levels: Bytes, around: Bytes, margin: int, blur: int, rule: int, paper: int, out: Bytes
) -> None:
    width, found, shading = out.shape[1] + 2 * margin, around[_SPARE], uint8(paper // _SHADED)
    for y in range(len(out)):
        start = (y + margin) * width + margin
        row, grounds, areas = levels[start:], around[_GROUND, start:], around[_AREA, start:]
        inks, target, has_any = around[_INK, start:], out[y], uint8(0)
        for x in range(len(target)):  # with vectors
            is_plain = uint8(grounds[x] <= paper) | uint8(uint8(areas[x] - grounds[x]) <= shading)
            is_plain &= uint8(uint8(inks[x] - grounds[x]) >= _PALEST_RULE) | uint8(
                grounds[x] <= _PAPER
            )
            found[x] = is_plain & uint8(row[x] != grounds[x]) & uint8(row[x] != 255)
            target[x], has_any = row[x], uint8(has_any | found[x])
        for x in range(len(target) * has_any):
            if found[x]:
                target[x] = _hard_level(levels, around, start + x, width, blur, rule, paper)


def _hardened_tile(tile: Bytes, treatment: Treatment) -> Bytes:
    """Without its margins, which are `treatment.reach` wide."""
    blur, margin = treatment.blur, treatment.reach
    levels, around = tile.reshape(-1), np.empty((_SPARE + 1, tile.size), np.uint8)

    def spread(source: Bytes, radius: int, plane: int, least: bool = False) -> Bytes:
        _spread(source, tile.shape[1], radius, least, around[_SPARE], out := around[plane])
        return out  # type: ignore[no-any-return]

    ink, stem = spread(levels, blur + 1, _INK), 2 * blur + 2  # half of the widest
    if treatment.levels.is_scan:  # its letters were black, so every stroke is made solid
        ground = spread(levels, stem, _GROUND, least=True)
        spread(ground, stem + blur + 1, _AREA)
        around[_CORE], around[_STEM], around[_NEAR_INK] = ground, 0, ink
    else:
        thin = 1 if treatment.keeps_gray_text else blur + 1
        core = spread(levels, thin, _CORE, least=True)
        spread(core, 2 * blur + 1 - thin, _GROUND, least=True)
        area = spread(spread(core, stem - thin, _STEM, least=True), stem + blur + 1, _AREA)
        spread(core * (area < core), thin + _WORD, _STEM)
        if treatment.ripples:
            spread(ink, _JPEG_REACH, _NEAR_INK)
    out = np.empty([side - 2 * margin for side in tile.shape], np.uint8)
    paper = _RIPPLE if treatment.ripples else _PAPER
    _harden(levels, around, margin, blur, treatment.rule, paper, out)
    return out


def harden_plates(amounts: Bytes, rows: slice, treatment: Treatment, out: Bytes) -> None:
    """Writes those `rows` of (plates, rows, columns). A stroke's inks grow alike, for its hue."""
    levels, reach = amounts[0] if len(amounts) == 1 else amounts.max(axis=0), treatment.reach
    whole = Box(0, 0, levels.shape[1], len(levels))
    out[...] = amounts[:, rows]
    for left in range(0, whole.width, _TILE_COLUMNS):
        columns = slice(left, min(left + _TILE_COLUMNS, whole.width))
        grays = np.flatnonzero((levels[rows, columns] + np.uint8(1)).max(axis=1) > 1)
        if not len(grays):
            continue
        first, stop = int(grays[0]), int(grays[-1]) + 1
        box = Box(left - reach, first - reach, columns.stop + reach, stop + reach)
        box = box.moved(0, rows.start)
        tile = levels[(inner := box.within(whole)).slices]
        before, after = np.abs(np.subtract(inner, box)).reshape(2, 2)[:, ::-1]
        tile = np.pad(tile, np.c_[before, after], "edge") if inner != box else tile.copy()
        hard, part = _hardened_tile(tile, treatment), out[:, first:stop, columns]
        if len(part) == 1:
            part[0] = hard
        else:
            y, x = np.nonzero(hard != (soft := tile[reach:-reach, reach:-reach]))
            part[:, y, x] = part[:, y, x].astype(np.uint16) * hard[y, x] // soft[y, x]


def hardened(pixels: Bytes, treatment: Treatment) -> Bytes:
    """Gray or RGB that has been scaled, with `treatment.reach` rows to spare above and below."""
    pixels = with_clean_paper(pixels, treatment.levels)
    if not treatment.blur:
        return pixels
    amounts = np.invert(np.moveaxis(pixels[..., :3], 2, 0), order="C")
    harden_plates(amounts, slice(0, len(pixels)), treatment, hard := np.empty_like(amounts))
    out = np.full(pixels.shape, 255, np.uint8)
    for channel, plate in enumerate(hard):
        np.invert(plate, out=out[..., channel])
    return out
