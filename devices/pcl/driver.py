"""What the core knows of PCL."""

import re
from typing import Any

from rip.jobs.driver import Driver, Match

from ..common import pjl
from ..common.breaking import rest_of_command


def sniff(head: bytes, tail: bytes) -> Match:
    if pjl.HOST_BASED_RASTER in head[:2048]:
        return Match.NO
    if language := pjl.entered_language(head):
        return Match.CERTAIN if language in ("PCL", "PCL3GUI") else Match.NO
    if re.match(rb"[\0\r\x18]*(\x1b[E9]|\x1b%-12345X)*\x1b[&*()][a-z][-+.\d]*[A-Za-z]", head):
        return Match.CERTAIN
    first = re.search(rb"\x1b(?:(%-12345X|E\x1b|&[a-z]|\*[a-z])|[@*(.3AJKLYZ\x01])", head)
    return Match.LIKELY if first and first[1] else Match.NO


def _without_adaptive_mode(model: dict[str, Any]) -> dict[str, Any]:
    if "compression" not in model:
        return model
    return model | {"compression": [mode for mode in model["compression"] if mode != 5]}


def break_off(job: bytes, sent: int) -> bytes:
    """An escape ends any command but one with counted data."""
    counted = rb"\x1b(?:[(-*&][a-z](?:[-+.\d]*+[a-z])*+(\d{1,9})[WV]|&p(\d{1,9})X)"
    rest = rest_of_command(job, sent, counted, lambda found: int(found[1] or found[2]))
    return rest + b"\x1bE" + pjl.break_off(job, sent)


DRIVER = Driver(
    name="pcl",
    language="PCL",
    encoder=f"{__package__}.encoder:PclDevice",
    profile="generic-pcl5",
    suffixes=(".pcl",),
    mime_type="application/vnd.hp-pcl",
    id_keywords=("PCL", "PCL[3-6 ]*", "*ENHANCED PCL*"),
    sniff=sniff,
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status="rip.devices.common.pjl_status:QUERY",
    cautious_model=_without_adaptive_mode,
    ipp_rank=20,
    packs_runs=True,
)
