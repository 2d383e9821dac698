"""Turns a PPD's defaults and a CUPS job's options, in PPD or IPP spelling, into our options."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rip.jobs.attributes import names
from rip.jobs.attributes.option_text import parse_options
from rip.jobs.profile import Profile
from rip.model.halftone_methods import METHODS
from rip.model.media import NAMED, with_size
from rip.support.errors import UsageError, choose_from

_SIDES = {"one-sided": "off", "two-sided-long-edge": "long", "two-sided-short-edge": "short"}
_SIDES |= {"false": "off", "true": "long"} | {
    ppd.lower(): ours for ours, ppd in names.DUPLEX.items()
}
_QUALITIES = {"3": "draft", "4": "normal", "5": "best", "high": "best"} | {
    q: q for q in names.QUALITIES
}
_SCALES = {"auto": "auto", "auto-fit": "auto", "fit": "fit", "fill": "fill", "none": "actual"}
_TRAY_SYNONYMS = {
    "upper": "main",
    "tray1": "main",
    "tray2": "lower",
    "bottom": "lower",
    "bypasstray": "manual",
}
_POINTS = {"": 1, "pt": 1, "in": 72, "ft": 864, "mm": 72 / 25.4, "cm": 72 / 2.54, "m": 72 / 0.0254}
_NUMBER = r"(\d+(?:\.\d+)?)"

log = logging.getLogger("rip")


def printer_options(
    profile: Profile, defaults: Mapping[str, str], job: Mapping[str, str]
) -> dict[str, Any]:
    """What holds however the job reached us. Options that are meant for others are passed over."""
    usual = dict(_translate(profile, {name.lower(): value for name, value in defaults.items()}))
    options = usual | dict(_translate(profile, job))
    # Dialogs send every default back, so an untouched resolution must not overrule the quality.
    by_quality = profile.quality.get(options.get("quality", ""), {})
    if (
        "dpi" in by_quality
        and options.get("dpi") == usual.get("dpi")
        and options["quality"] != "normal"
    ):
        options.pop("dpi", None)
    return options


def names_media(job: Mapping[str, str]) -> bool:
    return bool(job.keys() & {"pagesize", "media", "media-col"})


def _translate(profile: Profile, options: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    own = {ppd.lower(): ours for ppd, ours in names.OWN_OPTIONS.items()}
    for name, value in options.items():
        word = value.lower()
        if name in ("pagesize", "media"):
            yield from _media_and_tray(profile, value)
        elif name == "media-col":
            collection = parse_options(value)
            size = parse_options(collection.get("media-size", ""))
            if all(size.get(f"{axis}-dimension", "").isdecimal() for axis in "xy"):
                yield "media", _size(*(int(size[f"{axis}-dimension"]) / 2540 for axis in "xy"))
            yield from _translate(
                profile, {k: v for k, v in collection.items() if k == "media-source"}
            )
        elif name in ("inputslot", "media-source"):
            yield "tray", _tray(profile, value)
        elif name in ("duplex", "sides") and word in _SIDES:
            if profile.duplex:
                yield "duplex", _SIDES[word]
            elif _SIDES[word] != "off":
                log.warning("this printer has no duplex unit, so it prints on one side")
        elif name in ("resolution", "printer-resolution"):
            across, _, down = word.removesuffix("dpi").partition("x")
            yield "dpi", f"{across}x{down or across}"
        elif name in ("colormodel", "print-color-mode") and word != "auto":
            gray = any(part in word for part in ("gray", "mono", "black", "bi-level"))
            yield "color", "gray" if gray or "cmyk" not in profile.colors else "cmyk"
        elif name in ("cupsprintquality", "print-quality") and word in _QUALITIES:
            yield "quality", _QUALITIES[word]
        elif option := own.get(name) or (name if name in ("halftone", "lpi", "spot") else None):
            if option == "halftone":
                word = _match(word, METHODS) or word
            yield option, None if word == names.AUTOMATIC.lower() else word


def _match(word: str, choices: Iterable[str]) -> str | None:
    return next(
        (c for c in choices if names.keyword(c).lower() == names.keyword(word).lower()), None
    )


def _tray(profile: Profile, word: str) -> str | None:
    synonym = _TRAY_SYNONYMS.get(names.keyword(word).lower(), word)
    tray = _match(word, profile.trays) or _match(synonym, profile.trays)
    if not tray and word.lower() not in ("default", "auto"):
        log.warning("this printer has no tray %r, so it picks one itself", word)
    return tray


def _size(width: float, height: float) -> str:
    """CUPS rounds sizes, so a near miss is the named size, or a form of whole sixths of an inch."""
    named = with_size(NAMED.values(), width, height)
    if named and max(abs(named.width - width), abs(named.height - height)) < 1 / 72:
        return named.name
    return f"{width:.5f}x{height:.5f}in"


def _media_and_tray(profile: Profile, value: str) -> Iterator[tuple[str, Any]]:
    """`media` may list a size, a tray and a kind of paper."""
    known = {ppd.lower(): ours for ours, ppd in names.PAGE_SIZES.items()}
    known |= {names.page_size_name(media).lower(): media.name for media in profile.media}
    found = False
    for word in value.lower().split(","):
        word = re.sub(r"\.(fullbleed|transverse)$", "", word)
        size = re.fullmatch(rf"(?:custom\.|.*_)?{_NUMBER}x{_NUMBER}(in|mm|cm|pt|ft|m|)", word)
        if word in known or word in NAMED:
            yield "media", known.get(word, word)
        elif size := size or re.fullmatch(rf"w{_NUMBER}h{_NUMBER}()", word):
            yield "media", _size(*(float(size[n]) * _POINTS[size[3]] / 72 for n in (1, 2)))
        elif _match(_TRAY_SYNONYMS.get(word, word), profile.trays):
            yield "tray", _tray(profile, word)
        else:
            continue
        found = True
    if not found:
        choices = map(names.page_size_name, profile.media)
        raise UsageError(f"the paper size {value!r} is not known; {choose_from(value, choices)}")


def first_filter_options(job: Mapping[str, str], laid_out: bool) -> dict[str, Any]:
    """What pdftopdf would have done, for a file that did not pass through it."""
    options: dict[str, Any] = {
        "pages": re.sub(r"\d{10,}", "", job.get("page-ranges", "")) or None,  # IPP's "to the end"
        "page_set": job.get("page-set"),
        "reverse": job.get("outputorder", "").lower() == "reverse"
        or "reverse" in job.get("page-delivery", ""),
    }
    if job.get("number-up", "1") != "1" or job.get("mirror", "false") != "false":
        log.warning("number-up and mirror are not applied to this kind of file; print it as a PDF")
    if laid_out:
        return options
    if job.get("fit-to-page", job.get("fitplot", "false")).lower() in ("true", "yes", "on"):
        options["scale"] = "fit"
    options["scale"] = _SCALES.get(job.get("print-scaling", "").lower(), options.get("scale"))
    if job.get("orientation-requested") in ("4", "5") or job.get("landscape", "false") != "false":
        options["orientation"] = "landscape"
    elif job.get("orientation-requested") in ("3", "6"):
        options["orientation"] = "portrait"
    return options


def collated(job: Mapping[str, str]) -> bool:
    return job.get("collate", "true").lower() != "false" and "uncollated" not in job.get(
        "multiple-document-handling", ""
    )
