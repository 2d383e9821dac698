"""The attributes that choose the paper: its size, its tray and its kind."""

import contextlib
import re

from rip.jobs.attributes import names
from rip.jobs.attributes.option_text import parse_options
from rip.jobs.attributes.translation import Translation
from rip.jobs.profile import Profile
from rip.model.media import NAMED, parse_media, with_size
from rip.model.pwg_header import MEDIA_SOURCES
from rip.support.errors import choose_from

SIZE_NAMES = ("pagesize", "pageregion", "media-col", "media")  # the first that names one wins
_POINTS = {"": 1, "pt": 1, "in": 72, "ft": 864, "mm": 72 / 25.4, "cm": 72 / 2.54, "m": 72 / 0.0254}
_NUMBER = r"(\d+(?:\.\d+)?)"
_TRAY_SYNONYMS = {
    "upper": "main", "top": "main", "tray1": "main", "tray2": "lower", "bottom": "lower",
    "bypasstray": "manual", "multipurpose": "manual", "manualfeed": "manual",
}  # fmt: skip
_PWG_TRAYS = {
    "upper": "top", "lower": "bottom", "large": "large-capacity", "multipurpose": "by-pass-tray",
    "bypass": "by-pass-tray", "manual-envelope": "envelope", "roll": "main-roll",
}  # fmt: skip
_ANY = ("default", "auto", "autoselect", "unspecified")
# Sources and kinds that `media` may list beside a size, as CUPS and PWG 5100.7 name them.
_SOURCE = re.compile(
    r"(main|alternate|large|manual|envelope|upper|lower|middle|top|bottom|side|left|right|center"
    r"|rear|front|bypass|multipurpose|cassette|tray|roll|tractor)[a-z]*\d*"
)
_PLAIN = re.compile(r"plain(paper)?|stationery|normal|continuous.*|labels?(continuous)?")
_KIND = re.compile(
    r".*(transparen|gloss|matte|photo|card|label|stationery|letterhead|bond|recycled|coated|heavy"
    r"|thick|thin|light|rough|punched|printed|color|film|paper|inkjet|special|transfer|vellum).*"
)


def read_paper(job: Translation) -> None:
    collection = parse_options(job.attributes.get("media-col", ""))
    listed = [word.strip() for word in job.first("media")[1].split(",") if word.strip()]
    others = [word for word in listed if not _size(job.profile, word)]
    sources = [word for word in others if _is_source(job.profile, word)]
    kinds = [word for word in others if word not in sources and _is_kind(word)]
    sizes = {name: job.first(name)[1] for name in ("pagesize", "pageregion")} | {
        "media-col": _collection_size(collection),
        "media": next((word for word in listed if word not in others), ""),
    }
    unknown = [word for word in others if word not in sources + kinds]
    if name := next((name for name in SIZE_NAMES if sizes[name]), "media" if unknown else ""):
        _read_size(job, name, sizes[name] or unknown[0])
    if sizes["media"]:
        kinds += unknown

    manual = ("manualfeed", "manual" if job.is_on("manualfeed") else "")
    slot = job.first("inputslot", "media-source")
    in_collection = ("media-col", collection.get("media-source", "").lower())
    for name, word in (manual, slot, in_collection, *(("media", word) for word in sources)):
        if word:
            _read_tray(job, name, word)
            break

    in_collection = ("media-col", collection.get("media-type", "").lower())
    for name, word in (
        job.first("mediatype", "media-type"),
        in_collection,
        ("media", "".join(kinds[:1])),
    ):
        if word and (kind := names.match(word, job.profile.media_types)):
            job.set(name, "media_type", kind)
            break
        if word and word not in _ANY and not _PLAIN.fullmatch(_bare(word)):
            if name not in job.vital:
                job.ignore(name, "set the kind of paper on the printer itself", part=word)
            break


def tray_keywords(profile: Profile) -> dict[str, str]:
    """PWG 5100.7's keyword for each of the profile's trays. One that has none gets a spare one."""
    keywords = {tray: tray for tray in profile.trays if tray in MEDIA_SOURCES}
    spare = ("alternate", *(word for word in MEDIA_SOURCES if word.startswith("tray-")))
    for tray in (tray for tray in profile.trays if tray not in MEDIA_SOURCES):
        wanted = (_PWG_TRAYS.get(tray) or names.match(tray, MEDIA_SOURCES), *spare, tray)
        keywords[tray] = next(word for word in wanted if word and word not in keywords.values())
    return {tray: keywords[tray] for tray in profile.trays}


def _bare(word: str) -> str:
    return names.keyword(word).lower()


def _is_source(profile: Profile, word: str) -> bool:
    return bool(word in _ANY or names.match(word, profile.trays) or _SOURCE.fullmatch(_bare(word)))


def _is_kind(word: str) -> bool:
    return bool(_PLAIN.fullmatch(_bare(word)) or _KIND.fullmatch(_bare(word)))


def _collection_size(collection: dict[str, str]) -> str:
    size = parse_options(collection.get("media-size", ""))
    across, down = (size.get(f"{axis}-dimension", "")[:9] for axis in "xy")
    if across.isdecimal() and down.isdecimal():
        return f"{int(across) / 100:.2f}x{int(down) / 100:.2f}mm"
    return collection.get("media-size-name", "").lower()


def _read_size(job: Translation, name: str, word: str) -> None:
    if size := _size(job.profile, word):
        with contextlib.suppress(ValueError):  # too small a sheet is refused below
            size = job.profile.within_head(parse_media(size)).name
    if not size or not job.set(name, "media", size):
        choices = [names.PAGE_SIZES.get(media.name, media.name) for media in job.profile.media]
        choices += ["Custom.WxHmm"] * bool(job.profile.custom_media)
        job.ignore(name, f"the printer has no such paper; {choose_from(word, choices)}", vital=True)


def _size(profile: Profile, word: str) -> str | None:
    known = {ppd.lower(): ours for ours, ppd in names.PAGE_SIZES.items()}
    known |= {names.page_size_name(media).lower(): media.name for media in profile.media}
    word = re.sub(r"\.(fullbleed|borderless|transverse)$", "", word)
    if word in known or word in NAMED:
        return known.get(word, word)
    size = re.fullmatch(rf"(?:custom\.|.*_)?{_NUMBER}x{_NUMBER}(in|mm|cm|pt|ft|m|)", word)
    if not (size := size or re.fullmatch(rf"w{_NUMBER}h{_NUMBER}()", word)):
        return None
    width, height = (float(size[n]) * _POINTS[size[3]] / 72 for n in (1, 2))
    if re.fullmatch(rf"{_NUMBER}x{_NUMBER}", word) and max(width, height) < 0.5:
        width, height = 72 * width, 72 * height  # a PPD's 4x6 is in inches
    # CUPS rounds sizes, so a near miss is the named size.
    named = with_size((*profile.media, *NAMED.values()), width, height)
    if named and max(abs(named.width - width), abs(named.height - height)) < 1 / 72:
        return named.name
    return f"{round(width, 5):g}x{round(height, 5):g}in"


def _read_tray(job: Translation, name: str, word: str) -> None:
    trays = job.profile.trays
    synonym = _TRAY_SYNONYMS.get(_bare(word), word)
    by_keyword = {keyword: tray for tray, keyword in tray_keywords(job.profile).items()}
    if tray := names.match(word, trays) or by_keyword.get(word) or names.match(synonym, trays):
        job.set(name, "tray", tray)
    elif word in _ANY or (not trays and synonym in ("main", "main-roll")):
        job.set(name, "tray", None)
    elif name not in job.vital:
        choices = map(names.keyword, trays) if name in ("inputslot", "manualfeed") else by_keyword
        remedy = choose_from(word, choices) if trays else "it has only one"
        job.ignore(name, f"the printer has no such tray; {remedy}", part=word)
