"""What the filters that CUPS ran before ours have already done to a job."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from rip.sources.formats import RASTER_MARKS, format_of
from rip.sources.raster.header import stated_copies
from rip.support.spelling import flag

_EDGES = ("left", "top", "right", "bottom")
# By every filter that lays out a page.
_PLACING = {
    "landscape", "orientation-requested", "mirror", "mirrorprint", "position", "print-scaling",
    "fit-to-page", "fitplot", "fill", "crop-to-fit", *(f"page-{edge}" for edge in _EDGES),
    *(f"media-{edge}-margin" for edge in _EDGES),
}  # fmt: skip
# By pdftopdf and pstops.
_GATHERING = {
    "number-up", "number-up-layout", "page-border", "booklet", "booklet-signature", "page-label",
    "page-ranges", "input-page-ranges", "page-set", "outputorder", "output-order", "page-delivery",
}  # fmt: skip
_PICTURE_SIZE = {"scaling", "natural-scaling", "ppi"}
_TONE = {"brightness", "gamma"}
_TEXT = {"columns", "prettyprint", "cpi", "wrap"}
_COPIES = {"copies", "collate", "sheet-collate", "multiple-document-handling"}
_RASTER_TYPES = ("application/vnd.cups-raster", "image/pwg-raster", "image/urf")
_FITTING = ("fit-to-page", "fitplot", "fill", "print-scaling")
_ASKS_NOTHING = {
    "number-up": ("1",),
    "page-border": ("none",),
    "natural-scaling": ("100",),
    "print-scaling": ("auto", "auto-fit", "none"),
}


class Earlier(NamedTuple):
    done: frozenset[str] = frozenset()  # the options that are not ours to apply
    missed: Mapping[str, str] = {}  # of those, what nobody applies, with the remedy
    left_copies: Mapping[str, object] = {}  # our options for the copies that the data asks for
    by_pdftopdf: bool = False

    def warnings(self, job: Mapping[str, str]) -> list[str]:
        found = [
            f"{name}={job[name]} cannot be applied; {remedy}"
            for name, remedy in self.missed.items()
            if _asks(job, name)
        ]
        margins = [f"page-{edge}" for edge in _EDGES if _asks(job, f"page-{edge}")]
        if self.by_pdftopdf and margins and not any(_asks(job, name) for name in _FITTING):
            found.append(
                f"{margins[0]}={job[margins[0]]} moves only pages that are larger than the paper; "
                f"add {flag('scale', 'fit')}"
            )
        return found


def _asks(job: Mapping[str, str], name: str) -> bool:
    return job.get(name, "0").lower() not in ("0", "false", *_ASKS_NOTHING.get(name, ()))


def earlier_filters(head: bytes, submitted: str, is_first: bool, takes_pdf: bool) -> Earlier:
    """From the data's first bytes, the type that the job was submitted as, and our place.

    Not being first says little: a compressed job has only been unpacked. So what counts is
    whether the data has become something that the job was not. `takes_pdf` is whether the PPD has
    PDF skip pdftopdf.
    """
    if format_of(head) == "raster":
        if is_first or submitted in _RASTER_TYPES:
            return Earlier(left_copies=_raster_copies(head))
        tone = _TONE if submitted.startswith("image/") or "postscript" in submitted else set()
        done = _PLACING | _GATHERING | _PICTURE_SIZE | _TEXT | _COPIES | tone
        return Earlier(frozenset(done), left_copies=_raster_copies(head))
    if submitted == "application/vnd.cups-pdf":  # another machine has laid it out
        return Earlier(frozenset(_PLACING | _GATHERING | _PICTURE_SIZE | _TEXT))
    if submitted.startswith("text/") and not head.startswith(b"%PDF-"):
        # Text is set to fit. Scaling it would only cost the printer's own font.
        return Earlier(frozenset({"fit-to-page", "fitplot"}))
    was_picture = submitted.startswith("image/") and submitted not in _RASTER_TYPES
    if is_first or not head.startswith(b"%PDF-") or (takes_pdf and not was_picture):
        return Earlier()
    done = _PLACING | _GATHERING | _PICTURE_SIZE | _TEXT | _COPIES
    if was_picture:  # by imagetopdf
        remedy = "print a PNG or JPEG, or make the queue anew with `rip cups install`"
        missed = dict.fromkeys(("number-up", "page-border", "page-label"), remedy)
        done |= _TONE | {"hue", "saturation"}
    else:
        remedy = (
            f"it is for pictures; for a document use {flag('scale', 'fit')}, or -o RipScale=50%"
        )
        missed = dict.fromkeys(sorted(_PICTURE_SIZE), remedy)
    return Earlier(frozenset(done), missed, _pdf_copies(head), by_pdftopdf=not was_picture)


def has_no_pages(head: bytes) -> bool:
    """What a filter leaves of a job when it has chosen no page."""
    return not head or head in RASTER_MARKS


def _raster_copies(head: bytes) -> dict[str, object]:
    copies = stated_copies(head)
    return {"copies": copies, "collate": False} if copies > 1 else {}


def _pdf_copies(head: bytes) -> dict[str, object]:
    """pdftopdf makes the copies, unless it says that it leaves them to us."""
    if left := re.search(rb"^%%PDFTOPDFNumCopies *: *(\d+)", head, re.M):
        return {"copies": int(left[1]), "collate": b"%%PDFTOPDFCollate : true" in head}
    return {}
