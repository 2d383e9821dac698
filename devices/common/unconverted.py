"""The records of the languages whose folders have no driver.py. A folder's own wins."""

import re

from rip.jobs.driver import Driver, Match, Option

# ESC/POS shares many commands with ESC/P. Its images, and its ways to end a job, are its own.
_ESCPOS_START = rb"(?s)(\x1b[@2]|\x1b[!3EMRat=].|[\0\n])*\x1d(v0|\(L|8L)"
_ESCPOS_END = rb"(?s)(\x1dV([01\0\1]|[AB].)|\x1bd.|\n\x1b2)(\x1bp...|\x1b@)?\Z"


def _sniff_escpos(head: bytes, tail: bytes) -> Match:
    if re.match(_ESCPOS_START, head):
        return Match.CERTAIN
    if not re.search(rb"\x1b[@*3]", head):
        return Match.NO
    return Match.LIKELY if re.search(_ESCPOS_END, tail[-16:]) else Match.POSSIBLE


def _sniff_zpl(head: bytes, tail: bytes) -> Match:
    return Match.LIKELY if re.match(rb"(?i)[^\x1b\x1d]*?(\^XA|~DG)", head) else Match.NO


DRIVERS = {
    "zpl": Driver(
        name="zpl",
        language="ZPL",
        encoder="rip.devices.zpl:ZplDevice",
        profile="generic-zpl",
        kind="label",
        suffixes=(".zpl",),
        options=(
            Option.integer("darkness", 0, 30, "the head's heat (default: the printer's)"),
            Option.integer(
                "speed",
                1,
                14,
                "inches a second (default: the printer's)",
                label="Speed (inches a second)",
            ),
            Option.choice(
                "tracking",
                ("gap", "mark", "continuous"),
                "labels part at a gap or a black mark, or the media is continuous (default: the"
                " printer's)",
                label="Label Separation",
            ),
        ),
        sniff=_sniff_zpl,
        reader="rip.devices.zpl.reader:read_pages",
    ),
    "escpos": Driver(
        name="escpos",
        language="ESC/POS",
        encoder="rip.devices.escpos:EscposDevice",
        profile="generic-escpos-80",
        kind="receipt",
        suffixes=(".escpos",),
        options=(
            Option.choice(
                "cut",
                ("page", "job", "none"),
                "cut after each page, after the job, or not at all",
                "page",
            ),
        ),
        sniff=_sniff_escpos,
        reader="rip.devices.escpos.reader:read_pages",
    ),
    "pwg": Driver(
        name="pwg",
        language="PWG raster",
        encoder="rip.devices.pwg:PwgDevice",
        profile="generic-pwg",
        suffixes=(".pwg",),
        mime_type="image/pwg-raster",
        sniff=lambda head, _: Match.CERTAIN if head.startswith(b"RaS2PwgRaster") else Match.NO,
        reader="rip.devices.pwg.reader:read_pages",
        packs_runs=True,
    ),
}
