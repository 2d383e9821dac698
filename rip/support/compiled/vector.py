"""Steps on many values at once, for kernels. They do not check bounds.

These plain forms say what each means; `vector_forms` gives the compiler their vector forms.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support.compiled import inline

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Bytes = NDArray[np.uint8]

LANES = 32
FLOAT_LANES = 8
BLEND_LANES = 16


@inline
def pack_greater(out: Bytes, at: int, a: Bytes, a_at: int, b: Bytes, b_at: int) -> None:
    """Write four bytes with a bit for each a > b, the first in the top bit."""
    for byte in range(LANES // 8):
        lanes = range(8 * byte, 8 * byte + 8)
        out[at + byte] = sum(128 >> n % 8 for n in lanes if a[a_at + n] > b[b_at + n])


@inline
def copy_lanes(out: Bytes, at: int, a: Bytes, a_at: int) -> None:
    out[at : at + LANES] = a[a_at : a_at + LANES]


@inline
def set_bits(out: Bytes, at: int, mask: int) -> None:
    """In eight bytes, of which the first takes the highest of the 64 bits."""
    for n in range(8):
        out[at + n] |= int(mask) >> 56 - 8 * n & 255


@inline
def unequal_lanes(a: Bytes, a_at: int, b: Bytes, b_at: int) -> int:
    """A mask with bit n set where the nth bytes differ."""
    return sum(1 << n for n in range(LANES) if a[a_at + n] != b[b_at + n])


@inline
def trailing_zeros(mask: int) -> int:
    """The place of the lowest set bit, or 64 if there is none."""
    return (mask & -mask).bit_length() - 1 if mask else 64


@inline
def count_ones(mask: int) -> int:
    return mask.bit_count()


@inline
def add_scaled(
    out: NDArray[np.float32], at: int, a: NDArray[np.float32], a_at: int, factor: float
) -> None:
    for n in range(FLOAT_LANES):
        out[at + n] += a[a_at + n] * factor


@inline
def blend_pairs(
    out: Bytes,
    at: int,
    a: Bytes,
    a_at: int,
    picks: Bytes,
    picks_at: int,
    shares: NDArray[np.uint16],
    shares_at: int,
) -> None:
    """Mix each picked byte of `a`, by its share of 256, with the next. All lie within 16 bytes."""
    for n in range(BLEND_LANES):
        near, share = a_at + int(picks[picks_at + n]), int(shares[shares_at + n])
        out[at + n] = int(a[near]) * share + int(a[near + 1]) * (256 - share) + 128 >> 8
