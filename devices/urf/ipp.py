"""What an IPP printer says of its Apple raster, and what a job in it asks of the printer."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from rip.model import ticket
from rip.model.pwg_header import SHEET_BACKS
from rip.model.raster_format import RasterFormat

from ..common.ipp import driverless_keys, source_name
from .header import FILE_HEADER, MEDIA_TYPES, PAGE_HEADER, SIDES, UrfHeader

if TYPE_CHECKING:
    from rip.transport.ipp.description import Description

_FORMATS = {"W8": RasterFormat.GRAY, "SRGB24": RasterFormat.SRGB}


def profile_keys(printer: Description) -> dict[str, Any]:
    """From keywords such as `W8`, `SRGB24`, `RS300-600` and `DM3`."""
    listed = ",".join(printer.all("urf-supported", str)) or printer.device_id.get("URF", "")
    words = [
        found[1] + number
        for found in re.finditer(r"([A-Z]+)([0-9]{1,5}(?:-[0-9]{1,5})*)", listed.upper())
        for number in found[2].split("-")
    ]
    formats = [raster for word, raster in _FORMATS.items() if word in words]
    dpis = [(int(word[2:]),) * 2 for word in words if re.fullmatch("RS[0-9]+", word)]
    keys = driverless_keys(printer, formats or None, dpis)
    rules = (rule for code, rule in enumerate(SHEET_BACKS, 1) if f"DM{code}" in words)
    return keys | {
        "resolutions": [(x, y) for x, y in keys["resolutions"] if x == y],
        "urf": {"sheet_back": next(rules, "normal")},
    }


def read_ticket(head: bytes) -> ticket.Ticket:
    if len(head) < len(FILE_HEADER) + PAGE_HEADER.size:
        return ticket.Ticket()
    header = UrfHeader(*PAGE_HEADER.unpack_from(head, len(FILE_HEADER)))
    is_named = 0 < header.media_type < MEDIA_TYPES.index("other")
    return ticket.Ticket(
        size=(header.width / header.dpi, header.height / header.dpi) if header.dpi else None,
        dpi=(header.dpi, header.dpi),
        sides=next((ticket.SIDES[e] for e, code in SIDES.items() if code == header.sides), ""),
        quality=header.quality,
        color_mode="monochrome" if header.pixel_bits <= 16 else "color",
        source=source_name(header.source),
        media_type=MEDIA_TYPES[header.media_type] if is_named else "",
    )
