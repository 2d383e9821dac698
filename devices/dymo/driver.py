"""What the core knows of Dymo's languages."""

import re

from rip.jobs.driver import Driver

from ..common import thermal_options as options
from ..common.breaking import number, rest_of_command
from ..common.sniffing import starts_with

# A LabelWriter's run of escapes, the 550's start of a job, and a tape printer's run of zeros.
_START = (
    rb"(?s)(\x1bA[\0-\2]?)*(\x1b{50}|\x1bs....\x1b[CLcdeghin]|\0{8,}(\x1bA)*\x1bC[\0-\x0c]\x1b)"
)


def break_off(job: bytes, sent: int) -> bytes:
    """The 550's label is one command. On the others, escapes finish any row."""
    if not re.match(rb"(\x1bA[\0-\2]?)*\x1bs", job):
        return b"\x1b" * 320 + b"\x1bE"
    label = rb"\x1bD\x01.(.{4})(.{4})"
    rest = rest_of_command(job, sent, label, lambda m: number(m[1]) * -(-number(m[2]) // 8))
    return rest + b"\x1bE\x1bQ"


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
    sniff=starts_with(_START),
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
