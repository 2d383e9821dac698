"""The profile keys that any driverless format takes from an IPP printer's attributes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rip.model.pwg_header import MEDIA_SOURCES, SHEET_BACKS
from rip.model.raster_format import RasterFormat

if TYPE_CHECKING:
    from rip.transport.ipp.description import Description


def driverless_keys(
    printer: Description,
    formats: Iterable[RasterFormat] | None = None,
    resolutions: Iterable[tuple[int, int]] = (),
) -> dict[str, Any]:
    """Where a format has no attributes of its own for these, the printer's general ones serve."""
    if formats is None:
        formats = [RasterFormat.GRAY, *[RasterFormat.SRGB] * printer.has_color]
    sources = printer.all("media-source-supported", str)
    return {
        "raster_formats": [kind.name.lower() for kind in formats],
        "resolutions": list(resolutions) or printer.resolutions("printer-resolution-supported"),
        "trays": {name: MEDIA_SOURCES.index(name) for name in sources if name in MEDIA_SOURCES},
    }


def sheet_back(printer: Description, attribute: str) -> str:
    rule = printer.first(attribute, "normal")
    return rule if rule in SHEET_BACKS else "normal"


def source_name(code: int) -> str:
    return MEDIA_SOURCES[code] if 0 < code < len(MEDIA_SOURCES) else ""
