"""Reads what a finished job asks of an IPP printer, with the help of its language's driver."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.jobs.driver import Driver, Match
from rip.jobs.registry import all_drivers
from rip.model.ticket import ANY_FORMAT, QUALITIES, Ticket, TicketReader

if TYPE_CHECKING:
    from rip.jobs.job import Job


def _sniffed(head: bytes) -> Driver | None:
    matches = [(d.sniff(head, b""), d) for d in all_drivers() if d.sniff and d.mime_type]
    match, driver = max(matches, key=lambda found: found[0])
    return driver if match >= Match.LIKELY else None


def ticket_reader(job: Job | None = None) -> TicketReader:
    """A job's own header comes first, so the two cannot disagree. `job` gives what it lacks."""

    def read(head: bytes) -> Ticket:
        driver = job.driver if job and job.device == job.driver.name else _sniffed(head)
        if not driver:
            return Ticket()
        read_header = driver.load_ticket()
        ticket = (read_header(head) if read_header else Ticket())._replace(
            format=driver.mime_type or ANY_FORMAT, may_go_raw=driver.kind != "page"
        )
        if not job or ticket.format == ANY_FORMAT:
            return ticket
        quality = QUALITIES[job.printer.quality] if "quality" in job.given else 0
        return ticket._replace(
            media_type=job.printer.media_type or ticket.media_type,
            quality=ticket.quality or quality,
            color_mode="monochrome" if job.inks == "k" or job.films else "color",
        )

    return read
