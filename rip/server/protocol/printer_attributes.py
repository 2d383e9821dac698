"""Describes the printer and its state to IPP clients (RFC 8011, PWG 5100.12 and 5100.14)."""

import re
from collections.abc import Iterable

from rip.server.formats import ANY
from rip.server.paper import printer_kinds
from rip.server.printer import ICON_SIZES, Printer
from rip.server.protocol.job_attributes import date_time, up_time
from rip.server.protocol.raster_attributes import raster_attributes
from rip.server.protocol.request import VERSIONS, Request
from rip.server.protocol.status_attributes import status_attributes
from rip.server.spool.entry import FINISHED
from rip.server.spool.queue import INCOMING_SECONDS
from rip.server.spool.upload import COMPRESSIONS
from rip.support.ipp import Attributes, IntegerRange, JobState, Tag, Value, tagged
from rip.support.version import VERSION

MOPRIA_VERSION = "1.3"  # Windows takes only printers that state one, so PAPPL and CUPS do too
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
    "document-password-supported": tagged(Tag.INTEGER, 1023),  # bytes
    "generated-natural-language-supported": tagged(Tag.LANGUAGE, "en"),
    "natural-language-configured": tagged(Tag.LANGUAGE, "en"),
    "identify-actions-default": tagged(Tag.KEYWORD, "display"),
    "identify-actions-supported": tagged(Tag.KEYWORD, "display"),
    "ipp-features-supported": tagged(Tag.KEYWORD, "ipp-everywhere"),
    "ipp-versions-supported": tagged(Tag.KEYWORD, *(f"{a}.{b}" for a, b in VERSIONS)),
    "job-ids-supported": tagged(Tag.BOOLEAN, True),
    "landscape-orientation-requested-preferred": tagged(Tag.ENUM, 4),
    "mopria-certified": tagged(Tag.TEXT, MOPRIA_VERSION),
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
    "printer-output-tray": tagged(
        Tag.OCTETS,
        b"type=unRemovableBin;maxcapacity=-2;remaining=-2;status=0;name=face-down;"
        b"stackingorder=firstToLast;pagedelivery=faceDown;",
    ),
    "which-jobs-supported": tagged(Tag.KEYWORD, *WHICH_JOBS),
}


def printer_description(request: Request, operations: Iterable[int]) -> Attributes:
    printer = request.printer
    kilobytes = IntegerRange(0, request.site.system.limits.max_bytes >> 10)
    return {
        **_FIXED,
        **_identity(printer),
        **_addresses(request),
        **status_attributes(printer),
        **raster_attributes(printer),
        "document-format-supported": tagged(Tag.MIME_TYPE, *printer.formats),
        "operations-supported": tagged(Tag.ENUM, *operations),
        **{f"{k}-k-octets-supported": tagged(Tag.RANGE, kilobytes) for k in ("job", "jpeg", "pdf")},
    }


def _identity(printer: Printer) -> Attributes:
    model = re.sub("[:;,]", " ", printer.model)
    unknown_speed = tagged(Tag.INTEGER, 1)  # required, and no profile knows it
    return {
        "printer-name": tagged(Tag.NAME, printer.record.name or printer.name),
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
        "color-supported": tagged(Tag.BOOLEAN, printer.has_color),
        "pages-per-minute": unknown_speed,
        **({"pages-per-minute-color": unknown_speed} if printer.has_color else {}),
    }


def _addresses(request: Request) -> Attributes:
    secure = [request.secure, not request.secure] if request.site.gate.has_certificate else [False]
    page = tagged(Tag.URI, request.uri("http", request.printer.page_path))
    return {
        "printer-uri-supported": tagged(
            Tag.URI, *(request.uri("ipp", request.printer.path, tls) for tls in secure)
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
