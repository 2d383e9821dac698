"""What the core knows of ESC/P."""

import re

from rip.jobs.driver import FEED, Driver, Match, Option

from ..common.breaking import number, rest_of_command

# Bit images, ESC/P2's raster, and Epson's graphics and remote modes.
_GRAPHICS = rb"(?s)\x1b([KLYZ].[\0-\x10]|\*[\0-\x49].[\0-\x20]|[.^][\0-\3]|\([GR].\0)"


def sniff(head: bytes, tail: bytes) -> Match:
    """Never certain: ESC/POS has the same bit images, and reports have ESC/P's codes in them."""
    first = re.search(rb"\x1b(?:(%-12345X|E\x1b|&[a-z]|\*[a-z])|[@*(.3AJKLYZ\x01])", head)
    if not first or first[1]:
        return Match.NO
    ends_page = re.search(rb"\x0c(\x1b@|[\r\0])*\Z", tail[-16:])
    return Match.LIKELY if ends_page and re.search(_GRAPHICS, head) else Match.POSSIBLE


def break_off(job: bytes, sent: int) -> bytes:
    """The pass is finished, zeros finish any short command, and the sheet is ejected."""
    counted = rb"\x1b(?:\*(.)|[KLYZ]|\(.)(..)|\x1b\.([\0\1])..(.)(..)"
    return rest_of_command(job, sent, counted, _data_bytes) + bytes(4) + b"\r\x0c\x1b@"


def _data_bytes(found: re.Match[bytes]) -> int:
    if found[2]:
        mode = number(found[1] or b"")
        return number(found[2]) * (1 if mode < 32 else 3 if mode < 64 else 6)
    left, job, at = number(found[4]) * -(-number(found[5]) // 8), found.string, found.end()
    if not number(found[3]):
        return left
    while left > 0 and at < len(job):  # runs
        is_literal = job[at] < 128
        count = job[at] + 1 if is_literal else 257 - job[at]
        left, at = left - count, at + 1 + (count if is_literal else 1)
    return at - found.end()


DRIVER = Driver(
    name="escp",
    language="ESC/P",
    encoder=f"{__package__}.encoder:EscpDevice",
    profile="generic-escp24",
    kind="dot-matrix",
    suffixes=(".prn", ".escp"),
    options=(
        FEED,
        Option.choice(
            "direction",
            ("uni", "bi"),
            "print one way (uni; aligns better) or both ways (bi; faster)",
            "uni",
            "Head Direction",
        ),
    ),
    id_keywords=("ESCP[0-9L]*", "ESCP", "ESC/P", "ESC/P2", "EPSON*"),
    sniff=sniff,
    break_off=break_off,
    reader=f"{__package__}.reader:read_job",
)
