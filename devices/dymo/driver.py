"""What the core knows of Dymo's languages."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options

# A LabelWriter's run of escapes, the 550's start of a job, and a tape printer's run of zeros.
_START = (
    rb"(?s)(\x1bA[\0-\2]?)*(\x1b{50}|\x1bs....\x1b[CLcdeghin]|\0{8,}(\x1bA)*\x1bC[\0-\x0c]\x1b)"
)


def sniff(head: bytes, tail: bytes) -> Match:
    return Match.CERTAIN if re.match(_START, head) else Match.NO


DRIVER = Driver(
    name="dymo",
    language="Dymo raster",
    encoder=f"{__package__}.encoder:DymoDevice",
    profile="dymo-labelwriter-450",
    kind="label",
    suffixes=(".dymo",),
    options=(
        options.darkness(1, 4),
        options.named_speed("low", "medium", "high"),
        options.TRACKING,
        options.CUT,
    ),
    sniff=sniff,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
