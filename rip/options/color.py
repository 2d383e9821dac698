"""Options for turning colours into ink amounts."""

from dataclasses import dataclass

from rip import values
from rip.records import setting

INTENTS = ("perceptual", "relative", "saturation", "absolute")  # in ICC's order
INK_LIMIT = 280.0


@dataclass(frozen=True)
class ColorOptions:
    black_generation: float = setting(
        100.0, values.percent(0, 100), "how much of a colour's gray black takes (100)", "PERCENT"
    )
    black_start: float = setting(
        0.0, values.percent(0, 99), "no black in colours with less gray than this (0)", "PERCENT"
    )
    under_color_removal: float = setting(
        100.0, values.percent(0, 100), "how far C, M and Y give way to black (100)", "PERCENT"
    )
    ink_limit: float | None = setting(
        None,
        values.percent(100, 400),
        f"the most that all inks add up to ({INK_LIMIT:g}; unless it is set, CMYK input and ICC"
        " profiles keep their own)",
        "PERCENT",
    )
    icc: str | None = setting(None, values.path, "the printer's ICC profile, or none", "FILE")
    intent: str = setting(
        "perceptual", values.choice(*INTENTS), f"with --icc: {', '.join(INTENTS)}"
    )
    black_point_compensation: bool = setting(
        True, values.boolean, "with --icc: map the darkest source to the darkest print (on)"
    )
