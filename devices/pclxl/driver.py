"""What the core knows of PCL XL."""

import re

from rip.jobs.driver import Driver, Match

from ..common import pjl


def sniff(head: bytes, tail: bytes) -> Match:
    is_ours = pjl.entered_language(head) == "PCLXL" or re.match(
        rb"(\x1b%-12345X)?[()] HP-PCL XL;\d", head
    )
    return Match.CERTAIN if is_ours else Match.NO


DRIVER = Driver(
    name="pclxl",
    language="PCL XL",
    encoder=f"{__package__}.encoder:PclXlDevice",
    profile="generic-pclxl",
    suffixes=(".pxl", ".pclxl", ".px3"),
    mime_type="application/vnd.hp-pclxl",
    id_keywords=("PCLXL", "PCL?XL*", "PXL", "*PCL6*", "PCL 6*"),
    sniff=sniff,
    break_off=pjl.break_off,
    reader=f"{__package__}.reader:read_pages",
    status="rip.devices.common.pjl_status:QUERY",
    ipp_rank=60,
    packs_runs=True,
)
