"""Options for the printer."""

from typing import TypedDict

from rip.model.resolution import Resolution, parse_resolution
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import Whole
from rip.support.records import record

QUALITIES = ("draft", "normal", "best")
COLORS = ("gray", "cmyk", "black-red")  # that a printer may have


@record
class PrinterOptions:
    quality: str = setting(
        "normal",
        parsers.choice(*QUALITIES),
        "draft, normal or best: the profile's resolution and halftone for each",
    )
    dpi: Resolution | None = setting(
        None, parse_resolution, "dots per inch, as 600 or 240x216 (default: the profile's)"
    )
    color: str | None = setting(
        None,
        parsers.choice(*COLORS, "separations"),
        "gray, cmyk, black-red, or separations: in files, spot inks get plates too (default: the"
        " profile's)",
        "MODE",
    )
    duplex: str = setting(
        "off", parsers.choice("off", "long", "short"), "off, long or short: the bound edge", "EDGE"
    )
    tray: str | None = setting(None, parsers.text, "a tray that the profile names", "NAME")
    media_type: str | None = setting(
        None, parsers.text, "a kind of paper that the printer names, such as transparency", "TYPE"
    )
    title: str | None = setting(None, parsers.text, "the job's name (default: the first input's)")
    feed: str = setting(
        "sheet",
        parsers.choice("sheet", "continuous", "roll"),
        "escp: the paper is a sheet, continuous forms, or a roll",
        "{sheet,continuous,roll}",
    )
    direction: str = setting(
        "uni",
        parsers.choice("uni", "bi"),
        "escp: print one way (uni; aligns better) or both ways (bi; faster)",
        "{uni,bi}",
    )
    screening: str = setting(
        "auto",
        parsers.choice("auto", "printer", "rip"),
        "ps: who screens; auto leaves spot screens to the printer",
        "{auto,printer,rip}",
    )
    ps_level: int = setting(2, parsers.integer(2, 3), "ps: the language level", "{2,3}")
    accurate_screens: bool = setting(
        False, parsers.boolean, "ps: ask the printer for AccurateScreens"
    )
    darkness: int | None = setting(
        None, parsers.integer(0, 30), "zpl: the head's heat (default: the printer's)", "0..30"
    )
    speed: int | None = setting(
        None, parsers.integer(1, 14), "zpl: inches a second (default: the printer's)", "1..14"
    )
    tracking: str | None = setting(
        None,
        parsers.choice("gap", "mark", "continuous"),
        "zpl: labels part at a gap or a black mark, or the media is continuous (default: the"
        " printer's)",
        "{gap,mark,continuous}",
    )
    cut: str = setting(
        "page",
        parsers.choice("page", "job", "none"),
        "escpos: cut after each page, after the job, or not at all",
        "{page,job,none}",
    )
    workers: int | None = setting(
        None, parsers.integer(1, 64), "threads or processes to use (default: one to a core)", "N"
    )


# A back end lists those of these that it obeys; the others are refused.
BACKEND_OPTIONS = (
    "feed", "direction", "screening", "ps_level", "accurate_screens", "darkness", "speed",
    "tracking", "cut",
)  # fmt: skip


class PrinterChoices(TypedDict, total=False):
    quality: str | None
    dpi: Whole | tuple[int, int]
    color: str | None
    duplex: str | None
    tray: str | None
    media_type: str | None
    title: str | None
    feed: str | None
    direction: str | None
    screening: str | None
    ps_level: Whole
    accurate_screens: bool | None
    darkness: Whole
    speed: Whole
    tracking: str | None
    cut: str | None
    workers: Whole
