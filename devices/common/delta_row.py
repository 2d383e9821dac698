"""A row as its changes from the row above: PCL's modes 3 and 9, which other languages borrow."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support.compiled import inline, uint16, uint64
from rip.support.compiled.vector import LANES, copy_lanes, trailing_zeros, unequal_lanes

from .runlength import PADDING, copy, next_triple, next_where

if TYPE_CHECKING:
    from rip.model.pages import Bytes


@inline
def _extension(value: int, out: Bytes, size: int) -> int:
    """The bytes that follow a full field, where `value` is what did not fit."""
    while value >= 0:
        out[size] = min(value, 255)
        size, value = size + 1, value - 255
    return size


@inline
def delta_row(row: Bytes, seed: Bytes, length: int, out: Bytes, limit: int) -> int:
    """Mode 3. Return the size; give up once that reaches `limit`."""
    at = done = size = 0
    while at < length and size < limit:
        # One mask of changed bytes serves several commands, of up to 8 bytes each.
        changed = (
            unequal_lanes(row, at, seed, at)
            | unequal_lanes(row, at + LANES, seed, at + LANES) << LANES
        )
        stop = at + 2 * LANES - 8
        while at + trailing_zeros(changed) < stop:
            gap = trailing_zeros(changed)
            count = trailing_zeros(~(changed >> gap) | 256)
            at, changed = at + gap, changed >> gap + count
            out[uint64(size)] = (count - 1) << 5 | min(at - done, 31)
            size = _extension(at - done - 31, out, size + 1)
            copy_lanes(out, size, row, at)
            size, at, done = size + count, at + count, at + count
        at = max(at, stop)
    return size


@inline
def replacement_delta_row(
    row: Bytes, seed: Bytes, length: int, out: Bytes, limit: int, max_edits: int
) -> tuple[int, int]:
    """Mode 9, likewise, and the count of its edits. The last one allowed holds all the rest."""
    done = size = edits = 0
    while size < limit:
        at = next_where(True, row, seed, 0, done, length)
        if at == length:
            break
        end = next_where(True, row, row, 1, at, length - 1) + 1
        edits += 1
        is_run = end - at > 2 or (end - at == 2 and (end == length or row[end] == seed[end]))
        if is_run and edits < max_edits:
            while end - at > 2 and row[end - 1] == seed[end - 1]:
                end -= 1
            out[size] = 128 | min(at - done, 3) << 5 | min(end - at - 2, 31)
            size = _extension(end - at - 33, out, _extension(at - done - 3, out, size + 1))
            size = copy(row, at, 1, out, size)
        else:
            end = next_triple(row, at + 1, next_where(False, row, seed, 0, at, length))
            end = end if edits < max_edits else length
            out[size] = min(at - done, 15) << 3 | min(end - at - 1, 7)
            size = _extension(end - at - 8, out, _extension(at - done - 15, out, size + 1))
            size = copy(row, at, end - at, out, size)
        done = end
    return size, edits


@inline
def take_row(source: Bytes, shift: int, row: Bytes) -> int:
    """Copy a row, moved left by some bits. Return its length without the blank end."""
    length = len(row) - PADDING
    row[length - 1] = source[length - 1] << shift & 255
    following = source[1:]
    for x in range(min(length, len(following))):
        row[x] = uint16(uint16(source[x]) << 8 | following[x]) >> 8 - shift & 255
    while length >= LANES and not unequal_lanes(row, length - LANES, row, len(row) - LANES):
        length -= LANES
    while length and not row[length - 1]:
        length -= 1
    return length
