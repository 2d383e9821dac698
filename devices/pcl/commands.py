"""Splits a PCL job into its commands."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rip.model.printed_page import cut_off, unreadable

from ..common.pjl import UEL

_GROUP = re.compile(rb"\x1b([!-/][`-~]?)")
_PARAMETER = re.compile(rb"([+-]?)(\d{0,9}\.?\d{0,9})([@-^`-~])")
_PJL = re.compile(rb"(?:@PJL[^\n]*\n|[\r\n])*")
_WITH_DATA = ("*bW", "*bV", "*vW", "*gW", "*oW", "*mW", "*lW", "&bW", "&nW")


class Command(NamedTuple):
    name: str  # "*bW", or a lone "E" or control character
    at: int
    value: float = 0
    relative: bool = False
    data: bytes = b""

    def __str__(self) -> str:
        return f"ESC{self.name[:-1]}{self.value:g}{self.name[-1]}"


def commands(job: bytes) -> Iterator[Command]:
    at = 0
    while at < len(job):
        start = at
        if job.startswith(UEL, at):
            at = next(_PJL.finditer(job, at + len(UEL))).end()
            yield Command("E", start)
        elif group := _GROUP.match(job, at):
            at, letter = group.end(), "a"
            while letter >= "`":
                if not (found := _PARAMETER.match(job, at)):
                    raise (
                        cut_off(start)
                        if at + 20 > len(job)
                        else unreadable("a broken command", start)
                    )
                letter, at = found[3].decode(), found.end()
                name, value = group[1].decode() + letter.upper(), float(b"0" + found[2])
                size = int(value) if name in _WITH_DATA else 0
                if at + size > len(job):
                    raise cut_off(start)
                value *= -1 if found[1] == b"-" else 1
                yield Command(name, start, value, bool(found[1]), job[at : at + size])
                at += size
        elif job[at] == 0x1B:
            at += 2
            if at > len(job):
                raise cut_off(start)
            if chr(job[at - 1]) not in "E9":
                raise unreadable(f"ESC {chr(job[at - 1])!r}", start)
            yield Command(chr(job[at - 1]), start)
        elif job[at] in b"\0\n\f\r":
            at += 1
            yield Command(chr(job[start]), start)
        else:
            raise unreadable(f"text ({job[at : at + 12]!r})", start)
