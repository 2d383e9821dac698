"""Describes the printer and its state to IPP clients (RFC 8011, PWG 5100.12 and 5100.14)."""

import re
import time
from collections.abc import Iterable

from rip.server.formats import ANY, FORMATS
from rip.server.paper import printer_kinds
from rip.server.printer import ICON_SIZES, PRINTER_PATH, Printer
from rip.server.protocol.job_attributes import date_time, up_time
from rip.server.protocol.raster_attributes import raster_attributes
from rip.server.protocol.request import VERSIONS, Request
from rip.server.spool.entry import FINISHED
from rip.server.spool.queue import INCOMING_SECONDS, Queue
from rip.server.spool.upload import COMPRESSIONS
from rip.support.errors import one_line
from rip.support.ipp import Attributes, IntegerRange, JobState, Tag, Value, tagged
from rip.support.version import VERSION

WHICH_JOBS: dict[str, set[JobState]] = {
    **{state.keyword: {state} for state in JobState if state != JobState.PROCESSING_STOPPED},
    "completed": set(FINISHED),
    "not-completed": set(JobState) - set(FINISHED),
    "all": set(JobState),
}
_FIXED: Attributes = {
    "charset-configured": tagged(Tag.CHARSET, "utf-8"),
    "charset-supported": tagged(Tag.CHARSET, "us-ascii", "utf-8"),
    "compression-supported": tagged(Tag.KEYWORD, *COMPRESSIONS),
    "document-format-default": tagged(Tag.MIME_TYPE, ANY),
    "document-format-preferred": tagged(Tag.MIME_TYPE, "application/pdf"),
    "document-format-supported": tagged(Tag.MIME_TYPE, *FORMATS),
    "document-password-supported": tagged(Tag.INTEGER, 1023),  # bytes
    "generated-natural-language-supported": tagged(Tag.LANGUAGE, "en"),
    "natural-language-configured": tagged(Tag.LANGUAGE, "en"),
    "identify-actions-default": tagged(Tag.KEYWORD, "display"),
    "identify-actions-supported": tagged(Tag.KEYWORD, "display"),
    "ipp-features-supported": tagged(Tag.KEYWORD, "ipp-everywhere"),
    "ipp-versions-supported": tagged(Tag.KEYWORD, *(f"{a}.{b}" for a, b in VERSIONS)),
    "job-ids-supported": tagged(Tag.BOOLEAN, True),
    "landscape-orientation-requested-preferred": tagged(Tag.ENUM, 4),
    "multiple-document-jobs-supported": tagged(Tag.BOOLEAN, True),
    "multiple-operation-time-out": tagged(Tag.INTEGER, INCOMING_SECONDS),
    "multiple-operation-time-out-action": tagged(Tag.KEYWORD, "process-job"),
    "pdf-versions-supported": tagged(
        Tag.KEYWORD, *(f"adobe-1.{n}" for n in range(3, 8)), "iso-32000-1_2008"
    ),
    "pdl-override-supported": tagged(Tag.KEYWORD, "attempted"),
    "preferred-attributes-supported": tagged(Tag.BOOLEAN, False),
    "printer-firmware-name": tagged(Tag.NAME, "rip"),
    "printer-firmware-string-version": tagged(Tag.TEXT, VERSION),
    "printer-geo-location": [Value(Tag.UNKNOWN)],
    "printer-get-attributes-supported": tagged(Tag.KEYWORD, "document-format"),
    "printer-is-accepting-jobs": tagged(Tag.BOOLEAN, True),
    "printer-organization": tagged(Tag.TEXT, ""),
    "printer-organizational-unit": tagged(Tag.TEXT, ""),
    # Our printers tell nothing of their supplies, and -2 says so.
    "printer-supply": tagged(
        Tag.OCTETS, b"index=1;class=supplyThatIsConsumed;type=unknown;maxcapacity=-2;level=-2;"
    ),
    "printer-supply-description": tagged(Tag.TEXT, "Toner, ink or ribbon"),
    "which-jobs-supported": tagged(Tag.KEYWORD, *WHICH_JOBS),
}


def printer_description(request: Request, operations: Iterable[int]) -> Attributes:
    site = request.site
    kilobytes = IntegerRange(0, site.limits.max_bytes >> 10)
    return {
        **_FIXED,
        **_identity(site.printer),
        **_addresses(request),
        **_state(site.queue),
        **raster_attributes(site.printer),
        "operations-supported": tagged(Tag.ENUM, *operations),
        **{f"{k}-k-octets-supported": tagged(Tag.RANGE, kilobytes) for k in ("job", "jpeg", "pdf")},
    }


def _identity(printer: Printer) -> Attributes:
    has_color = "cmyk" in printer.profile.colors
    model = re.sub("[:;,]", " ", printer.model)
    unknown_speed = tagged(Tag.INTEGER, 1)  # required, and no profile knows it
    return {
        "printer-name": tagged(Tag.NAME, printer.name),
        "printer-dns-sd-name": tagged(Tag.NAME, printer.name),
        "printer-info": tagged(Tag.TEXT, printer.name),
        "printer-kind": tagged(Tag.KEYWORD, *printer_kinds(printer.profile)),
        "printer-location": tagged(Tag.TEXT, printer.location),
        "printer-make-and-model": tagged(Tag.TEXT, printer.model),
        "printer-device-id": tagged(
            Tag.TEXT, f"MFG:rip;MDL:{model};CMD:PDF,JPEG,PNG,PWGRaster,URF;"
        ),
        "printer-uuid": tagged(Tag.URI, f"urn:uuid:{printer.uuid}"),
        "printer-config-change-time": up_time(printer.configured_at),
        "printer-config-change-date-time": date_time(printer.configured_at),
        "color-supported": tagged(Tag.BOOLEAN, has_color),
        "pages-per-minute": unknown_speed,
        **({"pages-per-minute-color": unknown_speed} if has_color else {}),
    }


def _addresses(request: Request) -> Attributes:
    secure = [request.secure, not request.secure] if request.site.printer.secure else [False]
    page = tagged(Tag.URI, request.uri("http", "/"))
    return {
        "printer-uri-supported": tagged(
            Tag.URI, *(request.uri("ipp", PRINTER_PATH, tls) for tls in secure)
        ),
        "uri-security-supported": tagged(
            Tag.KEYWORD, *("tls" if tls else "none" for tls in secure)
        ),
        "uri-authentication-supported": tagged(Tag.KEYWORD, *["none"] * len(secure)),
        "printer-more-info": page,
        "printer-supply-info-uri": page,
        "printer-icons": tagged(
            Tag.URI, *(request.uri("http", f"/icon-{size}.png") for size in ICON_SIZES)
        ),
    }


def _state(queue: Queue) -> Attributes:
    state, trouble = queue.state, queue.trouble
    message = trouble.message if trouble else state.keyword
    return {
        "printer-state": tagged(Tag.ENUM, state),
        "printer-state-reasons": tagged(Tag.KEYWORD, trouble.reason if trouble else "none"),
        "printer-state-message": tagged(Tag.TEXT, one_line(message)),
        "printer-state-change-time": up_time(queue.changed_at),
        "printer-state-change-date-time": date_time(queue.changed_at),
        "printer-up-time": up_time(time.time()),
        "printer-current-time": date_time(time.time()),
        "queued-job-count": tagged(Tag.INTEGER, len(queue.waiting())),
    }
