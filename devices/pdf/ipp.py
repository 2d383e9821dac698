"""What an IPP printer offers to a PDF, and what one of ours asks of it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, urlencode

from rip.model.ticket import QUALITIES, SIDES, Ticket

from ..common.ipp import driverless_keys, source_name

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Sheet
    from rip.transport.ipp.description import Description


def profile_keys(printer: Description) -> dict[str, Any]:
    return driverless_keys(printer)


def ticket_comment(job: Job, sheet: Sheet) -> bytes:
    """PDF has no place for these, and a job that is saved and sent later must not lose them."""
    printer = job.printer
    fields = {
        "size": f"{sheet.media.width:.4f}x{sheet.media.height:.4f}",
        "dpi": f"{sheet.dpi.x}x{sheet.dpi.y}",
        "sides": SIDES[printer.duplex],
        "quality": printer.quality,
        "color_mode": "monochrome" if job.inks == "k" else "color",
        "source": source_name(job.profile.trays[printer.tray]) if printer.tray else "",
        "media_type": printer.media_type or "",
    }
    return b"%%Ticket %s\n" % urlencode(fields).encode()


def read_ticket(head: bytes) -> Ticket:
    """Another program's PDF asks for nothing."""
    size, dpi = rb"(\d{1,6}\.\d{4})", rb"(\d{1,5})"
    comment = rb"(?:%%.*\n){2}%%Ticket size=%sx%s&dpi=%sx%s&([ -~]*)\n" % (size, size, dpi, dpi)
    if not (found := re.match(comment, head)):
        return Ticket()
    fields = dict(parse_qsl(found[5].decode()))
    return Ticket(
        size=(float(found[1]), float(found[2])),
        dpi=(int(found[3]), int(found[4])),
        sides=fields.get("sides", ""),
        quality=QUALITIES.get(fields.get("quality", ""), 0),
        color_mode=fields.get("color_mode", ""),
        source=fields.get("source", ""),
        media_type=fields.get("media_type", ""),
    )
