"""Options for the paper, and where pages lie on it."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

from rip.model.media import Margins, Media, parse_margins
from rip.model.stock import parse_media_or_roll
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.parsers import Whole
from rip.support.records import record
from rip.support.spelling import flag

NUMBERS_UP = (1, 2, 4, 6, 9, 16)
NUMBER_UP_ORDERS = ("lrtb", "lrbt", "rltb", "rlbt", "tblr", "tbrl", "btlr", "btrl")
BORDERS = ("none", "single", "single-thick", "double", "double-thick")
# In the order of their quarter turns, counter-clockwise.
ORIENTATIONS = ("portrait", "landscape", "reverse-portrait", "reverse-landscape")
# Across and down, from -1 to 1.
ANCHORS = {
    "top-left": (-1, -1), "top": (0, -1), "top-right": (1, -1),
    "left": (-1, 0), "center": (0, 0), "right": (1, 0),
    "bottom-left": (-1, 1), "bottom": (0, 1), "bottom-right": (1, 1),
}  # fmt: skip
MAX_POSTER_SHEETS = 20  # each way


class Measure(NamedTuple):
    """A scale as a width, as pixels to the inch, or as a share of the size that fits."""

    amount: float
    unit: Literal["in", "ppi", "fit"]


def _scale(value: object) -> str | float | Measure:
    word = str(value).strip().lower()
    if word in ("auto", "fit", "fill", "actual", "pixel"):
        return word
    if word.endswith("%"):
        return parsers.percent(1, 10000)(word) / 100
    if word.endswith("%fit"):
        return Measure(parsers.percent(1, 2000)(word.removesuffix("fit")) / 100, "fit")
    if word.endswith(("ppi", "dpi")):
        return Measure(parsers.number(1, 10000)(word[:-3]), "ppi")
    with contextlib.suppress(ValueError):
        if (width := parsers.length(word)) >= 0.01:
            return Measure(width, "in")
    raise ValueError(
        "choose from auto, fit, fill, actual, pixel, or a size such as 50%, 10in or 300ppi"
    )


def _rotation(value: object) -> int:
    if str(value).strip() not in ("0", "90", "180", "270", "-90", "-180", "-270"):
        raise ValueError("choose from 0, 90, 180, 270")
    return int(str(value)) % 360


def _position(value: object) -> str | tuple[float, float]:
    if isinstance(value, list | tuple) or "," in str(value):
        lengths = parsers.list_of(parsers.signed_length)(value)
        if len(lengths) != 2:
            raise ValueError("give two lengths, from the paper's left and top, such as 20mm,30mm")
        return lengths[0], lengths[1]
    return parsers.choice(*ANCHORS)(str(value).lower().replace("centre", "center"))


def _crop(value: object) -> str | Margins | None:
    word = str(value).strip().lower()
    if word in ("auto", "true"):
        return "auto"
    if word == "label":
        return word
    if word in ("none", "off", "false"):
        return None
    try:
        return parse_margins(value)
    except ValueError:
        raise ValueError(
            "give auto, label, none, a length, or four: left,top,right,bottom"
        ) from None


def _number_up(value: object) -> int:
    return int(parsers.choice(*map(str, NUMBERS_UP))(value))


def _signature(value: object) -> int:
    if (pages := parsers.integer(4, 1000)(value)) % 4:
        raise ValueError("give a multiple of 4, as a folded sheet holds four pages")
    return pages


def _poster(value: object) -> str | tuple[int, int] | None:
    word = "x".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if (word := word.strip().lower()) in ("auto", "none"):
        return None if word == "none" else word
    match = re.fullmatch(r"([1-9]\d?) ?[x\u00d7] ?([1-9]\d?)", word)
    if not match or max(map(int, match.groups())) > MAX_POSTER_SHEETS:
        raise ValueError(
            f"give sheets across and down, such as 2x3, up to {MAX_POSTER_SHEETS} each; or auto"
        )
    return int(match[1]), int(match[2])


@record
class PageOptions:
    media: Media | None = setting(
        None,
        parse_media_or_roll,
        "a4, letter, ..., 100x150mm, 8.5x5.5in, or image (default: a document's own size where"
        " the printer takes it, else the locale's)",
    )
    margins: Margins | None = setting(
        None, parse_margins, "10mm, or left,top,right,bottom; never less than the printer's own"
    )
    scale: str | float | Measure = setting(
        "auto",
        _scale,
        "auto (true size if it fits, else fit), fit, fill, actual, 50%, a width such as 10in,"
        " 300ppi, or pixel (one to a dot)",
    )
    orientation: str = setting(
        "auto",
        parsers.choice("auto", *ORIENTATIONS),
        "auto (turn what fits better turned), portrait, landscape, or reverse- either",
        "WAY",
    )
    rotate: int | None = setting(None, _rotation, "turn each page clockwise", "{0,90,180,270}")
    mirror: bool = setting(False, parsers.boolean, "flip each side left to right, for transfers")
    position: str | tuple[float, float] | None = setting(
        None,
        _position,
        "center (the default), top, top-left, ..., or 20mm,30mm from the paper's corner; -1mm,0mm"
        " nudges to the left",
        "PLACE",
    )
    crop: str | Margins | None = setting(
        None,
        _crop,
        "auto takes the labels out of an office page, or else trims white surroundings; label takes"
        " only clear labels (the default on label printers); none; or lengths, as for --margins",
    )
    number_up: int = setting(1, _number_up, "pages to a side", "{1,2,4,6,9,16}")
    number_up_order: str = setting(
        "lrtb",
        parsers.choice(*NUMBER_UP_ORDERS),
        "lrtb (left to right, then top to bottom), tblr, rltb, ...",
        "ORDER",
    )
    page_border: str = setting(
        "none", parsers.choice(*BORDERS), f"a line round each page: {', '.join(BORDERS)}", "LINE"
    )
    booklet: bool = setting(False, parsers.boolean, "two pages to a side, in the order for folding")
    signature: int | None = setting(
        None, _signature, "a booklet in sections of N pages, each folded by itself", "N"
    )
    poster: str | tuple[int, int] | None = setting(
        None,
        _poster,
        "spread each page over sheets: 2x3 is two across and three down; auto is as many as its"
        " size takes",
        "AxD",
    )
    overlap: float = setting(
        10 / 25.4, parsers.length, "how much a poster's sheets share (10mm)", "LENGTH"
    )

    def __post_init__(self) -> None:
        if self.poster and (self.booklet or self.number_up > 1):
            other = flag("booklet") if self.booklet else flag("number_up")
            raise UsageError(
                f"a poster has one page to many sheets; leave out {flag('poster')} or {other}",
                option="poster",
            )
        if self.signature and not self.booklet:
            raise UsageError(
                f"{flag('signature')} divides a booklet; leave out it or {flag('booklet', False)}",
                option="signature",
            )
        if self.booklet and self.number_up > 2:
            raise UsageError(
                f"a booklet has two pages to a side; leave out {flag('number_up')}",
                option="number_up",
            )

    @property
    def landscape(self) -> bool:
        return self.orientation.endswith("landscape")

    @property
    def pages_to_a_side(self) -> int:
        return 2 if self.booklet else self.number_up

    @property
    def rearranges(self) -> bool:
        """Whether more is asked than a size and a quarter turn for one page on each side."""
        crop = self.crop != "label" and self.crop  # most pages are left as they are
        asked = (self.rotate, self.mirror, self.position, crop, self.poster)
        reverse = self.orientation.startswith("reverse")
        return any(asked) or reverse or self.pages_to_a_side > 1 or self.page_border != "none"


def implied_duplex(
    chosen: Mapping[str, Any], given: Mapping[str, Any], has_duplex: bool
) -> dict[str, str]:
    """A booklet is two-sided and a poster is not, whatever the printer's usual way."""
    if "duplex" in given or not has_duplex:
        return {}
    if chosen.get("booklet"):
        return {"duplex": "short"}
    return {"duplex": "off"} if chosen.get("poster") else {}


class PageChoices(TypedDict, total=False):
    media: str | None
    margins: str | Sequence[str] | None
    scale: str | None
    orientation: str | None
    rotate: Whole
    mirror: bool | None
    position: str | Sequence[str] | None
    crop: str | Sequence[str] | None
    number_up: Whole
    number_up_order: str | None
    page_border: str | None
    booklet: bool | None
    signature: Whole
    poster: str | tuple[int, int] | None
    overlap: str | None
