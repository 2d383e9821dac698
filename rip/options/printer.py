"""Options for the printer."""

from typing import TypedDict

from rip.model.resolution import Resolution, parse_resolution
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import Number, Whole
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
    workers: int | None = setting(
        None, parsers.integer(1, 64), "threads or processes to use (default: one to a core)", "N"
    )
    # Drivers offer these two, and the pipeline obeys them as well.
    feed: str = "sheet"
    screening: str = "auto"


class PrinterChoices(TypedDict, total=False):
    quality: str | None
    dpi: Whole | tuple[int, int]
    color: str | None
    duplex: str | None
    tray: str | None
    media_type: str | None
    title: str | None
    workers: Whole


class DriverChoices(TypedDict, total=False):
    """Only hints for type checkers, which cannot read the drivers' records.

    A new driver's options are checked and obeyed without a line here.
    """

    feed: str | None
    direction: str | None
    screening: str | None
    ps_level: Whole
    accurate_screens: bool | None
    darkness: Whole
    speed: Number
    tracking: str | None
    cut: str | None
    peel: bool | None
    ribbon: bool | None
    top_offset: str | None
    drawer: bool | None
