"""Options for turning colours into ink amounts."""

from typing import TypedDict

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import File, Number
from rip.support.records import record

INTENTS = ("perceptual", "relative", "saturation", "absolute")  # in ICC's order
INK_LIMIT = 280.0


@record
class ColorOptions:
    black_generation: float = setting(
        100.0, parsers.percent(0, 100), "how much of a colour's gray black takes (100)", "PERCENT"
    )
    black_start: float = setting(
        0.0, parsers.percent(0, 99), "no black in colours with less gray than this (0)", "PERCENT"
    )
    under_color_removal: float = setting(
        100.0, parsers.percent(0, 100), "how far C, M and Y give way to black (100)", "PERCENT"
    )
    ink_limit: float | None = setting(
        None,
        parsers.percent(100, 400),
        f"the most that all inks add up to ({INK_LIMIT:g}; unless it is set, CMYK input and ICC"
        " profiles keep their own)",
        "PERCENT",
    )
    icc: str | None = setting(None, parsers.path, "the printer's ICC profile, or none", "FILE")
    intent: str = setting(
        "perceptual", parsers.choice(*INTENTS), f"with --icc: {', '.join(INTENTS)}"
    )
    black_point_compensation: bool = setting(
        True, parsers.boolean, "with --icc: map the darkest source to the darkest print (on)"
    )


class ColorChoices(TypedDict, total=False):
    black_generation: Number
    black_start: Number
    under_color_removal: Number
    ink_limit: Number
    icc: File
    intent: str | None
    black_point_compensation: bool | None
