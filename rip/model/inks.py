"""The process inks: their keys, their names, and how they look on a screen."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from rip.support.parsers import Parser, choice

T = TypeVar("T")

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


class NamedInk(NamedTuple):
    """A spot ink as a document names it."""

    name: str
    color: tuple[int, int, int]  # sRGB of its solid


class SpotInk(NamedTuple):
    """A plate beyond the process inks."""

    key: str  # in file names and options; safe, and distinct within a job
    name: str  # the user's or the document's text
    color: tuple[int, int, int]  # sRGB of its solid
    in_document: bool = False  # a document paints with it, by `name`


def per_ink(parse: Parser[T], defaults: Mapping[str, T]) -> Parser[dict[str, T]]:
    """One value for all inks, or `c=15,m=75`; an ink that is left out has its default."""

    def parse_inks(value: object) -> dict[str, T]:
        if isinstance(value, str) and "=" in value:
            value = dict(item.partition("=")[::2] for item in value.split(","))
        if not isinstance(value, Mapping):
            return dict.fromkeys(INKS, parse(value))
        return {**defaults, **{choice(*INKS)(ink): parse(item) for ink, item in value.items()}}

    return parse_inks
