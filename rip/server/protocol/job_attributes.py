"""Describes a job to IPP clients."""

import time
import uuid
from datetime import UTC, datetime

from rip.server.job_status import job_status
from rip.server.protocol.request import Request
from rip.server.spool.entry import TEST_PAGE, Entry
from rip.support.errors import one_line
from rip.support.ipp import Attributes, Group, GroupTag, Tag, Value, tagged

_SUMMARY = ("job-id", "job-uri", "job-state", "job-state-reasons", "job-state-message")


def up_time(moment: float | None) -> list[Value]:
    """Seconds since 1970, as in CUPS, so that times stay in order across restarts."""
    return tagged(Tag.INTEGER, *[int(moment) % 2**31] if moment else [])


def date_time(moment: float | None) -> list[Value]:
    return tagged(Tag.DATE_TIME, *[datetime.fromtimestamp(moment, UTC)] if moment else [])


def job_description(request: Request, entry: Entry) -> Attributes:
    state, reasons, message = job_status(entry, request.printer)
    identity = uuid.uuid5(uuid.UUID(request.printer.uuid), str(entry.id))
    moments = {
        "creation": entry.created_at,
        "processing": entry.started_at,
        "completed": entry.ended_at,
    }
    described = {
        "job-id": tagged(Tag.INTEGER, entry.id),
        "job-uri": tagged(Tag.URI, request.uri("ipp", f"{request.printer.path}/{entry.id}")),
        "job-uuid": tagged(Tag.URI, identity.urn),
        "job-printer-uri": tagged(Tag.URI, request.uri("ipp", request.printer.path)),
        "job-name": tagged(Tag.NAME, entry.name),
        "job-originating-user-name": tagged(Tag.NAME, entry.owner.user),
        "job-state": tagged(Tag.ENUM, state),
        "job-state-reasons": tagged(Tag.KEYWORD, *reasons),
        "job-state-message": tagged(Tag.TEXT, one_line(message)),
        "job-impressions": tagged(Tag.INTEGER, max(entry.impressions, entry.sides or 0)),
        "job-impressions-completed": tagged(Tag.INTEGER, entry.impressions),
        "job-k-octets": tagged(Tag.INTEGER, -(-entry.size // 1024)),
        "number-of-documents": tagged(Tag.INTEGER, len(entry.documents)),
        "job-printer-up-time": up_time(time.time()),
        **{f"time-at-{event}": up_time(moment) for event, moment in moments.items()},
        **{f"date-time-at-{event}": date_time(moment) for event, moment in moments.items()},
    }
    if entry.documents and (first := entry.documents[0]).format != TEST_PAGE:
        described["document-format-supplied"] = tagged(Tag.MIME_TYPE, first.format)
        described["compression-supplied"] = tagged(Tag.KEYWORD, first.compression)
        described["document-name-supplied"] = tagged(Tag.NAME, first.name)
    return described


def job_summary(request: Request, entry: Entry) -> list[Group]:
    described = job_description(request, entry)
    return [Group(GroupTag.JOB, {name: described[name] for name in _SUMMARY})]
