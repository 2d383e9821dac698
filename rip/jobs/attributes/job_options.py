"""Turns a job's attributes, in PPD or IPP spelling, into our options.

A PPD option wins over its IPP twin, whatever their order, as in `cupsMarkOptions`: the scheduler
adds the queue's defaults to a job under their IPP names.
"""

import contextlib
import re
from collections.abc import Collection, Mapping
from typing import Any

from rip.jobs.attributes import names, page_handling
from rip.jobs.attributes.paper import read_paper
from rip.jobs.attributes.translation import Translation
from rip.jobs.job import settle_job
from rip.jobs.profile import Profile
from rip.jobs.registry import find_driver
from rip.model.resolution import parse_resolution
from rip.options import OPTIONS
from rip.support import parsers
from rip.support.errors import UsageError, nearest

SIDES = {"one-sided": "off", "two-sided-long-edge": "long", "two-sided-short-edge": "short"}
QUALITIES = {"3": "draft", "4": "normal", "5": "best"}
_DUPLEX = {ppd.lower(): ours for ours, ppd in names.DUPLEX.items()} | SIDES
_DUPLEX |= {"false": "off", "off": "off", "true": "long", "on": "long"}
_QUALITY = QUALITIES | {"high": "best"} | {quality: quality for quality in names.QUALITIES}
_COARSEST_SCREEN = 20  # below this, CUPS's `lpi` means lines of text
# What no printer of ours can do: the values that ask for nothing, and what to do instead.
_BEYOND_US = {
    "finishings": (("3", "none"), "this printer has no finisher"),
    "outputbin": (("auto", "default", "facedown", "faceup"), "choose the bin on the printer"),
    "output-bin": (("auto", "default", "face-down", "face-up"), "choose the bin on the printer"),
    "hue": (("0",), "change the colours before printing"),
    "saturation": (("100",), "change the colours before printing"),
    "page-label": ((), "put the label in the document itself"),
    "booklet-signature": (("-1",), "print each signature as a job of its own"),
    "columns": (("1",), "use number-up=2"),
    "prettyprint": (("false", "no", "off"), "format the text first, as with enscript or pr"),
}


def translate(
    profile: Profile,
    attributes: Mapping[str, str],
    usual: Mapping[str, Any],
    done: Collection[str] = (),
    content: page_handling.Content = "other",
) -> Translation:
    """The options for a job, laid over the `usual` ones. Names that are for others are passed over.

    `done` names what an earlier filter has applied. A raster's headers choose the paper unless
    the job does.
    """
    job = Translation(profile, {name: v for name, v in attributes.items() if name not in done})
    read_paper(job)
    _read_printer(job)
    _read_tone_and_text(job)
    page_handling.read_gathering(job)
    page_handling.read_size(job)
    page_handling.read_orientation(job, content)
    page_handling.read_margins(job, job.options.get("media") or usual.get("media"))
    page_handling.read_order(job)
    _read_own(job)
    _name_misspellings(job)
    for name, (nothing, remedy) in _BEYOND_US.items():
        if job.first(name)[1] not in ("", *nothing):
            job.ignore(name, remedy)
    is_booklet = job.options.get("booklet") or attributes.get("booklet", "").lower() in names.YES
    if profile.duplex and is_booklet and attributes.get("page-set", "all") == "all":
        job.options["duplex"] = "short"
    elif profile.duplex and job.is_on("ripposter"):
        job.options["duplex"] = "off"
    if content.endswith("raster") and not profile.fits_to_head:
        job.options.setdefault("media", None)
    options = {name: v for name, v in {**usual, **job.options}.items() if v is not None}
    if _quality_sets_dpi(profile, options, usual):
        options.pop("dpi", None)
    job.options = options
    return job


def color_of(profile: Profile) -> str | None:
    """What a client gets that asks for colour, if the printer has any."""
    return next((color for color in ("cmyk", "black-red") if color in profile.colors), None)


def _quality_sets_dpi(profile: Profile, options: dict[str, Any], usual: Mapping[str, Any]) -> bool:
    """Dialogs send every default back, so an untouched resolution must not overrule the quality."""
    if "dpi" not in options:
        return False
    old, new = (given.get("quality", "normal") for given in (usual, options))
    with contextlib.suppress(UsageError):
        of_old = settle_job(profile.device, profile, {"quality": old}, "").dpi
        usual_dpi = parse_resolution(usual.get("dpi") or of_old)
        if parse_resolution(options["dpi"]) == usual_dpi:
            has_own = new != "normal" and "dpi" in profile.quality.get(new, {})
            return has_own or (new != old and usual_dpi == of_old)
    return False


def _read_printer(job: Translation) -> None:
    name, word = job.first("duplex", "sides")
    if job.profile.duplex or word not in _DUPLEX:
        job.choose(name, "duplex", _DUPLEX if word in _DUPLEX or name == "duplex" else SIDES)
    elif _DUPLEX[word] != "off":
        job.ignore(name, "this printer has no duplex unit, so it prints on one side")

    name, word = job.first("resolution", "printer-resolution")
    if metric := re.fullmatch(r"(\d{1,5})(?:x(\d{1,5}))?dpcm?", word):
        word = "x".join(str(round(int(n or metric[1]) * 2.54)) for n in metric.groups())
    if name:
        across, _, down = word.removesuffix("dpi").partition("x")
        job.set(name, "dpi", f"{across}x{down or across}", vital=True)

    name, word = job.first("colormodel", "print-color-mode", "output-mode")
    if name and word != "auto":
        gray = any(part in word for part in ("gray", "grey", "mono", "black", "bi-level"))
        job.set(name, "color", "gray" if gray else color_of(job.profile) or "gray")

    name, word = job.first("cupsprintquality", "print-quality")
    job.choose(name, "quality", _QUALITY if word in _QUALITY else QUALITIES)


def _read_tone_and_text(job: Translation) -> None:
    if (percent := job.number("brightness")) is not None and percent != 100:
        job.set("brightness", "brightness", min(max(percent - 100, -100), 100))
    if (gamma := job.number("gamma")) is not None and gamma != 1000:
        if 100 <= gamma <= 10000:
            job.set("gamma", "gamma", gamma / 1000)
        else:
            job.ignore("gamma", "give a number from 100 to 10000, where 1000 changes nothing")
    if (pitch := job.number("cpi")) is not None:
        job.set("cpi", "cpi", pitch)
    if (lines := job.number("lpi")) is not None:
        job.set("lpi", "lines_per_inch" if lines < _COARSEST_SCREEN else "lpi", lines)
    if job.first("wrap")[0]:
        job.set("wrap", "wrap", job.is_on("wrap"))


def _read_own(job: Translation) -> None:
    """`RipTextTone` sets `--text-tone`, and so for every option. A few have plain names too."""
    settings = OPTIONS | find_driver(job.profile.device).settings
    for option in settings:
        own = names.own_name(option).lower()
        plain = names.PLAIN_NAMES.get(option, "")
        if own not in job.attributes and plain not in job.attributes:
            continue
        name = next((n for n in (own, plain) if job.first(n)[1] not in ("", "auto")), "")
        name = name or job.first(own, plain)[0]
        if not name:
            continue
        value = job.attributes[name].strip()
        if not names.is_for_jobs(option):
            job.ignore(name, "only the printer's administrator can set that")
        elif value.lower() in (*names.YES, "false") and settings[option].parse is parsers.boolean:
            job.set(name, option, value.lower() in names.YES)
        elif value.lower() != names.AUTOMATIC.lower() or option in names.AUTO_IS_A_CHOICE:
            job.set(name, option, names.match(value, names.choices_of(option, settings)) or value)
        else:
            job.options.setdefault(option, None)


def _name_misspellings(job: Translation) -> None:
    """Other unknown names may be for another filter, but these can only be for us."""
    options = (*OPTIONS, *find_driver(job.profile.device).settings)
    known = {names.own_name(option).lower(): names.own_name(option) for option in options}
    for name in job.attributes:
        if name.startswith("rip") and name not in known:
            close = nearest(name, list(known))
            job.ignore(
                name, f"did you mean {known[close]}?" if close else "rip has no such option here"
            )
