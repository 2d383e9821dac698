"""What the core knows of PDF as a printer's language."""

from rip.jobs.driver import SCREENING, Driver, Match
from rip.model.raster_format import RasterFormat

START = b"%PDF-1.4\n%Rendered pages \xe2\xe3\xcf\xd3\n"


def sniff(head: bytes, tail: bytes) -> Match:
    if head.startswith(START):
        return Match.CERTAIN
    return Match.LIKELY if head.startswith(b"%PDF") else Match.NO


DRIVER = Driver(
    name="pdf",
    language="PDF",
    encoder=f"{__package__}.encoder:PdfDevice",
    profile="generic-pdf",
    suffixes=(".pdf",),
    mime_type="application/pdf",
    raster_formats=(RasterFormat.GRAY, RasterFormat.SRGB),
    options=(SCREENING,),
    id_keywords=("*PDF*",),
    sniff=sniff,
    reader=f"{__package__}.reader:read_pages",
    ticket=f"{__package__}.ipp:read_ticket",
    from_ipp=f"{__package__}.ipp:profile_keys",
    ipp_rank=70,
    packs_runs=True,
)
