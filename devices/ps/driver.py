"""What the core knows of PostScript."""

import re

from rip.jobs.driver import SCREENING, Driver, Match, Option
from rip.model.raster_format import RasterFormat

from ..common import pjl


def sniff(head: bytes, tail: bytes) -> Match:
    start = head.lstrip(b"\x04")
    if re.match(rb"%!PS.*[\r\n]+%%", start) or pjl.entered_language(head) == "POSTSCRIPT":
        return Match.CERTAIN
    return Match.LIKELY if start.startswith(b"%!") else Match.NO  # TeX has such comments too


DRIVER = Driver(
    name="ps",
    language="PostScript",
    encoder=f"{__package__}.encoder:PostScriptDevice",
    profile="generic-ps",
    suffixes=(".ps",),
    mime_type="application/postscript",
    raster_formats=(RasterFormat.DOTS, RasterFormat.INK_AMOUNTS),
    options=(
        SCREENING,
        Option.integer("ps_level", 2, 3, "the language level", 2, "PostScript Level"),
        Option.boolean("accurate_screens", "ask the printer for AccurateScreens"),
    ),
    id_keywords=("*POSTS*", "PS", "PS?", "BR-Script*", "KPDL*"),
    sniff=sniff,
    break_off=pjl.break_off,
    from_ipp=lambda printer: {},  # so its margins are the printer's own
    ipp_rank=30,
    end_mark=b"\x04",
)
