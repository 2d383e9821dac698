"""Paper sizes and margins, in inches."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from rip.support import parsers, system

# Programs round paper sizes to whole points or millimetres.
SAME_SIZE_INCHES = 3 / 72


class Media(NamedTuple):
    """A sheet as it is fed: `width` is across the printer. A custom size is named by its text."""

    name: str
    width: float
    height: float

    def has_size(self, width: float, height: float) -> bool:
        return max(abs(self.width - width), abs(self.height - height)) <= SAME_SIZE_INCHES


class Margins(NamedTuple):
    left: float = 0.0
    top: float = 0.0
    right: float = 0.0
    bottom: float = 0.0


_MILLIMETRES = {
    "a0": (841, 1189), "a1": (594, 841), "a2": (420, 594), "a3": (297, 420), "a4": (210, 297),
    "a5": (148, 210), "a6": (105, 148), "b4": (250, 353), "b5": (176, 250),
    "jis-b4": (257, 364), "jis-b5": (182, 257), "dl": (110, 220), "c5": (162, 229),
    "c6": (114, 162),
}  # fmt: skip
_INCHES = {
    "letter": (8.5, 11), "legal": (8.5, 14), "executive": (7.25, 10.5), "ledger": (11, 17),
    "statement": (5.5, 8.5), "folio": (8.5, 13), "com10": (4.125, 9.5), "monarch": (3.875, 7.5),
    "fanfold-us": (14.875, 11), "fanfold-german": (8.5, 12), "super-b": (13, 19),
}  # fmt: skip
NAMED = {name: Media(name, w / 25.4, h / 25.4) for name, (w, h) in _MILLIMETRES.items()} | {
    name: Media(name, w, h) for name, (w, h) in _INCHES.items()
}
_ALIASES = {
    "tabloid": "ledger", "us-letter": "letter", "half-letter": "statement", "a3+": "super-b",
}  # fmt: skip
# The sheet takes the size of each page, and has no margins.
IMAGE = Media("image", 0, 0)


def parse_media(value: object) -> Media:
    """A name, `image`, or a size such as `100x150mm` or `8.5x11-2/3in`."""
    if isinstance(value, Media):
        return value
    name = str(value).strip().lower()
    if name == IMAGE.name:
        return IMAGE
    if named := NAMED.get(_ALIASES.get(name, name)):
        return named
    if size := re.fullmatch(r"(.+)x(.+(in|mm|cm|pt))", name):
        width, height = parsers.length(size[1], size[3]), parsers.length(size[2])
        if size[3] == "in" and abs(height * 6 - round(height * 6)) < 0.025:
            height = round(height * 6) / 6  # forms come in sixths of an inch: 11.67 means 11 2/3
        if min(width, height) < 0.1:
            raise ValueError("give a sheet of at least 0.1 in each way")
        return Media(name, width, height)
    raise ValueError(f"give a size such as 100x150mm or 8.5x5.5in, or image, {', '.join(NAMED)}")


def custom_media(width: float, height: float) -> Media:
    return Media(f"{width:.4g}x{height:.4g}in", width, height)


def with_size(candidates: Iterable[Media], width: float, height: float) -> Media | None:
    return next((media for media in candidates if media.has_size(width, height)), None)


def parse_margins(value: object) -> Margins:
    """One length for all edges, or four: left, top, right, bottom."""
    if isinstance(value, Margins):
        return value
    lengths = parsers.list_of(parsers.length)(value)
    if len(lengths) not in (1, 4):
        raise ValueError("give one length, or four: left,top,right,bottom")
    return Margins(*lengths * (4 // len(lengths)))


def local_media() -> Media:
    """The paper that people use here: by $PAPERSIZE, then by the system's own settings."""
    named = NAMED.get(os.environ.get("PAPERSIZE", "").lower())
    return named or NAMED.get(system.paper_name(), NAMED["a4"])
