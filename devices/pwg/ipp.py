"""What an IPP printer says of its PWG raster, and what a job in it asks of the printer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rip.model.pwg_header import HEADER_BYTES, SYNC, TYPES, unpack_header
from rip.model.ticket import SIDES, Need, Ticket, size_in_name

from ..common.ipp import driverless_keys, sheet_back, source_name

if TYPE_CHECKING:
    from rip.transport.ipp.description import Description

_TYPES = "pwg-raster-document-type-supported"
_RESOLUTIONS = "pwg-raster-document-resolution-supported"


def profile_keys(printer: Description) -> dict[str, Any] | None:
    listed = printer.all(_TYPES, str)
    formats = [raster for raster, kind in TYPES.items() if kind.keyword in listed]
    if listed and not formats:
        return None
    keys = driverless_keys(printer, formats or None, printer.resolutions(_RESOLUTIONS))
    return keys | {"pwg": {"sheet_back": sheet_back(printer, "pwg-raster-document-sheet-back")}}


def read_ticket(head: bytes) -> Ticket:
    if len(head) < len(SYNC) + HEADER_BYTES:
        return Ticket()
    header = unpack_header(head[len(SYNC) :])
    dpi = header.across, header.down
    needs = [Need(_RESOLUTIONS, dpi, f"raster at {header.across} dpi")]
    if header.raster_format:
        keyword = TYPES[header.raster_format].keyword
        needs.insert(0, Need(_TYPES, keyword, f"{keyword} raster"))
    return Ticket(
        size=size_in_name(header.size_name) or (header.points_wide / 72, header.points_long / 72),
        dpi=dpi,
        sides=SIDES["off" if not header.duplex else "short" if header.tumble else "long"],
        quality=header.quality,
        color_mode="monochrome" if header.colors == 1 else "color",
        source=source_name(header.source),
        media_type=header.media_type,
        needs=tuple(needs),
    )
