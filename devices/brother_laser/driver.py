"""What the core knows of Brother's host-based lasers."""

from rip.jobs.driver import Driver, Match

from ..common import pjl


def sniff(head: bytes, tail: bytes) -> Match:
    is_ours = pjl.entered_language(head) == "PCL" and pjl.HOST_BASED_RASTER in head[:2048]
    return Match.CERTAIN if is_ours else Match.NO


DRIVER = Driver(
    name="brother-laser",
    language="Brother's host-based raster",
    encoder=f"{__package__}.encoder:BrotherLaserDevice",
    profile="generic-brother-laser",
    suffixes=(".prn", ".hbp"),
    id_keywords=("HBP", "XL2HB"),
    sniff=sniff,
    break_off=pjl.break_off,
    reader=f"{__package__}.reader:read_pages",
    status="rip.devices.common.pjl_status:QUERY",
    packs_runs=True,
)
