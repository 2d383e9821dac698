"""The kinds of document that the printer takes."""

from rip.server.spool.entry import Document
from rip.sources.formats import HEAD_BYTES, Foreign, format_of, may_hide_pdf
from rip.support.errors import RipError

ANY = "application/octet-stream"
_NOT_TEXT = {
    "application/pdf": "PDF",
    "image/jpeg": "JPEG",
    "image/png": "PNG",
    "image/pwg-raster": "PWG raster",
    "image/urf": "Apple raster",
}
FORMATS = (ANY, *_NOT_TEXT, "text/plain")


def kind_of(document: Document) -> str | Foreign | None:
    """By its content, whatever the client said: "PDF", "raster" and so on, or None for text."""
    with open(document.file, "rb") as file:
        head = file.read(HEAD_BYTES)
    return format_of(head) or ("PDF" if may_hide_pdf(head) else None)


def check_content(document: Document) -> None:
    """A damaged PDF is not to be printed as text, and no program from the network is run."""
    kind = kind_of(document)
    if isinstance(kind, Foreign) or kind in ("PostScript", "SVG"):
        what = kind.description if isinstance(kind, Foreign) else kind
        raise RipError(f"{document.name} is {what}, which this printer does not take; send a PDF")
    if kind is None and document.size and (said := _NOT_TEXT.get(document.format)):
        raise RipError(f"{document.name} was sent as {said}, but is not; check the file")
