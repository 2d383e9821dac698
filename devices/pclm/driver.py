"""What the core knows of PCLm."""

from rip.jobs.driver import SCREENING, Driver
from rip.model.raster_format import RasterFormat

from ..common.sniffing import starts_with

DRIVER = Driver(
    name="pclm",
    language="PCLm",
    encoder=f"{__package__}.encoder:PclmDevice",
    profile="generic-pclm",
    suffixes=(".pclm",),
    mime_type="application/PCLm",
    raster_formats=(RasterFormat.GRAY, RasterFormat.SRGB),
    options=(SCREENING,),
    id_keywords=("PCLm*",),
    sniff=starts_with(rb"%PDF-\d\.\d\s+%PCLm"),
    reader="rip.devices.pdf.reader:read_pages",
    ticket=f"{__package__}.ipp:read_ticket",
    from_ipp=f"{__package__}.ipp:profile_keys",
    ipp_rank=50,
    packs_runs=True,
)
