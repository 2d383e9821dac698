"""Options for tone, and a profile's description of its printer's dot."""

from collections.abc import Mapping
from typing import TypedDict

from rip.model.inks import INKS, OTHERS, per_ink
from rip.model.resolution import MAX_DPI
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import File, Number
from rip.support.records import record

_NO_GAIN = dict.fromkeys(INKS, 0.0)


@record
class ToneOptions:
    tone: str = setting(
        "auto",
        parsers.path,
        "auto (your calibration, else allow for the printer's dot size), linear (coverage is"
        " 1 - gray), or a calibration file",
    )
    brightness: float = setting(0.0, parsers.percent(-100, 100), "above 0 is lighter", "-100..100")
    contrast: float = setting(0.0, parsers.percent(-100, 100), "above 0 is harder", "-100..100")
    gamma: float = setting(1.0, parsers.number(0.1, 10), "above 1 lightens the middle tones")
    sharpen: float = setting(0.0, parsers.percent(0, 500), "unsharp mask; try 100", "PERCENT")
    toner_save: float = setting(
        0.0, parsers.percent(0, 90), "leave out this share of all dots, in text too", "PERCENT"
    )
    dot_gain: dict[str, float] = setting(
        _NO_GAIN,
        per_ink(parsers.percent(0, 45), _NO_GAIN),
        "allow for a press whose 50 % tint gains this many points, as 22 or k=22,gold=18",
        "POINTS",
    )
    drop_dot: float = setting(
        0.0, parsers.percent(0, 50), "clear tints whose coverage is below this", "PERCENT"
    )
    min_dot: float = setting(0.0, parsers.percent(0, 50), "the lightest tint's coverage", "PERCENT")
    max_dot: float = setting(
        100.0, parsers.percent(50, 100), "the darkest tint's coverage; solid stays solid", "PERCENT"
    )

    def gain_of(self, ink: str) -> float:
        return self.dot_gain.get(ink, self.dot_gain.get(OTHERS, 0.0))


@record
class Dot:
    """A profile's `[dot]` table. The keys are described in docs/profiles.md."""

    diameter: float | None = setting(None, parsers.length)
    pitches: float | None = setting(None, parsers.number(0.5, 4))
    engine_dpi: int | None = setting(None, parsers.integer(10, MAX_DPI))
    optical_gain: float = setting(1.7, parsers.number(1, 4))
    solid_density: float = setting(1.4, parsers.number(0.3, 3))
    assumed: bool = setting(True, parsers.boolean)

    def __post_init__(self) -> None:
        if bool(self.diameter) == bool(self.pitches):
            raise ValueError("the size is not clear; give either diameter or pitches")
        if self.diameter and self.diameter > 1 / 25.4:
            raise ValueError("the diameter is over 1mm; check its unit")


class ToneChoices(TypedDict, total=False):
    tone: File
    brightness: Number
    contrast: Number
    gamma: Number
    sharpen: Number
    toner_save: Number
    dot_gain: Number | Mapping[str, float]
    drop_dot: Number
    min_dot: Number
    max_dot: Number
