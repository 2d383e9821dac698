"""The kinds of document that a printer takes: those that are rendered, and ready jobs."""

import os

from rip.jobs.driver import SNIFF_BYTES, Driver, Match
from rip.jobs.registry import sniff
from rip.server.spool.entry import TEST_PAGE, Document
from rip.sources.formats import HEAD_BYTES, PRINTERS_JOB, Foreign, format_of, may_hide_pdf
from rip.support.errors import RipError

ANY = "application/octet-stream"
TEXT = "text/plain"
RAW = "application/vnd.cups-raw"  # a ready job, in whatever language the printer has
# What a document that is sent as one of these must prove to be.
_NOT_TEXT = {
    "application/pdf": "PDF",
    "image/jpeg": "JPEG",
    "image/png": "PNG",
    "image/pwg-raster": "raster",
    "image/urf": "raster",
}
FORMATS = (ANY, *_NOT_TEXT, TEXT)


def ready_formats(driver: Driver) -> tuple[str, ...]:
    return tuple(kind for kind in (driver.mime_type, RAW) if kind and kind not in FORMATS)


def kind_of(document: Document) -> str | Foreign | None:
    """By its content, whatever the client said: "PDF", "raster" and so on, or None for text."""
    with open(document.file, "rb") as file:
        head = file.read(HEAD_BYTES)
    return format_of(head) or ("PDF" if may_hide_pdf(head) else None)


def is_ready_job(document: Document, driver: Driver, sniffs: bool) -> bool:
    """By the format that it was sent as; for no stated format, by content if it `sniffs`."""
    is_said_to_be = document.format not in (*FORMATS, TEST_PAGE)
    if not (is_said_to_be or (document.format == ANY and sniffs)):
        return False
    head, tail = _ends(document)
    match = driver.sniff(head, tail) if driver.sniff else Match.NO
    if format_of(head) in _NOT_TEXT.values():  # a printer would make reams of signs of it
        return is_said_to_be and match == Match.CERTAIN
    return is_said_to_be or match >= (Match.POSSIBLE if b"\x1b" in head else Match.LIKELY)


def other_language(document: Document, driver: Driver) -> str | None:
    """Of a ready job that is surely not in the driver's. Many printers know several."""
    found, match = sniff(*(ends := _ends(document)))
    is_own = driver.sniff and driver.sniff(*ends)
    return found.language if found and match == Match.CERTAIN and not is_own else None


def _ends(document: Document) -> tuple[bytes, bytes]:
    with open(document.file, "rb") as file:
        head = file.read(SNIFF_BYTES)
        file.seek(max(0, file.seek(0, os.SEEK_END) - SNIFF_BYTES))
        return head, file.read()


def check_content(document: Document) -> str | None:
    """Its kind. A damaged PDF is not printed as text, and no program from the network is run."""
    kind = kind_of(document)
    if kind is None and document.format == ANY and sniff(*_ends(document))[1] == Match.CERTAIN:
        kind = PRINTERS_JOB
    if kind is PRINTERS_JOB:
        raise RipError(
            f"{document.name} is already a printer's job; send a PDF, as this printer takes ready "
            "jobs only in its own language, and only if its administrator allows them"
        )
    if isinstance(kind, Foreign) or kind in ("PostScript", "SVG"):
        what = kind.description if isinstance(kind, Foreign) else kind
        raise RipError(f"{document.name} is {what}, which this printer does not take; send a PDF")
    if kind is None and document.size and (said := _NOT_TEXT.get(document.format)):
        raise RipError(f"{document.name} was sent as {said}, but is not; check the file")
    return kind
