"""Process and spot inks: their keys, their names, and how they look on a screen."""

import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple, TypeVar

from rip.support.parsers import Parser

T = TypeVar("T")
Color = tuple[int, int, int]  # sRGB

WHITE = (255, 255, 255)
LUMA = (19595, 38470, 7471)  # ITU-R BT.601 in 16 bits, as JPEG's own gray channel has it
INKS = "cmyk"
# sRGB of process inks and their overprints, by the sum of C = 1, M = 2 and Y = 4.
_CMY = (
    (255, 255, 255), (0, 174, 239), (236, 0, 140), (46, 49, 146),
    (255, 242, 0), (0, 166, 81), (237, 28, 36), (0, 0, 0),
)  # fmt: skip
# The same with K = 8. Three inks together are black, as a three-plane printer makes them.
OVERPRINTS = _CMY + ((0, 0, 0),) * 8
INK_COLORS = {"c": OVERPRINTS[1], "m": OVERPRINTS[2], "y": OVERPRINTS[4], "k": OVERPRINTS[8]}
INK_NAMES = {"c": "cyan", "m": "magenta", "y": "yellow", "k": "black"}
MAX_SPOTS = 32
OTHERS = "*"  # in a setting by ink, stands for the spot inks that it does not name
_KEY_LENGTH = 48
_CAST = 32  # levels between the channels of a colour that still looks neutral
_WORDS_OF_WHITE = {"white", "highlight", "hi", "top", "base", "underbase", "spot", "opaque", "ink"}
# A key may be a file's whole name, and Windows keeps the later ones for devices.
_RESERVED_KEYS = {*INKS, "con", "prn", "aux", "nul"} | {
    f"{port}{n}" for port in ("com", "lpt") for n in range(10)
}


class NamedInk(NamedTuple):
    """A spot ink as a document names it."""

    name: str
    color: Color  # of its solid


class SpotInk(NamedTuple):
    """A plate beyond the process inks."""

    key: str  # in file names and options; safe, and distinct within a job
    name: str  # the user's or the document's text
    color: Color  # of its solid
    in_document: bool = False  # a document paints with it, by `name`


def hex_color(color: Color) -> str:
    return "#" + bytes(color).hex()


def luminance(color: Color) -> float:
    """Near enough to tell the lighter of two colours, from 0 to 1."""
    weights = (0.2126, 0.7152, 0.0722)
    return float(sum(w * (level / 255) ** 2.2 for w, level in zip(weights, color, strict=True)))


def is_dark(color: Color) -> bool:
    """Too dark for clear inks to show on."""
    return luminance(color) < 0.1


def is_black(name: str, color: Color) -> bool:
    is_neutral = max(color) - min(color) <= _CAST
    return "black" in ink_key(name).split("-") or (is_neutral and luminance(color) < 0.03)


def is_named_white(name: str) -> bool:
    """A document shows its white ink in some colour that can be seen on a screen."""
    words = {word for word in ink_key(name).split("-") if not word.isdigit()}
    return bool(words & {"white", "highlight"}) and words <= _WORDS_OF_WHITE


def ink_key(name: str) -> str:
    """The name's letters and digits in lower case, with hyphens between its words."""
    lower = unicodedata.normalize("NFKC", name).lower()
    words = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in lower).split()
    return "-".join(words)[:_KEY_LENGTH].rstrip("-") or "spot"


def distinct_key(name: str, taken: Collection[str]) -> str:
    """A spot ink's key, numbered from 2 where it would be another ink's."""
    key = plain = ink_key(name)
    number = 1
    while key in taken or key in _RESERVED_KEYS:
        number += 1
        key = f"{plain}-{number}"
    return key


def per_ink(parse: Parser[T], defaults: Mapping[str, T]) -> Parser[dict[str, T]]:
    """One value for all inks, or `c=15,warm-orange=30`; an ink that is left out has its default."""

    def parse_inks(value: object) -> dict[str, T]:
        if isinstance(value, str) and "=" in value:
            value = dict(item.rpartition("=")[::2] for item in value.split(","))
        if not isinstance(value, Mapping):
            return dict.fromkeys((*INKS, OTHERS), parse(value))
        if not all(str(ink).strip() for ink in value):
            raise ValueError("give each value its ink, as in k=VALUE,c=VALUE")
        return {**defaults, **{ink_key(str(ink)): parse(item) for ink, item in value.items()}}

    return parse_inks
