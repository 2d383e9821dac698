"""What the core knows of PWG raster."""

from rip.jobs.driver import SCREENING, Driver, Match
from rip.model.raster_format import RasterFormat

DRIVER = Driver(
    name="pwg",
    language="PWG raster",
    encoder=f"{__package__}.encoder:PwgDevice",
    profile="generic-pwg",
    suffixes=(".pwg",),
    mime_type="image/pwg-raster",
    raster_formats=(RasterFormat.DOTS, RasterFormat.GRAY, RasterFormat.SRGB),
    options=(SCREENING,),
    id_keywords=("PWG", "PWG?Raster", "PWGRaster"),
    sniff=lambda head, _: Match.CERTAIN if head.startswith(b"RaS2PwgRaster") else Match.NO,
    reader=f"{__package__}.reader:read_pages",
    ticket=f"{__package__}.ipp:read_ticket",
    from_ipp=f"{__package__}.ipp:profile_keys",
    ipp_rank=10,
    packs_runs=True,
)
