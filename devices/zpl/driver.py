"""What the core knows of ZPL."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options
from ..common.breaking import rest_of_command

# Label designers start by setting the command characters, and some carriers wrap a label in ${ }$.
# Windows drivers leave <xpml> tags before it, and people comments and quotes.
_FIRST_COMMAND = (
    rb"(?i)(\xef\xbb\xbf)?([\s\0\x02\x10\"]|(//|#|;)[^\n]*\n|<xpml>.*?</xpml>)*+"
    rb"(\$\{\s*)?(CT~)?(\^XA|[\^~][A-Z]{2}.*?\^XA|~DG)"
)


# A printer ignores what comes before a format, such as a heading that was copied with it.
_AFTER_HEADING = rb"(?i)[^\^\x1b\x1d]{1,200}\n\^XA\s*[\^~]"


def sniff(head: bytes, tail: bytes) -> Match:
    if start := re.match(b"(?s)" + _FIRST_COMMAND, head):
        both = (head + tail).upper()
        is_download = start[0].upper().endswith(b"~DG") and b"^XA" not in both
        if b"^XZ" in both or is_download:
            return Match.CERTAIN
        if re.match(rb"\s*[\^~]", head[start.end() :]):
            return Match.LIKELY
    if re.match(_AFTER_HEADING, head) and tail.rstrip().upper().endswith(b"^XZ"):
        return Match.CERTAIN
    return Match.POSSIBLE if re.match(rb"(?i)[^\x1b\x1d]*?(\^XA|~DG)", head) else Match.NO


def break_off(job: bytes, sent: int) -> bytes:
    """The label that has begun is finished."""
    return rest_of_command(job, sent, rb"(?i).*?(\^XZ|\Z)")


DRIVER = Driver(
    name="zpl",
    language="ZPL",
    encoder=f"{__package__}.encoder:ZplDevice",
    profile="generic-zpl",
    kind="label",
    suffixes=(".zpl",),
    options=(
        options.darkness(0, 30),
        options.speed(14, whole=True),
        options.TRACKING,
        options.OPTIONAL_CUT,
        options.PEEL,
        options.RIBBON,
        options.TOP_OFFSET,
    ),
    id_keywords=("*ZPL*",),
    sniff=sniff,
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
