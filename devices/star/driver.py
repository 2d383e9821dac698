"""What the core knows of Star's graphic mode."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options

# PCL's `ESC * r A` looks the same, but is not followed by a setting that ends in a zero.
_START = (
    rb"(?s)(\0|\x1b@|\x1b\x1e..|\x1b\x07..|\x1b\x06\x01|\x1b\x1d\x03...|\x1b\*rR)*+"
    rb"\x1b\*rA(\x1b\*r[A-Za-z]{1,2}\d+\0|b)"
)


def sniff(head: bytes, tail: bytes) -> Match:
    return Match.CERTAIN if re.match(_START, head) else Match.NO


DRIVER = Driver(
    name="star",
    language="Star graphic mode",
    encoder=f"{__package__}.encoder:StarDevice",
    profile="generic-star-80",
    kind="receipt",
    suffixes=(".star",),
    options=(
        options.darkness(0, 6),
        options.named_speed("low", "medium", "high"),
        options.CUT,
        options.DRAWER,
    ),
    id_keywords=("STAR",),
    sniff=sniff,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
