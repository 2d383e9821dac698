"""The attributes that choose pages, and that size, turn and gather them."""

import re
from typing import Literal

from rip.jobs.attributes.names import YES
from rip.jobs.attributes.translation import Translation
from rip.model.media import parse_media
from rip.options.page import ORIENTATIONS
from rip.support.spelling import flag

SCALES = {"auto": None, "auto-fit": None, "fill": "fill", "fit": "fit", "none": "actual"}
TURNS = {"3": "portrait", "4": "landscape", "5": "reverse-landscape", "6": "reverse-portrait"}
Content = Literal["pdf", "tall raster", "wide raster", "other"]
_EDGES = ("left", "top", "right", "bottom")


def read_order(job: Translation) -> None:
    # CUPS counts printed sides, which are the document's pages only when each has its own.
    is_second = _is_gathered(job) or job.first("input-page-ranges")[0]
    for name, option in (
        ("input-page-ranges", "pages"),
        ("page-ranges", "only_sides" if is_second else "pages"),
    ):
        if ranges := job.first(name)[1]:
            job.set(name, option, re.sub(r"\d{10,}", "", ranges), vital=True)  # IPP's "to the end"
    _copy(job, "page-set", "page_set")
    name, word = job.first("outputorder", "output-order", "page-delivery")
    if name and word != "system-specified":
        job.set(name, "reverse", word.startswith("reverse"))
    if copies := job.first("copies")[1]:
        job.set("copies", "copies", copies, vital=True)
    name, word = job.first("collate", "sheet-collate", "multiple-document-handling")
    if name:
        job.set(name, "collate", job.is_on(name) and "uncollated" not in word)


def _is_gathered(job: Translation) -> bool:
    return job.options.get("number_up") not in (None, "1") or bool(job.options.get("booklet"))


def _copy(job: Translation, name: str, option: str) -> None:
    if word := job.first(name)[1]:
        job.set(name, option, word)


def read_gathering(job: Translation) -> None:
    _copy(job, "number-up", "number_up")
    _copy(job, "page-border", "page_border")
    name, word = job.first("number-up-layout", "presentation-direction-number-up")
    if name:
        ways = {"toright": "lr", "toleft": "rl", "tobottom": "tb", "totop": "bt"}
        job.set(name, "number_up_order", "".join(ways.get(way, way) for way in word.split("-")))
    name, word = job.first("booklet", "imposition-template")
    if word in (*YES, "booklet", "signature"):
        job.options |= {"booklet": True, "number_up": None}
    elif job.is_on(name):
        job.ignore(name, f"rip folds only whole booklets; use {flag('booklet')}")
    if name := job.first("mirrorprint", "mirror")[0]:
        job.set(name, "mirror", job.is_on(name))


def read_size(job: Translation) -> None:
    _copy(job, "position", "position")
    job.choose("print-scaling", "scale", SCALES)
    if not job.options.get("scale"):
        for name, scale in (("fit-to-page", "fit"), ("fitplot", "fit"), ("fill", "fill")):
            if job.is_on(name):
                job.set(name, "scale", scale)
        if job.is_on("crop-to-fit"):
            job.set("crop-to-fit", "scale", "actual")
    share, natural, ppi = map(job.number, ("scaling", "natural-scaling", "ppi"))
    if share:
        spreads = job.set("scaling", "scale", f"{share:g}%fit") and share > 100
    elif ppi:
        spreads = job.set("ppi", "scale", f"{ppi * 100 / (natural or 100):g}ppi")
    else:
        spreads = bool(natural and job.set("natural-scaling", "scale", f"{natural:g}%"))
    # CUPS prints what outgrows the sheet on several.
    if spreads and not _is_gathered(job) and not job.profile.fits_to_head:
        job.options |= {"poster": "auto", "overlap": "0"}


def read_orientation(job: Translation, content: Content) -> None:
    name = "landscape" if job.is_on("landscape") else "orientation-requested"
    word = "4" if name == "landscape" else job.first(name)[1]
    if word not in TURNS:
        if word not in ("", "0", "7", "none"):
            job.ignore(name, f"choose from {', '.join(TURNS)}")
    elif content == "other":
        job.set(name, "orientation", TURNS[word])
    elif word in "36":  # dialogs send portrait for any document, and CUPS still turns wide pages
        job.set(name, "orientation", None)
        job.set(name, "rotate", 180 if word == "6" else None)
    elif content == "tall raster":
        job.ignore(name, "this raster is already laid out, upright on its sheet")
    else:
        job.set(name, "orientation", TURNS[word])


def read_margins(job: Translation, media: object) -> None:
    """They are named as the page is read; ours are as the sheet is fed."""
    given, points = "", []
    for edge in _EDGES:
        name = job.first(f"media-{edge}-margin", f"page-{edge}")[0]
        length = job.number(name)
        given = name if length else given
        points.append(max(0, length or 0) * (72 / 2540 if name.startswith("media") else 1))
    if given:
        turns = ORIENTATIONS.index(job.options.get("orientation") or "portrait")
        _, width, height = parse_media(media or "a4")
        turns -= turns % 2 and width > height
        job.set(given, "margins", ",".join(f"{n:.2f}pt" for n in points[turns:] + points[:turns]))
