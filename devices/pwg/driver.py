"""What the core knows of PWG raster."""

from rip.jobs.driver import SCREENING, Driver
from rip.model.raster_format import RasterFormat

from ..common.sniffing import starts_with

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
    sniff=starts_with(b"RaS2PwgRaster"),
    reader=f"{__package__}.reader:read_pages",
    ticket=f"{__package__}.ipp:read_ticket",
    from_ipp=f"{__package__}.ipp:profile_keys",
    ipp_rank=10,
    packs_runs=True,
)
