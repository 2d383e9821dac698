"""The PPD's names for our choices. The PPD writer and the filter both go by these."""

import functools
import re
from collections.abc import Iterable, Mapping

from rip.model.halftone_methods import METHODS
from rip.model.media import Media
from rip.model.spot_functions import SHAPES
from rip.options import FILE_OPTIONS, GROUPS, OPTIONS
from rip.support import parsers
from rip.support.checked_fields import Setting, settings_of

PPD_FORMAT = 2
FILTER = "rip-cups-filter"
PAGE_SIZES = {
    "letter": "Letter", "legal": "Legal", "executive": "Executive", "ledger": "Tabloid",
    "statement": "Statement", "folio": "FanFoldGermanLegal", "com10": "Env10",
    "monarch": "EnvMonarch", "fanfold-us": "11x14.875Rotated", "fanfold-german": "FanFoldGerman",
    "a0": "A0", "a1": "A1", "a2": "A2", "a3": "A3", "a4": "A4", "a5": "A5", "a6": "A6",
    "b4": "ISOB4", "b5": "ISOB5", "jis-b4": "B4", "jis-b5": "B5",
    "dl": "EnvDL", "c5": "EnvC5", "c6": "EnvC6",
}  # fmt: skip
DUPLEX = {"off": "None", "long": "DuplexNoTumble", "short": "DuplexTumble"}
QUALITIES = {"draft": "Draft", "normal": "Normal", "best": "High"}
AUTOMATIC = "Auto"
YES = ("true", "yes", "on")
# Elsewhere `Auto` leaves an option to the queue and the profile.
AUTO_IS_A_CHOICE = ("crop", "poster")
PLAIN_NAMES = {"halftone": "halftone", "spot": "spot", "text_tone": "text-tone", "crop": "crop"}
_JOB_GROUPS = ("printer", "page", "order", "source", "halftone", "tone", "line_art", "color")


def page_size_name(media: Media) -> str:
    return PAGE_SIZES.get(media.name, f"w{round(media.width * 72)}h{round(media.height * 72)}")


def keyword(name: str) -> str:
    """`blue-noise` as `BlueNoise`: only letters and digits are safe everywhere."""
    return "".join(c for c in name.title() if c.isascii() and c.isalnum())[:40] or "Other"


def match(word: str, choices: Iterable[str]) -> str | None:
    return next((c for c in choices if keyword(c).lower() == keyword(word).lower()), None)


@functools.cache  # each job asks for every option's
def own_name(option: str) -> str:
    return "Rip" + keyword(option)


def is_for_jobs(option: str) -> bool:
    """Whether a job may set it. Whoever prints must not make the spooler read a file."""
    if option not in OPTIONS:  # a driver's own
        return True
    names_file = OPTIONS[option].parse in (parsers.path, parsers.path_or_rows)
    if names_file or option in (*FILE_OPTIONS, "title", "workers", "input_format"):
        return False
    return any(option in settings_of(GROUPS[key]) for key in _JOB_GROUPS)


def choices_of(option: str, settings: Mapping[str, Setting] = OPTIONS) -> list[str]:
    """The words that an option takes, where there is a list of them."""
    setting = settings[option]
    if setting.parse is parsers.boolean:
        return ["true", "false"]
    if listed := re.fullmatch(r"\{(.+)\}", setting.metavar or ""):
        return listed[1].split(",")
    if span := re.fullmatch(r"(\d\d?)\.\.(\d\d?)", setting.metavar or ""):
        return [str(n) for n in range(int(span[1]), int(span[2]) + 1)]
    return {"halftone": list(METHODS), "spot": list(SHAPES)}.get(option, [])
