"""IPP job attributes, as an IPP printer receives them."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from rip.jobs.attributes import job_options, page_handling
from rip.jobs.attributes.translation import Translation
from rip.jobs.attributes.wording import as_attribute
from rip.jobs.profile import Profile
from rip.model.media import NAMED, Media, with_size
from rip.options.page import NUMBERS_UP
from rip.support.spelling import spelled

_ACROSS, _DOWN = ("toright", "toleft"), ("tobottom", "totop")
SUPPORTED: dict[str, tuple[str | int, ...]] = {
    "number-up": NUMBERS_UP,
    "presentation-direction-number-up": (
        *(f"{across}-{down}" for across in _ACROSS for down in _DOWN),
        *(f"{down}-{across}" for down in _DOWN for across in _ACROSS),
    ),
    "print-scaling": tuple(page_handling.SCALES),
    "orientation-requested": (*map(int, page_handling.TURNS), 7),
    "multiple-document-handling": (
        "separate-documents-uncollated-copies",
        "separate-documents-collated-copies",
    ),
    "page-delivery": ("same-order-face-down", "reverse-order-face-down"),
    "print-quality": tuple(map(int, job_options.QUALITIES)),
}
# PWG 5101.1
_MEDIA_KEYWORDS = {
    "letter": "na_letter_8.5x11in", "legal": "na_legal_8.5x14in",
    "executive": "na_executive_7.25x10.5in", "ledger": "na_ledger_11x17in",
    "statement": "na_invoice_5.5x8.5in", "folio": "na_foolscap_8.5x13in",
    "com10": "na_number-10_4.125x9.5in", "monarch": "na_monarch_3.875x7.5in",
    "fanfold-german": "na_fanfold-eur_8.5x12in",
}  # fmt: skip


def media_keyword(media: Media) -> str:
    named = with_size(NAMED.values(), media.width, media.height)
    name = named.name if named and named[1:] == media[1:] else ""
    if name in _MEDIA_KEYWORDS:
        return _MEDIA_KEYWORDS[name]
    if all(abs(8 * inches - round(8 * inches)) < 1e-4 for inches in media[1:]):
        size = f"{media.width:g}x{media.height:g}in"
        return "na_index-4x6_4x6in" if size == "4x6in" else _custom_keyword(size)
    size = "x".join(f"{round(inches * 25.4, 2):g}" for inches in media[1:]) + "mm"
    if not name:
        return _custom_keyword(size)
    return f"{name.replace('-', '_') if name.startswith('jis') else 'iso_' + name}_{size}"


def _custom_keyword(size: str) -> str:
    return f"custom_{size.replace('.', '-')}_{size}"  # only the last part may hold a point


def ipp_options(
    profile: Profile,
    attributes: Mapping[str, object],
    defaults: Mapping[str, Any] = MappingProxyType({}),
    raster: bool = False,
    pdf: bool = False,
) -> Translation:
    """`options` for the job, and in `ignored` why any attribute is left out.

    A value is text, a number, a bool, a range, a mapping for a collection, or a list of those.
    """
    texts = {name.lower(): _as_text(value) for name, value in attributes.items()}
    if raster and texts.get("orientation-requested") in ("4", "5"):
        del texts["orientation-requested"]  # a client draws landscape pages turned
    content: page_handling.Content = "tall raster" if raster else "pdf" if pdf else "other"
    with spelled(as_attribute):
        job = job_options.translate(profile, texts, defaults, content=content)
    if defaults.get("dpi") and job.options.get("quality") == defaults.get("quality"):
        job.options.setdefault("dpi", defaults["dpi"])
    as_sent = {name.lower(): name for name in attributes}
    job.ignored = {as_sent[name]: why for name, why in job.ignored.items()}
    return job


def _as_text(value: object) -> str:
    """As the CUPS scheduler writes it for a filter."""
    if isinstance(value, Mapping):
        members = (f"{name}={_as_member(member)}" for name, member in value.items())
        return "{" + " ".join(members) + "}"
    if isinstance(value, range):
        return f"{value.start}-{value.stop - 1}"
    if isinstance(value, list | tuple):
        return ",".join(map(_as_text, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _as_member(value: object) -> str:
    if isinstance(value, list | tuple) and len(value) == 1:
        return _as_member(value[0])
    text = _as_text(value)
    return text if isinstance(value, Mapping) else "".join(f"\\{c}" for c in text)
