"""What the core knows of EPL."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options
from ..common.breaking import rest_of_command

# Short settings and comments, and then something that is drawn, stored or printed.
_START = (
    rb"(?:\xef\xbb\xbf)?[\s\0]*+((?:(?:[;'#][^\n]*|[A-Za-z^][-+,\w\"*.]{0,20} *\r?)\n\s*+){1,60}?)"
    rb"((A|B|b|GW|GG|L[OEWS]|X) ?\d+, ?\d+,|GM\"|P\d+(,\d+)?\s*\Z)"
)


def sniff(head: bytes, tail: bytes) -> Match:
    start = re.match(_START, head)
    if not (start and re.search(rb"(?m)^(N|q\d+|GK\".*)\s*$", start[1])):
        return Match.NO
    return Match.CERTAIN if re.search(rb"\nP\d+(,\d+)?\s", head + tail + b"\n") else Match.LIKELY


def break_off(job: bytes, sent: int) -> bytes:
    """The label that has begun is finished."""
    return rest_of_command(job, sent, rb".*?(\nP[\d,]+\r?\n|\Z)")


DRIVER = Driver(
    name="epl",
    language="EPL",
    encoder=f"{__package__}.encoder:EplDevice",
    profile="generic-epl",
    kind="label",
    suffixes=(".epl", ".epl2"),
    options=(
        options.darkness(0, 15),
        options.speed(6),
        options.TRACKING,
        options.OPTIONAL_CUT,
        options.PEEL,
        options.RIBBON,
    ),
    id_keywords=("EPL*",),
    sniff=sniff,
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
