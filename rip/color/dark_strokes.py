"""Finds small dark text and lines among a sheet's ink amounts, and puts them on one plate.

A shape is a connected run of dark dots. It is text if it is thin, and is either of one colour with
hard edges, as drawn text is, or lies on a flat ground. A photograph's dark details are neither.
"""

from __future__ import annotations

import mmap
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
_HEAVY_TINT = 102  # of the text's own ink: on such a ground, that ink alone could not be read
_FRINGE_ROWS = 64  # are worked on together
MAX_SHAPES = 4096  # thick and bold ones in a block; later bold ones keep their mix
# What a dot is known to be.
_SEEN, _LARGE, _HARD, _SMOOTHED = 1, 2, 3, 4


class DarkText(NamedTuple):
    """How dark text looks on a job's plates."""

    absorbed: Bytes  # of the light, by each ink's solid, in 256ths
    mixes: Bytes  # rows of the amounts that dark colours get
    alone: Ints  # for each ink, the least amount that is dark text without another ink
    lightest: int  # the `lightness` of the palest text
    plate: int  # that is to print it


def lightness(amounts: Bytes, absorbed: Bytes) -> Bytes:
    light = np.empty(amounts.shape[1:], np.uint8)
    _multiply(amounts, absorbed, light)
    return light


def on_one_plate(
    amounts: Bytes, top: int, text: DarkText, dpi: Resolution, sideways: bool, out: Bytes
) -> None:
    """Writes the rows of `amounts` from `top` into `out`. The ground runs on beneath the text.

    On a `sideways` sheet, lines of text run up or down.
    """
    out[...] = amounts[:, top : top + out.shape[1]]
    light = lightness(amounts, text.absorbed)
    if light[top : top + out.shape[1]].min() > text.lightest:
        return
    sizes = np.array([Reach.of(n, dpi) for n in (_THICK, _BOLD, _TO_GROUND)], np.int32)
    # There is room for a checkerboard's runs, but mapped memory costs only what is used.
    room = mmap.mmap(-1, 12 * (light.size // 2 + len(light)))
    kinds, queue = np.zeros(light.shape, np.uint8), np.frombuffer(room, np.int32).reshape(-1, 3)
    shapes, grounds = np.empty((MAX_SHAPES, 6), np.int32), np.empty(256, np.int32)
    count = _sort_shapes(
        amounts,
        light,
        text.lightest,
        text.plate,
        text.alone,
        text.mixes,
        sizes,
        shapes,
        grounds,
        queue,
        kinds,
    )
    if count < 0:
        return
    for x, y in _in_headlines(shapes[:count], dpi, sideways):
        _unmark(light, text.lightest, kinds, y, x, queue)
    if kinds.max() == _SMOOTHED:
        fringe = Reach.of(_FRINGE, dpi)
        for first in range(fringe.down, len(kinds) - fringe.down, _FRINGE_ROWS):
            around = kinds[first - fringe.down : first + _FRINGE_ROWS + fringe.down] == _SMOOTHED
            if around.any():
                near = spread(around.view(np.uint8), fringe).view(bool)
                rows = slice(first, first + len(near))
                np.putmask(kinds[rows], near & (light[rows] > text.lightest), _HARD)
    _repaint(amounts, light, kinds, text.lightest, text.plate, int(sizes[0].max()), top, out)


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
def _edge_kind(light: Bytes, limit: int, own: Bytes, runs: Ints, sizes: Ints, grounds: Ints) -> int:
    """_HARD or _SMOOTHED for text, and otherwise _SEEN. Rays go outwards from the runs' ends,
    and up and down from their middles. `own` is the plate that is to print it."""
    height, width = light.shape
    darkest, palest, dots, edges, steps, rays, heavy = 255, 0, 0, 0, 0, 0, 0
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
            tint = 0
            for n in range(1, reach + 1):
                j, i = y + n * down, x + n * across
                if not (0 <= j < height and 0 <= i < width) or light[j, i] <= limit:
                    ground = 0
                    break
                ground, tint = int64(light[j, i]), int64(own[j, i])
                first, near = first or ground, ground if n <= reach // 2 + 1 else near
            edges += first > 0
            steps += first - light[y, x] >= _STEP and 2 * (near - first) < _STEP  # and no fringe
            grounds[ground] += ground > 0
            rays += ground > 0
            heavy += ground > 0 and tint > _HEAVY_TINT
    if 2 * heavy > rays:
        return _SEEN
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
def _is_dark_mix(amounts: Bytes, light: Bytes, runs: Ints, alone: Ints, mixes: Bytes) -> bool:
    """Whether the shape's darkest dot is black, or has inks mixed as a dark colour's are."""
    y, x, inks = runs[0, 0], runs[0, 1], 0
    for n in range(len(runs)):
        for i in range(runs[n, 1], runs[n, 2]):
            if light[runs[n, 0], i] < light[y, x]:
                y, x = runs[n, 0], i
    for plate in range(len(amounts)):
        inks += int64(amounts[plate, y, x] > 0) + int64(amounts[plate, y, x] >= alone[plate])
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
    plate: int,
    alone: Ints,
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
        row, known, any_new = light[y], kinds[y], False
        for x in range(len(row)):
            any_new |= (row[x] <= limit) & (known[x] == 0)
        for x in range(len(row) * any_new):
            if not (row[x] <= limit) & (known[x] == 0):
                continue
            runs, kind = queue[: _flood(light, limit, kinds, y, x, _SEEN, queue)], _SEEN
            is_bold = _holds_box(light, limit, runs, sizes[1, 0], sizes[1, 1])
            if is_bold and _holds_box(light, limit, runs, sizes[0, 0], sizes[0, 1]):
                kind = _LARGE
            elif _is_dark_mix(amounts, light, runs, alone, mixes):
                kind = _edge_kind(light, limit, amounts[plate], runs, sizes, grounds)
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
    amounts: Bytes,
    light: Bytes,
    kinds: Bytes,
    limit: int,
    plate: int,
    reach: int,
    top: int,
    out: Bytes,
) -> None:
    height, width = light.shape
    for y in range(top, top + out.shape[1]):
        row, any_text = kinds[y], False
        for x in range(width):
            any_text |= row[x] >= _HARD
        for x in range(width * any_text):
            if row[x] < _HARD:
                continue
            ground = -1
            for step in range(4, 4 * reach):
                n, way = step >> 2, step & 3
                j, i = (
                    y + n * ((way == 0) - int64(way == 1)),
                    x + n * ((way == 2) - int64(way == 3)),
                )
                if (
                    0 <= j < height
                    and 0 <= i < width
                    and kinds[j, i] < _HARD
                    and light[j, i] > limit
                ):
                    ground = j * width + i
                    break
            for ink in range(len(out)):
                out[ink, y - top, x] = amounts[ink].flat[ground] if ground >= 0 else 0
            paper = int64(light.flat[ground]) if ground >= 0 else 255
            share = min(max((paper - int64(light[y, x])) / max(paper - limit, 1), 0.0), 1.0)
            under = int64(out[plate, y - top, x])
            out[plate, y - top, x] = under + int64(share * (255 - under) + 0.5)
