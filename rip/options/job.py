"""Options for the printer, the page and the order of pages."""

import re
from dataclasses import dataclass

from rip import values
from rip.media import Margins, Media, parse_margins, parse_media
from rip.records import setting

QUALITIES = ("draft", "normal", "best")
MAX_COPIES = 999
LAST_PAGE = 10**9


def _scale(value: object) -> str | float:
    word = str(value).strip().lower()
    if word in ("auto", "fit", "fill", "actual", "pixel"):
        return word
    if not word.endswith("%"):
        raise ValueError("choose from auto, fit, fill, actual, pixel, or a size such as 50%")
    return values.percent(1, 10000)(word) / 100


def _page_range(value: object) -> range:
    match = re.fullmatch(r"(\d{0,9})(-?)(\d{0,9})", str(value).replace(" ", ""))
    if match and (match[1] or match[3]):
        first = int(match[1] or 1)
        last = int(match[3] or LAST_PAGE) if match[2] else first
        if 1 <= first <= last and (match[2] or not match[3]):
            return range(first, last + 1)
    raise ValueError("give pages from 1 and rising ranges, such as 1-3,7,10-")


@dataclass(frozen=True)
class PrinterOptions:
    quality: str = setting(
        "normal",
        values.choice(*QUALITIES),
        "draft, normal or best: the profile's resolution and halftone for each",
    )
    dpi: values.Resolution | None = setting(
        None, values.resolution, "dots per inch, as 600 or 240x216 (default: the profile's)"
    )
    color: str | None = setting(
        None, values.choice("gray", "cmyk"), "gray or cmyk (default: the profile's)", "MODE"
    )
    duplex: str = setting(
        "off", values.choice("off", "long", "short"), "off, long or short: the bound edge", "EDGE"
    )
    tray: str | None = setting(None, values.text, "a tray that the profile names", "NAME")
    title: str | None = setting(None, values.text, "the job's name (default: the first input's)")
    feed: str = setting(
        "sheet",
        values.choice("sheet", "continuous", "roll"),
        "escp: the paper is a sheet, continuous forms, or a roll",
        "{sheet,continuous,roll}",
    )
    direction: str = setting(
        "uni",
        values.choice("uni", "bi"),
        "escp: print one way (uni; aligns better) or both ways (bi; faster)",
        "{uni,bi}",
    )
    screening: str = setting(
        "auto",
        values.choice("auto", "printer", "rip"),
        "ps: who screens; auto leaves spot screens to the printer",
        "{auto,printer,rip}",
    )
    ps_level: int = setting(2, values.integer(2, 3), "ps: the language level", "{2,3}")
    accurate_screens: bool = setting(
        False, values.boolean, "ps: ask the printer for AccurateScreens"
    )
    workers: int | None = setting(
        None, values.integer(1, 64), "threads or processes to use (default: one to a core)", "N"
    )


# A back end lists those of these that it obeys; the others are refused.
BACKEND_OPTIONS = ("feed", "direction", "screening", "ps_level", "accurate_screens")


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
        values.choice("auto", "portrait", "landscape"),
        "auto (turn what fits better turned), portrait or landscape",
        "WAY",
    )


@dataclass(frozen=True)
class OrderOptions:
    pages: tuple[range, ...] | None = setting(
        None, values.list_of(_page_range), "such as 1-3,7,10-, counted through all inputs"
    )
    page_set: str = setting(
        "all",
        values.choice("all", "odd", "even"),
        "odd or even ones of the chosen pages, for two-sided printing by hand",
        "{all,odd,even}",
    )
    reverse: bool = setting(False, values.boolean, "last page first")
    copies: int = setting(1, values.integer(1, MAX_COPIES), "how many copies", "N")
    collate: bool = setting(True, values.boolean, "keep each copy together (the default)")
