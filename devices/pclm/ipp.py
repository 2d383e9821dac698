"""What an IPP printer says of its PCLm, and what a job in it asks of the printer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rip.model.ticket import Need, Ticket

from ..common.ipp import driverless_keys, sheet_back
from ..pdf import ipp as pdf

if TYPE_CHECKING:
    from rip.transport.ipp.description import Description

LOSSLESS = ("flate", "rle")
MAX_STRIP_ROWS = 4096
_RESOLUTIONS = "pclm-source-resolution-supported"


def profile_keys(printer: Description) -> dict[str, Any]:
    """Many prefer JPEG, which blurs text and dots. So it is only for those that list no other."""
    listed = printer.all("pclm-compression-method-preferred", str)
    compression = next((name for name in listed if name in LOSSLESS), None)
    heights = [
        rows
        for attribute in ("pclm-strip-height-preferred", "pclm-strip-height-supported")
        for rows in printer.all(attribute, int)
        if 0 < rows <= MAX_STRIP_ROWS
    ]
    model = {
        "sheet_back": sheet_back(printer, "pclm-raster-back-side"),
        "strip_height": next(iter(heights), 16),
        "compression": compression or ("jpeg" if "jpeg" in listed else "flate"),
    }
    return driverless_keys(printer, None, printer.resolutions(_RESOLUTIONS)) | {"pclm": model}


def read_ticket(head: bytes) -> Ticket:
    ticket = pdf.read_ticket(head)
    if not ticket.dpi:
        return ticket
    return ticket._replace(needs=(Need(_RESOLUTIONS, ticket.dpi, f"PCLm at {ticket.dpi[0]} dpi"),))
