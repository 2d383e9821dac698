"""Finds small dark text and lines among a sheet's ink amounts, and puts them on one plate.

A shape is a connected run of dark dots. It is text if it is thin, and is either of one colour with
hard edges, as drawn text is, or lies on a flat ground. A photograph's dark details are neither.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.color.spreading import Reach, spread
from rip.support.compiled import inline, int64, kernel, uint16

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

    Ints = NDArray[np.int32]

# All in inches. A stroke between the first two is small only where no letter of its line is
# thicker, so that a headline's letters stay alike.
_THICK, _BOLD = 1.2 / 25.4, 0.75 / 25.4
_WORD_SPACE, _LETTER_SPACE, _TALLEST_LETTER = 4 / 25.4, 1.5 / 25.4, 15 / 25.4
_FRINGE, _TO_GROUND = 0.17 / 25.4, 0.35 / 25.4
CONTEXT_INCHES = 6 / 25.4
_STEP, _FLAT, _SAME_MIX = 24, 2, 24  # levels: of a hard edge, of one colour, and of one mix
_LEAST_DOTS, _MOST_EDGES = 4, 0.75
MAX_SHAPES = 4096  # thick and bold ones in a block; later bold ones keep their mix
# What a dot is known to be.
_SEEN, _LARGE, _HARD, _SMOOTHED = 1, 2, 3, 4


class DarkText(NamedTuple):
    """How dark text looks on a job's plates."""

    absorbed: Bytes  # of the light, by each ink's solid, in 256ths
    mixes: Bytes  # rows of the amounts that dark colours get
    lightest: int  # the `lightness` of the palest text
    plate: int  # that is to print it


def lightness(amounts: Bytes, absorbed: Bytes) -> Bytes:
    light = np.empty(amounts.shape[1:], np.uint8)
    _multiply(amounts, absorbed, light)
    return light


def on_one_plate(
    amounts: Bytes, text: DarkText, dpi: Resolution, sideways: bool, out: Bytes
) -> None:
    """Writes the middle rows of `amounts` into `out`. The ground runs on beneath the text.

    On a `sideways` sheet, lines of text run up or down.
    """
    top = (amounts.shape[1] - out.shape[1]) // 2
    out[...] = amounts[:, top : top + out.shape[1]]
    light = lightness(amounts, text.absorbed)
    if light[top : top + out.shape[1]].min() > text.lightest:
        return
    sizes = np.array([Reach.of(n, dpi) for n in (_THICK, _BOLD, _TO_GROUND)], np.int32)
    kinds, queue = (
        np.zeros(light.shape, np.uint8),
        np.empty((light.size // 2 + len(light), 3), np.int32),
    )
    shapes, grounds = np.empty((MAX_SHAPES, 6), np.int32), np.empty(256, np.int32)
    count = _sort_shapes(
        amounts, light, text.lightest, text.mixes, sizes, shapes, grounds, queue, kinds
    )
    if count < 0:
        return
    for x, y in _in_headlines(shapes[:count], dpi, sideways):
        _unmark(light, text.lightest, kinds, y, x, queue)
    inside = (kinds >= _HARD).view(np.uint8)
    if (smoothed := kinds == _SMOOTHED).any():
        fringe = Reach.of(_FRINGE, dpi)
        near = spread(smoothed.view(np.uint8), fringe)
        inside[fringe.down : -fringe.down] |= near & (
            light[fringe.down : -fringe.down] > text.lightest
        )
    _repaint(amounts, light, inside, text.lightest, text.plate, int(sizes[0].max()), out)


def _in_headlines(shapes: Ints, dpi: Resolution, sideways: bool) -> list[list[int]]:
    """A dot of each bold shape that follows on from a large letter."""
    corners, ends = shapes[:, 2:4] / dpi, shapes[:, 4:] / dpi
    is_letter = (ends - corners).min(axis=1) <= _TALLEST_LETTER
    bold = shapes[:, 0] != _LARGE
    waiting, reached = np.flatnonzero(~bold & is_letter).tolist(), np.zeros(len(shapes), bool)
    while waiting and bold.any():
        n = waiting.pop()
        across, down = np.maximum(corners - ends[n], corners[n] - ends).T[:: -1 if sideways else 1]
        near = bold & (
            ((across <= _WORD_SPACE) & (down < 0)) | ((across < 0) & (down <= _LETTER_SPACE))
        )
        waiting += np.flatnonzero(near).tolist()
        bold &= ~near
        reached |= near
    found: list[list[int]] = shapes[reached, 1:4:2].tolist()
    return found


@kernel
def _unmark(light: Bytes, limit: int, kinds: Bytes, y: int, x: int, queue: Ints) -> None:
    _flood(light, limit, kinds, y, x, _SEEN, queue)


@kernel
def _multiply(amounts: Bytes, absorbed: Bytes, light: Bytes) -> None:
    for y in range(len(light)):
        row = light[y]
        for x in range(len(row)):
            row[x] = 255
        for plate in range(len(amounts)):
            own, weight = amounts[plate, y], uint16(absorbed[plate])
            for x in range(len(row)):
                row[x] = uint16(row[x] * uint16(256 - (uint16(own[x] * weight) >> 8))) >> 8


@inline
def _holds_box(light: Bytes, limit: int, runs: Ints, width: int, height: int) -> bool:
    """Whether a dark box of this size hangs from one of the runs."""
    for n in range(len(runs)):
        y, left, right = runs[n, 0], runs[n, 1], runs[n, 2]
        columns = 0
        for x in range(left, right if right - left >= width and y + height <= len(light) else 0):
            j = y + height - 1
            while j > y and light[j, x] <= limit:
                j -= 1
            columns = columns + 1 if j == y else 0
            if columns == width:
                return True
    return False


@inline
def _take_run(light: Bytes, limit: int, kinds: Bytes, y: int, x: int, new: int, run: Ints) -> None:
    left, right = x, x + 1
    while left > 0 and light[y, left - 1] <= limit:
        left -= 1
    while right < light.shape[1] and light[y, right] <= limit:
        right += 1
    for i in range(left, right):
        kinds[y, i] = new
    run[0], run[1], run[2] = y, left, right


@inline
def _flood(light: Bytes, limit: int, kinds: Bytes, y: int, x: int, new: int, runs: Ints) -> int:
    """Gives a dot's shape a new kind, and lists its runs: row, first column and end."""
    _take_run(light, limit, kinds, y, x, new, runs[0])
    done, count = 0, 1
    while done < count:
        row, left, right = runs[done, 0], runs[done, 1], runs[done, 2]
        done += 1
        for j in range(row - 1 if row else 1, min(row + 2, len(light)), 2):
            i, end = max(left - 1, 0), min(right + 1, light.shape[1])
            while i < end:
                if kinds[j, i] != new and light[j, i] <= limit:
                    _take_run(light, limit, kinds, j, i, new, runs[count])
                    i, count = runs[count, 2], count + 1
                i += 1
    return count


@inline
def _edge_kind(light: Bytes, limit: int, runs: Ints, sizes: Ints, grounds: Ints) -> int:
    """_HARD or _SMOOTHED for text, and otherwise _SEEN. Rays go outwards from the runs' ends,
    and up and down from their middles."""
    height, width = light.shape
    darkest, palest, dots, edges, steps, rays = 255, 0, 0, 0, 0, 0
    for level in range(256):
        grounds[level] = 0
    for run in range(len(runs)):
        y, left, right = runs[run, 0], runs[run, 1], runs[run, 2]
        dots += right - left
        for x in range(left, right):
            darkest, palest = min(darkest, light[y, x]), max(palest, light[y, x])
        for way in range(4):
            down, across = (way == 0) - int64(way == 1), (way == 2) - int64(way == 3)
            x = (left + right) // 2 if down else right - 1 if across > 0 else left
            reach, first, near, ground = max(2, sizes[2, int64(way < 2)]), 0, 0, 0
            for n in range(1, reach + 1):
                j, i = y + n * down, x + n * across
                if not (0 <= j < height and 0 <= i < width) or light[j, i] <= limit:
                    ground = 0
                    break
                ground = int64(light[j, i])
                first, near = first or ground, ground if n <= reach // 2 + 1 else near
            edges += first > 0
            steps += first - light[y, x] >= _STEP and 2 * (near - first) < _STEP  # and no fringe
            grounds[ground] += ground > 0
            rays += ground > 0
    flat = 0
    for _ in range(2):  # a letter may lie across the edge between two grounds
        commonest = 0
        for level in range(limit + _STEP, 256):
            commonest = level if grounds[level] > grounds[commonest] else commonest
        for level in range(max(commonest - 1, 0), min(commonest + 2, 256)):
            flat, grounds[level] = flat + grounds[level], 0
    is_hard = palest - darkest <= _FLAT and steps >= _MOST_EDGES * edges
    if is_hard and (dots >= _LEAST_DOTS or 0 < flat == rays):
        return _HARD
    return _SMOOTHED if flat > _MOST_EDGES * rays and dots >= _LEAST_DOTS else _SEEN


@inline
def _is_dark_mix(amounts: Bytes, light: Bytes, runs: Ints, mixes: Bytes) -> bool:
    """Whether the shape's darkest dot has several inks, mixed as a dark colour's are."""
    y, x, inks = runs[0, 0], runs[0, 1], 0
    for n in range(len(runs)):
        for i in range(runs[n, 1], runs[n, 2]):
            if light[runs[n, 0], i] < light[y, x]:
                y, x = runs[n, 0], i
    for plate in range(len(amounts)):
        inks += amounts[plate, y, x] > 0
    for n in range(len(mixes) if inks > 1 else 0):
        apart = 0
        for plate in range(len(amounts)):
            apart = max(apart, abs(int64(amounts[plate, y, x]) - int64(mixes[n, plate])))
        if apart <= _SAME_MIX:
            return True
    return False


@inline
def _describe(runs: Ints, kind: int, shape: Ints) -> None:
    left, right, last = runs[0, 1], 0, 0
    for n in range(len(runs)):
        last, left, right = max(last, runs[n, 0]), min(left, runs[n, 1]), max(right, runs[n, 2])
    shape[0], shape[1], shape[2], shape[3] = kind, runs[0, 1], left, runs[0, 0]
    shape[4], shape[5] = right, last + 1


@kernel
def _sort_shapes(
    amounts: Bytes,
    light: Bytes,
    limit: int,
    mixes: Bytes,
    sizes: Ints,
    shapes: Ints,
    grounds: Ints,
    queue: Ints,
    kinds: Bytes,
) -> int:
    """Marks the dots of text. Returns -1 if there is none, or else the number of bold `shapes`:
    each with its kind, the first column of its first row, and its box."""
    listed = found = 0
    for y in range(len(light)):
        row, known = light[y], kinds[y]
        for x in range(len(row)):
            if not (row[x] <= limit) & (known[x] == 0):
                continue
            runs, kind = queue[: _flood(light, limit, kinds, y, x, _SEEN, queue)], _SEEN
            is_bold = _holds_box(light, limit, runs, sizes[1, 0], sizes[1, 1])
            if is_bold and _holds_box(light, limit, runs, sizes[0, 0], sizes[0, 1]):
                kind = _LARGE
            elif _is_dark_mix(amounts, light, runs, mixes):
                kind = _edge_kind(light, limit, runs, sizes, grounds)
            if is_bold and kind != _SEEN:
                if listed == len(shapes):
                    continue
                _describe(runs, kind, shapes[listed])
                listed += 1
            for n in range(len(runs) if kind >= _HARD else 0):
                found = 1
                for i in range(runs[n, 1], runs[n, 2]):
                    kinds[runs[n, 0], i] = kind
    return listed if found else -1


@kernel
def _repaint(
    amounts: Bytes, light: Bytes, inside: Bytes, limit: int, plate: int, reach: int, out: Bytes
) -> None:
    top, (height, width) = (len(light) - out.shape[1]) // 2, light.shape
    for y in range(top, top + out.shape[1]):
        row, any_inside = inside[y], 0
        for x in range(width):
            any_inside |= row[x]
        for x in range(width * any_inside):
            if not row[x]:
                continue
            ground = -1
            for step in range(4, 4 * reach):
                n, way = step >> 2, step & 3
                j, i = (
                    y + n * ((way == 0) - int64(way == 1)),
                    x + n * ((way == 2) - int64(way == 3)),
                )
                if 0 <= j < height and 0 <= i < width and not inside[j, i] and light[j, i] > limit:
                    ground = j * width + i
                    break
            for ink in range(len(out)):
                out[ink, y - top, x] = amounts[ink].flat[ground] if ground >= 0 else 0
            paper = int64(light.flat[ground]) if ground >= 0 else 255
            share = min(max((paper - int64(light[y, x])) / max(paper - limit, 1), 0.0), 1.0)
            under = int64(out[plate, y - top, x])
            out[plate, y - top, x] = under + int64(share * (255 - under) + 0.5)
