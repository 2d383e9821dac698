"""The kinds of document that the printer takes."""

from rip.server.spool.entry import Document
from rip.sources.formats import HEAD_BYTES, format_of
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


def kind_of(document: Document) -> object:
    """By its content, whatever the client said: "PDF", "raster" and so on, or None for text."""
    with open(document.file, "rb") as file:
        return format_of(file.read(HEAD_BYTES))


def check_content(document: Document) -> None:
    """A damaged PDF is not to be printed as text, and no program from the network is run."""
    kind = kind_of(document)
    if kind in ("PostScript", "SVG"):
        raise RipError(f"{document.name} is {kind}, which this printer does not take; send a PDF")
    if kind is None and document.size and (said := _NOT_TEXT.get(document.format)):
        raise RipError(f"{document.name} was sent as {said}, but is not; check the file")
