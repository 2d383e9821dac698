"""Splits an ESC/P job into its commands."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rip.model.escp_syntax import ARGUMENT_BYTES, column_bytes
from rip.model.printed_page import cut_off, unreadable

from ..common.runlength import unpack_runs

COLUMN_DPI = {
    0: 60, 1: 120, 2: 120, 3: 240, 4: 80, 5: 72, 6: 90, 7: 144,
    32: 60, 33: 120, 38: 90, 39: 180, 40: 360, 71: 180, 72: 360, 73: 360,
}  # fmt: skip
_TEXT = re.compile(rb"[ -~\x80-\xff]+")
_PACKET_MODE_EXIT = re.compile(rb"\x1b\x01(?:@EJL[^\n]*\n)+")


class Command(NamedTuple):
    name: str  # the byte after ESC, "(" and its letter, "^" and a control character, or "text"
    at: int
    arguments: bytes = b""
    data: bytes = b""


def commands(job: bytes) -> Iterator[Command]:
    at = start = 0

    def take(count: int) -> bytes:
        nonlocal at
        at += count
        if at > len(job):
            raise cut_off(start)
        return job[at - count : at]

    def word() -> int:
        return int.from_bytes(take(2), "little")

    while (start := at) < len(job):
        if remote := _PACKET_MODE_EXIT.match(job, at):
            at = remote.end()
        elif text := _TEXT.match(job, at):
            at = text.end()
            yield Command("text", start, data=text[0])
        elif (byte := take(1)) != b"\x1b":
            if byte not in b"\0\a\b\t\n\f\r\x0e\x0f\x11\x12\x14\x18":
                raise unreadable(f"control code {byte[0]}", start)
            yield Command("^" + byte.decode(), start)
        elif (name := take(1).decode("latin-1")) in "*KLYZ":
            mode = take(1)[0] if name == "*" else "KLYZ".index(name)
            if mode not in COLUMN_DPI:
                raise unreadable(f"ESC * {mode}", start)
            yield Command("*", start, bytes([mode]), take(word() * column_bytes(mode)))
        elif name == ".":
            packing, down, across, rows = take(4)
            width = word()
            if packing > 1 or not down or not across:
                raise unreadable(f"ESC . {packing} {down} {across}", start)
            size = rows * ((width + 7) // 8)
            data, at = unpack_runs(job, at, size, None) if packing else (take(size), at)
            if len(data) < size:
                raise cut_off(start)
            yield Command(
                ".", start, bytes([down, across, rows]) + width.to_bytes(2), bytes(data[:size])
            )
        elif name == "(":
            yield Command(name + take(1).decode("latin-1"), start, take(word()))
        elif name == "D":
            yield Command(name, start, b"".join(iter(lambda: take(1), b"\0")))
        elif name in ARGUMENT_BYTES:
            arguments = take(ARGUMENT_BYTES[name])
            yield Command(name, start, arguments + take(name == "C" and arguments == b"\0"))
        else:
            raise unreadable(f"ESC {name!r}", start)
