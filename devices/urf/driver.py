"""What the core knows of Apple raster."""

from rip.jobs.driver import SCREENING, Driver
from rip.model.raster_format import RasterFormat

from ..common.sniffing import starts_with

DRIVER = Driver(
    name="urf",
    language="Apple raster",
    encoder=f"{__package__}.encoder:UrfDevice",
    profile="generic-urf",
    suffixes=(".urf",),
    mime_type="image/urf",
    raster_formats=(RasterFormat.GRAY, RasterFormat.SRGB),
    options=(SCREENING,),
    id_keywords=("URF", "Apple*Raster"),
    sniff=starts_with(b"UNIRAST\0"),
    reader=f"{__package__}.reader:read_pages",
    ticket=f"{__package__}.ipp:read_ticket",
    from_ipp=f"{__package__}.ipp:profile_keys",
    ipp_rank=40,
    packs_runs=True,
)
