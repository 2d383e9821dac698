"""The engine for error diffusion. Kernels are data: see `catalogue` and `weights`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.halftone import SOLID, Screen
from rip.halftone.bits import ink_seed, noise, pack
from rip.halftone.weights import BITS, MAX_REACH, make_weights
from rip.model.halftone_methods import KERNELS
from rip.support import cache
from rip.support.compiled import inline, int32, int64, kernel, uint8, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.halftone import Screener
    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions

    Ints = NDArray[np.int32]

HALF = SOLID // 2
# Without any noise, inks of equal amount would land on the very same dots.
COLOR_THRESHOLD_NOISE = 0.25
_BIASES = {"c": -0.3, "m": 0.3, "y": -0.15, "k": 0.0}  # with noise, they start out of step too
# In `rules`: the last white and first solid amount, the two shares along the row, and noise.
_WHITE, _SOLID, _NEXT, _AFTER, _SHAKE, _SWAY, _BIAS, _SEED = range(8)
# Kinds of dot. White and solid are fixed: they swallow error, which bounds it and keeps them clean.
# Beside white the threshold is random, or a thin tinted line would lose its error and never print.
_PLAIN, _NOISY, _BESIDE_WHITE, _FIXED, _END = range(5)


@inline
def _classify(row: Bytes, before: Bytes, above: Bytes, rules: Ints, kinds: Bytes) -> int:
    """Return the lowest kind in the row."""
    white, darkest = uint8(rules[_WHITE]), uint8(rules[_SOLID] - 1)
    usual, lowest = uint8(_NOISY if rules[_SHAKE] | rules[_SWAY] else _PLAIN), uint8(_FIXED)
    for x in range(len(row)):
        amount, neighbour = row[x], min(before[x], above[x])
        kind = uint8(_BESIDE_WHITE) if neighbour <= white else usual
        kind = uint8(_FIXED) if (amount <= white) | (amount > darkest) else kind
        kinds[x], lowest = kind, min(lowest, kind)
    return lowest


@inline
def _run_along(
    row: Bytes,
    curve: Curve,
    y: int,
    step: int,
    after: int,
    rules: Ints,
    kinds: Bytes,
    errors: Ints,
    rest: Ints,
    out: Bytes,
) -> None:
    """Replace the error that each dot received with the one that it makes. `kinds` has a border."""
    share, carry, soon, later = int64(rules[_NEXT]), 0, 0, 0
    x = 0 if step > 0 else len(row) - 1
    while kinds[x + 1] != _END:
        at, kind = uint64(x), kinds[x + 1]
        if kind == _PLAIN:
            # All time goes here, waiting on `carry`. So: a mask, as a branch would be mispredicted,
            # and the product beside the comparison, not after it.
            while kinds[uint64(x + 1)] == _PLAIN:
                at = uint64(x)
                value = int64(curve[row[at]]) + errors[at] + soon + carry
                inked = HALF - value >> 63
                carry = value * share - (inked & SOLID * share) >> BITS
                out[at], errors[at] = inked & 1, value - (inked & SOLID)
                if after:
                    soon, later = later, (value - (inked & SOLID)) * after >> BITS
                x += step
            continue
        if kind == _FIXED:
            out[at], errors[at] = curve[row[at]] & 1, 0
            carry = soon = later = 0
        else:
            chance = noise(x, y, int64(rules[_SEED]))
            limit = HALF + rules[_BIAS] + (((chance & 255) * 2 - 255) * rules[_SHAKE] >> 8)
            value = int64(curve[row[at]]) + errors[at] + soon + carry
            inked = (chance if kind == _BESIDE_WHITE else limit) - value >> 63
            error = value - (inked & SOLID)
            carry = error * (share + (((chance >> 8) * 2 - 255) * rules[_SWAY] >> 8)) >> BITS
            out[at], errors[at], rest[at] = inked & 1, error, (error * share >> BITS) - carry
            soon, later = later, error * after >> BITS
        x += step


@inline
def _pass_down(
    errors: Ints, y: int, step: int, rules: Ints, below: Ints, keeps: bool, rest: Ints
) -> None:
    """The last share is all that remains, so that the shares add up to the whole error."""
    made, ahead, after = errors[y % len(errors), MAX_REACH:], rules[_NEXT], rules[_AFTER]
    for tap in range(len(below)):
        share = below[tap, 2]
        target = errors[(y + below[tap, 0]) % len(errors), MAX_REACH + step * below[tap, 1] :]
        if keeps and tap == len(below) - 1:
            for x in range(len(rest)):
                along = (int32(made[x] * ahead) >> BITS) + (int32(made[x] * after) >> BITS)
                target[x] += made[x] - along + rest[x]
        else:
            for x in range(len(rest)):
                part = int32(made[x] * share) >> BITS
                target[x] += part
                rest[x] -= part


@kernel
def diffuse(
    amounts: Bytes,
    curve: Curve,
    top: int,
    rules: Ints,
    below: Ints,
    keeps_error: bool,
    serpentine: bool,
    errors: Ints,
    recent: Bytes,
    kinds: Bytes,
    rest: Ints,
    dots: Bytes,
) -> None:
    """`errors` is a ring of the rows that the kernel reaches. `recent` holds the amounts of this
    row and the last, with a border that is not white."""
    for line in range(len(dots)):
        y, row, out = top + line, amounts[line], dots[line]
        step, white = -1 if serpentine and y & 1 else 1, rules[_WHITE]
        received, kept = errors[y % len(errors), MAX_REACH:], recent[y & 1, 1:]
        for x in range(len(row)):
            kept[x], rest[x] = row[x], 0
        if (
            _classify(row, recent[y & 1, 1 - step :], recent[~y & 1, 1:], rules, kinds[1:])
            == _FIXED
        ):
            for x in range(len(row)):
                out[x] = row[x] > white
        else:
            if rules[_AFTER]:
                _run_along(
                    row, curve, y, step, int64(rules[_AFTER]), rules, kinds, received, rest, out
                )
            else:  # a constant, so that the compiler drops what the common kernels do not need
                _run_along(row, curve, y, step, 0, rules, kinds, received, rest, out)
            _pass_down(errors, y, step, rules, below, keeps_error, rest)
        for x in range(len(row)):
            received[x] = 0


def start_diffusion(
    options: HalftoneOptions, kernel_text: str, ink: str, dpi: Resolution, curve: Curve
) -> tuple[Callable[[int], Callable[[int, Bytes], Bytes]], object]:
    """What starts a page, giving a function from rows of amounts to a byte for each dot."""
    weights = make_weights(kernel_text, dpi)
    below = np.array(weights.below, np.int32).reshape(-1, 3)
    shake = options.threshold_noise
    shake = COLOR_THRESHOLD_NOISE * (ink != "k") if shake is None else shake
    # What noise adds to the next dot's share, the largest share below gives up.
    sway = (
        min(weights.ahead[0], weights.below[-1][2]) if weights.below and weights.keeps_error else 0
    )
    rules = [0] * 8
    rules[_WHITE], rules[_SOLID] = int((curve == 0).sum()) - 1, int((curve < SOLID).sum())
    rules[_NEXT], rules[_AFTER] = weights.ahead
    rules[_SHAKE], rules[_SWAY] = round(shake * HALF), round(options.weight_noise * sway)
    rules[_BIAS] = round(shake and _BIASES[options.stagger(ink)] * SOLID)
    rules[_SEED] = ink_seed(options.seed, ink) % 2**31
    settings = (np.array(rules, np.int32), below, weights.keeps_error, options.serpentine)

    def start(width: int) -> Callable[[int, Bytes], Bytes]:
        errors = np.zeros((below[:, 0].max(initial=0) + 1, width + 2 * MAX_REACH), np.int32)
        recent, kinds = np.full((2, width + 2), 255, np.uint8), np.full(width + 2, _END, np.uint8)
        rest = np.empty(width, np.int32)

        def run(top: int, amounts: Bytes) -> Bytes:
            dots = np.empty_like(amounts)
            diffuse(amounts, curve, top, *settings, errors, recent, kinds, rest, dots)
            return dots

        return run

    return start, (weights, rules, options.serpentine, cache.source_digest(__file__))


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    text = options.kernel or KERNELS[options.halftone[ink]]
    start, identity = start_diffusion(options, text, ink, dpi, curve)

    def start_page(width: int) -> Screener:
        run = start(width)
        return lambda top, amounts, out: pack(run(top, amounts[: len(out)]), out)

    return Screen(start_page, identity, in_order=True)
