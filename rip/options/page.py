"""Options for the paper, and where a page lies on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from rip.model.media import Margins, Media, parse_margins, parse_media
from rip.support import parsers
from rip.support.checked_fields import setting


def _scale(value: object) -> str | float:
    word = str(value).strip().lower()
    if word in ("auto", "fit", "fill", "actual", "pixel"):
        return word
    if not word.endswith("%"):
        raise ValueError("choose from auto, fit, fill, actual, pixel, or a size such as 50%")
    return parsers.percent(1, 10000)(word) / 100


@dataclass(frozen=True)
class PageOptions:
    media: Media | None = setting(
        None,
        parse_media,
        "a4, letter, ..., 100x150mm, 8.5x5.5in, or image (default: a document's own size where"
        " the printer takes it, else the locale's)",
    )
    margins: Margins | None = setting(
        None, parse_margins, "10mm, or left,top,right,bottom; never less than the printer's own"
    )
    scale: str | float = setting(
        "auto",
        _scale,
        "auto (true size if it fits, else fit), fit, fill, actual, 50%, or pixel (one to a dot)",
    )
    orientation: str = setting(
        "auto",
        parsers.choice("auto", "portrait", "landscape"),
        "auto (turn what fits better turned), portrait or landscape",
        "WAY",
    )


class PageChoices(TypedDict, total=False):
    media: str | None
    margins: str | Sequence[str] | None
    scale: str | None
    orientation: str | None
