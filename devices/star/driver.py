"""What the core knows of Star's graphic mode."""

from rip.jobs.driver import Driver

from ..common import thermal_options as options
from ..common.breaking import number, rest_of_command
from ..common.sniffing import starts_with

# PCL's `ESC * r A` looks the same, but is not followed by a setting that ends in a zero.
_START = (
    rb"(?s)(\0|\x1b@|\x1b\x1e..|\x1b\x07..|\x1b\x06\x01|\x1b\x1d\x03...|\x1b\*rR)*+"
    rb"\x1b\*rA(\x1b\*r[A-Za-z]{1,2}\d+\0|b)"
)


def break_off(job: bytes, sent: int) -> bytes:
    """The row is finished, and graphic mode is left."""
    command = rb"\x1b\*r(?:[A-Z]\d+\0|[A-Z])|\x1b\x1ed.|\x1b\x0c.|[bk](..)"
    return rest_of_command(job, sent, command, lambda m: number(m[1] or b"")) + b"\x1b*rB"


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
    sniff=starts_with(_START),
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
