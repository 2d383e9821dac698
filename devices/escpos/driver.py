"""What the core knows of ESC/POS."""

import re

from rip.jobs.driver import Driver, Match

from ..common import thermal_options as options
from ..common.breaking import number, rest_of_command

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


def break_off(job: bytes, sent: int) -> bytes:
    """The picture is finished, and zeros finish any short command."""

    def size(found: re.Match[bytes]) -> int:
        if found[1]:
            return number(found[1]) * number(found[2])
        return number(found[found.lastindex or 0]) * (3 if found[3] else 1)

    counted = rb"\x1dv0.(..)(..)|\x1b\*(?:[ !](..)|[\0\1](..))|\x1d\(.(..)|\x1d8L(....)"
    return rest_of_command(job, sent, counted, size) + bytes(8) + b"\n\x1b@"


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
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
