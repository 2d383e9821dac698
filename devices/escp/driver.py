"""What the core knows of ESC/P."""

import re

from rip.jobs.driver import FEED, Driver, Match, Option

# Bit images, ESC/P2's raster, and Epson's graphics and remote modes.
_GRAPHICS = rb"(?s)\x1b([KLYZ].[\0-\x10]|\*[\0-\x49].[\0-\x20]|[.^][\0-\3]|\([GR].\0)"


def sniff(head: bytes, tail: bytes) -> Match:
    """Never certain: ESC/POS has the same bit images, and reports have ESC/P's codes in them."""
    first = re.search(rb"\x1b(?:(%-12345X|E\x1b|&[a-z]|\*[a-z])|[@*(.3AJKLYZ\x01])", head)
    if not first or first[1]:
        return Match.NO
    ends_page = re.search(rb"\x0c(\x1b@|[\r\0])*\Z", tail[-16:])
    return Match.LIKELY if ends_page and re.search(_GRAPHICS, head) else Match.POSSIBLE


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
    reader=f"{__package__}.reader:read_job",
)
