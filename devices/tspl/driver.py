"""What the core knows of TSPL."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options
from ..common.breaking import rest_of_command

# Windows drivers put XML markers first. Then come lines in capitals, up to a size or a drawing.
_START = (
    rb"(\xef\xbb\xbf|[\s\0]|\x1b![A-Z?]|<xpml>[^\n]{0,80}?</xpml>){0,2048}+"
    rb"([A-Z]{3}[^\n]{0,80}\n\s*+){0,40}?(SIZE +[\d.]+ *(mm|dot)? *,|(BITMAP|TEXT|BARCODE) \d+,)"
)


def sniff(head: bytes, tail: bytes) -> Match:
    if not re.match(_START, head):
        return Match.NO
    return Match.CERTAIN if re.search(rb"PRINT +\d", head + tail) else Match.LIKELY


def break_off(job: bytes, sent: int) -> bytes:
    """The label that has begun is finished."""
    return rest_of_command(job, sent, rb".*?(\nPRINT [\d, ]+\r?\n|\Z)")


DRIVER = Driver(
    name="tspl",
    language="TSPL",
    encoder=f"{__package__}.encoder:TsplDevice",
    profile="generic-tspl",
    kind="label",
    suffixes=(".tspl",),
    options=(
        options.darkness(0, 15),
        options.speed(14),
        options.TRACKING,
        options.OPTIONAL_CUT,
        options.PEEL,
        options.RIBBON,
        options.TOP_OFFSET,
    ),
    id_keywords=("TSPL*", "XPP"),
    sniff=sniff,
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
