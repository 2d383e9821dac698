"""Decodes one PCL transfer. Damaged data gives a wrong row, but never a long one."""

from .runlength import unpack_runs

MODES = (0, 1, 2, 3, 9)


def decode_row(mode: int, data: bytes, seed: bytes, longest: int) -> bytes:
    if mode in (3, 9):
        return apply_changes(mode, data, seed, longest, 0, len(data))[0]
    if mode == 2:
        return bytes(unpack_runs(data, 0, longest, no_op=128)[0][:longest])
    if mode == 1:
        pairs = range(0, min(len(data), 2 * longest), 2)
        data = b"".join(data[n + 1 : n + 2] * (data[n] + 1) for n in pairs)
    return data[:longest]


def apply_changes(
    mode: int, data: bytes, seed: bytes, longest: int, at: int, most: int
) -> tuple[bytes, int]:
    """The row after at most so many changes from `at` in the data, and the place reached."""
    row, place = bytearray(seed.ljust(longest, b"\0")), 0

    def field(value: int, full: int) -> int:
        nonlocal at
        last = 255 if value == full else 0
        while last == 255 and at < len(data):
            last = data[at]
            value, at = value + last, at + 1
        return value

    while most and at < len(data) and place < longest:
        control, at, most = data[at], at + 1, most - 1
        if mode == 9 and control & 128:
            place += field(control >> 5 & 3, 3)
            count = min(field(control & 31, 31) + 2, longest)
            new, at = data[at : at + 1] * count, at + 1
        else:
            place += field(control & 31, 31) if mode == 3 else field(control >> 3, 15)
            count = (control >> 5 if mode == 3 else field(control & 7, 7)) + 1
            new, at = data[at : at + count], at + count
        row[place : place + len(new)] = new
        place += count
    return bytes(row[:longest]), at
