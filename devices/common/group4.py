"""CCITT Group 4 (ITU-T T.6) from packed rows, which Pillow would first unpack."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, int64, kernel, uint8, uint64

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Ints = NDArray[np.int32]

# The standard's codes for runs of 0 to 63, and then of 64, 128 and so on to 1728.
_WHITE = """
00110101 000111 0111 1000 1011 1100 1110 1111 10011 10100 00111 01000 001000 000011 110100 110101
101010 101011 0100111 0001100 0001000 0010111 0000011 0000100 0101000 0101011 0010011 0100100
0011000 00000010 00000011 00011010 00011011 00010010 00010011 00010100 00010101 00010110 00010111
00101000 00101001 00101010 00101011 00101100 00101101 00000100 00000101 00001010 00001011 01010010
01010011 01010100 01010101 00100100 00100101 01011000 01011001 01011010 01011011 01001010 01001011
00110010 00110011 00110100 11011 10010 010111 0110111 00110110 00110111 01100100 01100101 01101000
01100111 011001100 011001101 011010010 011010011 011010100 011010101 011010110 011010111 011011000
011011001 011011010 011011011 010011000 010011001 010011010 011000 010011011
"""
_BLACK = """
0000110111 010 11 10 011 0011 0010 00011 000101 000100 0000100 0000101 0000111 00000100 00000111
000011000 0000010111 0000011000 0000001000 00001100111 00001101000 00001101100 00000110111
00000101000 00000010111 00000011000 000011001010 000011001011 000011001100 000011001101 000001101000
000001101001 000001101010 000001101011 000011010010 000011010011 000011010100 000011010101
000011010110 000011010111 000001101100 000001101101 000011011010 000011011011 000001010100
000001010101 000001010110 000001010111 000001100100 000001100101 000001010010 000001010011
000000100100 000000110111 000000111000 000000100111 000000101000 000001011000 000001011001
000000101011 000000101100 000001011010 000001100110 000001100111 0000001111 000011001000
000011001001 000001011011 000000110011 000000110100 000000110101 0000001101100 0000001101101
0000001001010 0000001001011 0000001001100 0000001001101 0000001110010 0000001110011 0000001110100
0000001110101 0000001110110 0000001110111 0000001010010 0000001010011 0000001010100 0000001010101
0000001011010 0000001011011 0000001100100 0000001100101
"""
# From 1792 to 2560, of either colour.
_LONG = """
00000001000 00000001100 00000001101 000000010010 000000010011 000000010100 000000010101 000000010110
000000010111 000000011100 000000011101 000000011110 000000011111
"""
_VERTICAL = "0000010 000010 010 1 011 000011 0000011"  # from three dots left to three right
_LONGEST_RUN = 2560
_PASS, _HORIZONTAL, _END_OF_LINE = 1 << 8 | 4, 1 << 8 | 3, 1 << 8 | 12


def _table(codes: str) -> list[int]:
    """Each code above its length."""
    return [int(code, 2) << 8 | len(code) for code in codes.split()]


_RUNS = np.array([_table(_WHITE + _LONG), _table(_BLACK + _LONG)], np.int32)
_MOVES = np.array(_table(_VERTICAL), np.int32)
_FIRST_BIT = np.array([8 - byte.bit_length() for byte in range(256)], np.uint8)


@inline
def _find_changes(row: Bytes, width: int, first_bit: Bytes, changes: Ints) -> None:
    """The columns where the colour changes, and then the width, to the end of all searching."""
    count = before = 0
    for start in range(0, len(row), 64):
        chunk, same, differs = row[start : start + 64], uint8(255 * before), uint8(0)
        for n in range(len(chunk)):
            differs = uint8(differs | chunk[n] ^ same)
        for n in range(len(chunk) if differs else 0):
            byte = int64(chunk[n])
            edges, before = byte ^ (byte >> 1 | before << 7), byte & 1
            while edges:
                bit = int64(first_bit[uint64(edges)])
                changes[uint64(count)] = min(8 * (start + n) + bit, width)
                edges, count = edges & 127 >> bit, count + 1
    for n in range(count, count + 4):
        changes[n] = width


@inline
def _put(code: int, state: tuple[int, int, int], out: Bytes) -> tuple[int, int, int]:
    """The state is the bits in hand, how many they are, and the bytes written."""
    bits, held, size = state
    bits, held = bits << (code & 255) | code >> 8, held + (code & 255)
    while held >= 8:
        held -= 8
        out[uint64(size)], size = bits >> held & 255, size + 1
    return bits & 255, held, size


@inline
def _put_run(
    run: int, codes: Ints, state: tuple[int, int, int], out: Bytes
) -> tuple[int, int, int]:
    while run >= 64:
        part = min(run // 64 * 64, _LONGEST_RUN)
        state, run = _put(int64(codes[63 + part // 64]), state, out), run - part
    return _put(int64(codes[run]), state, out)


@kernel
def _encode(
    rows: Bytes, width: int, runs: Ints, moves: Ints, first_bit: Bytes, lines: Ints, out: Bytes
) -> int:
    state = (int64(0), int64(0), int64(0))
    for n in range(4):
        lines[1, n] = width
    for y in range(len(rows)):
        own, above = lines[y & 1], lines[1 - (y & 1)]
        _find_changes(rows[y], width, first_bit, own)
        # The standard's a0, and the indices of its a1 and b1. An even index turns to black.
        at, a, b = int64(-1), 0, 0
        while at < width:
            b = max(b - 1, 0)
            b += (a ^ b) & 1
            while above[b] <= at:
                b += 2
            if above[b + 1] < own[a]:
                state, at = _put(_PASS, state, out), int64(above[b + 1])
            elif abs(own[a] - above[b]) <= 3:
                state = _put(int64(moves[own[a] - above[b] + 3]), state, out)
                at, a = int64(own[a]), a + 1
            else:
                state = _put(_HORIZONTAL, state, out)
                state = _put_run(own[a] - max(at, 0), runs[a & 1], state, out)
                state = _put_run(int64(own[a + 1] - own[a]), runs[1 - (a & 1)], state, out)
                at, a = int64(own[a + 1]), a + 2
    state = _put(_END_OF_LINE, _put(_END_OF_LINE, state, out), out)
    return _put(7, state, out)[2]  # zeros fill the last byte


def group4(packed: Bytes, width: int) -> bytes:
    """Set bits are coded as black."""
    lines = np.empty((2, 8 * packed.shape[1] + 4), np.int32)
    out = np.empty((2 * width + 8) * len(packed) + 8, np.uint8)  # untouched memory costs nothing
    size = _encode(np.ascontiguousarray(packed), width, _RUNS, _MOVES, _FIRST_BIT, lines, out)
    return out[:size].tobytes()
