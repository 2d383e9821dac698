"""What the core knows of ESC/POS."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options

# ESC/POS shares many commands with ESC/P. Its images, and its ways to end a job, are its own.
_START = rb"(?s)(\x1b[@2]|\x1b[!3EMRat=].|[\0\n])*(\x1d(v0|\(L|8L)|\x1bp[\0\1][^\x1b]{2})"
_CUT = rb"(?s)\x1dV([01\0\1]|[AB].)(\x1bp...|\x1b@)?\Z"
_FEED = rb"(?s)(\x1bd.|\n\x1b2)(\x1bp...|\x1b@)?\Z"


def sniff(head: bytes, tail: bytes) -> Match:
    is_cut = re.search(_CUT, tail[-16:])
    if re.match(_START, head) or (is_cut and head.startswith(b"\x1b@")):
        return Match.CERTAIN
    if not re.search(rb"\x1b[@*3]", head):
        return Match.NO
    return Match.LIKELY if is_cut or re.search(_FEED, tail[-16:]) else Match.POSSIBLE


DRIVER = Driver(
    name="escpos",
    language="ESC/POS",
    encoder=f"{__package__}.encoder:EscposDevice",
    profile="generic-escpos-80",
    kind="receipt",
    suffixes=(".escpos",),
    options=(options.CUT, options.DRAWER),
    id_keywords=("ESC*POS*",),
    sniff=sniff,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
