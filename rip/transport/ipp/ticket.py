"""The attributes that go with a finished job. They are read from it, so they cannot disagree."""

import re
from typing import IO, NamedTuple

from rip.model.media import Media
from rip.model.pwg_header import HEADER_BYTES, MEDIA_SOURCES, SYNC, PwgHeader, unpack_header
from rip.support.errors import RipError
from rip.support.ipp import Attributes, Resolution, Tag, tagged
from rip.support.spelling import flag
from rip.transport.ipp.description import (
    HUNDREDTHS_OF_MM,
    PCL,
    POSTSCRIPT,
    PWG,
    Description,
    size_in_name,
)

_ANY_FORMAT = "application/octet-stream"
_SIGNATURES = {
    PWG: rb"RaS2PwgRaster",
    POSTSCRIPT: rb"\x04?%!|\x1b%-12345X.*?LANGUAGE *= *POSTSCRIPT",
    PCL: rb"\x1bE|\x1b%-12345X.*?LANGUAGE *= *PCL\s",
    "application/pdf": rb"%PDF",
    "image/urf": rb"UNIRAST",
    "application/vnd.zebra-zpl": rb"\s*\^XA",
}
_REMEDY = f"leave out {flag('profile')}, so that rip asks the printer"


class Ticket(NamedTuple):
    format: str
    job: Attributes


def ticket_for(document: IO[bytes], printer: Description) -> Ticket:
    document.seek(0)
    head = document.read(len(SYNC) + HEADER_BYTES)
    kind = next((k for k, start in _SIGNATURES.items() if re.match(start, head, re.S)), _ANY_FORMAT)
    formats = printer.formats
    # A spooler hands on raw jobs, but a printer would make reams of signs of a strange language.
    is_raw = kind in (_ANY_FORMAT, "application/vnd.zebra-zpl") or not formats
    if kind not in formats and "application/vnd.cups-raw" in formats:
        return Ticket("application/vnd.cups-raw", {})
    if kind not in formats and not is_raw:
        raise RipError(f"{printer.name} takes no {kind}, only {printer.offer}; {_REMEDY}")
    if kind != PWG or len(head) < len(SYNC) + HEADER_BYTES:
        return Ticket(formats.get(kind, _ANY_FORMAT), {})  # such a job holds its own settings
    header = unpack_header(head[len(SYNC) :])
    _check_raster(header, printer)
    return Ticket(PWG, _paper(header, printer) | _printing(header, printer))


def _check_raster(header: PwgHeader, printer: Description) -> None:
    dpis = printer.resolutions("pwg-raster-document-resolution-supported")
    if header.is_black_1 and printer.formats and not printer.takes_black_1:
        raise RipError(f"{printer.name} takes no black_1 raster, only {printer.offer}; {_REMEDY}")
    if dpis and (header.across, header.down) not in dpis:
        choices = ", ".join(str(x) if x == y else f"{x}x{y}" for x, y in dpis)
        raise RipError(
            f"{printer.name} takes no raster at {header.across} dpi; "
            f"choose {flag('dpi')} from {choices}",
            option="dpi",
        )
    sides = printer.all("sides-supported", str)
    if header.duplex and sides and _sides(header) not in sides:
        raise RipError(
            f"{printer.name} cannot print {_sides(header)}; leave out {flag('duplex')}",
            option="duplex",
        )


def _sides(header: PwgHeader) -> str:
    if not header.duplex:
        return "one-sided"
    return "two-sided-short-edge" if header.tumble else "two-sided-long-edge"


def _paper(header: PwgHeader, printer: Description) -> Attributes:
    size = size_in_name(header.size_name) or (header.points_wide / 72, header.points_long / 72)
    name = None
    for listed in printer.all("media-supported", str):
        is_bound = listed.startswith(("custom_min", "custom_max", "roll_min", "roll_max"))
        if not is_bound and (own := size_in_name(listed)) and Media("", *own).has_size(*size):
            name, size = listed, own
            break
    if name and not header.source:
        return {"media": tagged(Tag.KEYWORD, name)}
    dimensions = {
        f"{axis}-dimension": tagged(Tag.INTEGER, round(inches * HUNDREDTHS_OF_MM))
        for axis, inches in zip("xy", size, strict=True)
    }
    members = {"media-size": tagged(Tag.COLLECTION, dimensions)}
    if 0 < header.source < len(MEDIA_SOURCES):
        members["media-source"] = tagged(Tag.KEYWORD, MEDIA_SOURCES[header.source])
    return {"media-col": tagged(Tag.COLLECTION, members)}


def _printing(header: PwgHeader, printer: Description) -> Attributes:
    """Each only where the printer lists it. Its own defaults might scale or turn our dots."""
    wanted = {
        "sides": (Tag.KEYWORD, _sides(header)),
        "printer-resolution": (Tag.RESOLUTION, Resolution(header.across, header.down)),
        "print-quality": (Tag.ENUM, header.quality),
        "print-scaling": (Tag.KEYWORD, "none"),
        "print-color-mode": (Tag.KEYWORD, "monochrome" if header.colors == 1 else "color"),
    }
    return {
        name: tagged(tag, value)
        for name, (tag, value) in wanted.items()
        if value in printer.attributes.get(f"{name}-supported", ())
    }
