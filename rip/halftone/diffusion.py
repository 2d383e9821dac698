"""The engine for error diffusion. Kernels are data: see `catalogue` and `weights`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip import cache
from rip.compiled import inline, kernel
from rip.halftone import SOLID, Screen
from rip.halftone.bits import ink_seed, noise, pack
from rip.halftone.catalogue import KERNELS
from rip.halftone.weights import BITS, MAX_REACH, make_weights

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.halftone import Screener
    from rip.options.halftone import HalftoneOptions
    from rip.pages import Bytes, Curve
    from rip.values import Resolution

    Ints = NDArray[np.int32]

HALF = SOLID // 2
# Without any noise, inks of equal amount would land on the very same dots.
COLOR_THRESHOLD_NOISE = 0.25


@inline
def _pass_down(
    errors: Ints, y: int, step: int, below: Ints, keeps: bool, left: Ints, rest: Ints
) -> None:
    """Share a finished row's errors among the rows below. The last share is all that remains."""
    for tap in range(len(below)):
        share = below[tap, 2]
        target = errors[(y + below[tap, 0]) % len(errors), MAX_REACH + step * below[tap, 1] :]
        if keeps and tap == len(below) - 1:
            for x in range(len(rest)):
                target[x] += rest[x]
        else:
            for x in range(len(rest)):
                part = np.int32(np.int32(left[x] * share) >> BITS)
                target[x] += part
                rest[x] -= part


@kernel
def diffuse(
    amounts: Bytes,
    curve: Curve,
    top: int,
    next_share: int,
    after_share: int,
    below: Ints,
    keeps_error: bool,
    serpentine: bool,
    threshold_noise: int,
    weight_noise: int,
    seed: int,
    errors: Ints,
    above: Bytes,
    left: Ints,
    rest: Ints,
    dots: Bytes,
) -> None:
    """`errors` is a ring of the rows that the kernel reaches, and `above` the last row's amounts.

    White and solid dots swallow error, which bounds it and keeps them clean. Beside white the
    threshold is random, or a thin tinted line would lose its error and never print.
    """
    width = amounts.shape[1]
    for line in range(len(dots)):
        y, row, out = top + line, amounts[line], dots[line]
        step = -1 if serpentine and y & 1 else 1
        received = errors[y % len(errors), MAX_REACH:]
        carry = soon = later = 0  # shares on their way along the row
        before = 1
        place = 0 if step > 0 else width - 1
        for _ in range(width):
            x = np.uint64(place)
            amount = np.int64(row[x])
            value = np.int64(curve[row[x]])
            if value == 0 or value == SOLID:
                out[x] = value & 1
                left[x] = rest[x] = carry = soon = later = 0
            else:
                limit, share = HALF, next_share
                if before == 0 or above[x] == 0:
                    limit = noise(place, y, seed)
                elif threshold_noise | weight_noise:
                    chance = noise(place, y, seed)
                    limit += ((chance & 255) * 2 - 255) * threshold_noise >> 8
                    share += ((chance >> 8) * 2 - 255) * weight_noise >> 8
                value = value + received[x] + soon + carry
                # Masks, not branches, and one multiplication beside the comparison, not after it.
                inked = limit - value >> 63
                carry = value * share - (inked & SOLID * share) >> BITS
                error = value - (inked & SOLID)
                out[x], left[x] = inked & 1, error
                soon, later = later, error * after_share >> BITS
                rest[x] = error - carry - later
            before, place = amount, place + step
        for x in range(width):
            received[x], above[x] = 0, row[x]
        _pass_down(errors, y, step, below, keeps_error, left, rest)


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
    settings = (
        weights.keeps_error,
        options.serpentine,
        round(shake * HALF),
        round(options.weight_noise * sway),
        ink_seed(options.seed, ink),
    )

    def start(width: int) -> Callable[[int, Bytes], Bytes]:
        errors = np.zeros((below[:, 0].max(initial=0) + 1, width + 2 * MAX_REACH), np.int32)
        state = (errors, np.ones(width, np.uint8), *np.empty((2, width), np.int32))

        def run(top: int, amounts: Bytes) -> Bytes:
            dots = np.empty_like(amounts)
            diffuse(amounts, curve, top, *weights.ahead, below, *settings, *state, dots)
            return dots

        return run

    return start, (weights, settings, cache.source_digest(__file__))


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    text = options.kernel or KERNELS[options.halftone[ink]]
    start, identity = start_diffusion(options, text, ink, dpi, curve)

    def start_page(width: int) -> Screener:
        run = start(width)
        return lambda top, amounts, out: pack(run(top, amounts[: len(out)]), out)

    return Screen(start_page, identity, in_order=True)
