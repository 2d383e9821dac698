"""Options for halftoning."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

from rip.model.halftone_methods import METHODS
from rip.model.inks import INKS, OTHERS, per_ink
from rip.model.spot_functions import SpotFunction, parse_spot
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import Number, Whole
from rip.support.records import record

ANGLES = {"c": 15.0, "m": 75.0, "y": 0.0, "k": 45.0}
# Spot inks take the first of these that is free. Alone, they start with three that lie 30 degrees
# apart and clear of a mesh's threads; beside the process inks, with the widest gaps between those.
_SPOT_ANGLES = (22.5, 52.5, 82.5, 7.5, 37.5, 67.5, 30.0, 60.0, 15.0, 75.0, 45.0, 0.0)
_GAP_ANGLES = (30.0, 60.0)
_LAST_ANGLES = tuple(start + 7.5 * n for start in (3.75, 2.0, 5.5) for n in range(12))
PATTERN_SIZE = 4
UNSCREENED = "none"
_ALL_SPOT = dict.fromkeys(INKS, "spot")


@record
class HalftoneOptions:
    halftone: dict[str, str] = setting(
        _ALL_SPOT,
        per_ink(parsers.choice(*METHODS, UNSCREENED), _ALL_SPOT),
        f"one method, or one for each ink as k=spot,y=bayer: {', '.join(METHODS)}; or none, for"
        " plates as 8-bit gray files",
        "METHOD",
    )
    lpi: float | None = setting(
        None, parsers.number(2, 600), "spot: lines per inch (default: to suit the resolution)"
    )
    angle: dict[str, float] = setting(
        ANGLES,
        per_ink(parsers.number(-360, 360), ANGLES),
        "spot: degrees counter-clockwise, as 45 or c=15,m=75,y=0,k=45 (the default); a spot ink"
        " goes by its name",
    )
    spot: str | SpotFunction = setting(
        "round", parse_spot, "spot: the dot's shape; `rip screen --help` lists them", "SHAPE"
    )
    threshold: float = setting(
        0.5, parsers.fraction, "threshold: ink above this coverage (default: 0.5)", "0..1"
    )
    size: int | None = setting(
        None,
        parsers.integer(2, 16),
        "the matrix's side. bayer: 2, 3, 4, 6, 8, 12 or 16 (the default); clustered: 3 or 8 (the"
        " default); pattern: 2 to 16 (default: 4)",
        "N",
    )
    matrix: Any = setting(
        None, parsers.path_or_rows, "matrix: a text or image file; low values ink first", "FILE"
    )
    kernel: str | None = setting(
        None,
        parsers.text,
        "diffusion: your own weights, as '* 7 / 3 5 1' or '* 1 1 / 1 1 1 / 1 : 8', or a file",
        "WEIGHTS",
    )
    serpentine: bool = setting(
        True, parsers.boolean, "diffusion: run alternate rows backwards (the default)"
    )
    threshold_noise: float | None = setting(
        None, parsers.fraction, "diffusion: noise on the threshold, against worms", "0..1"
    )
    weight_noise: float = setting(0.0, parsers.fraction, "diffusion: noise on the weights", "0..1")
    seed: int = setting(0, parsers.integer(0, 2**31 - 1), "picks another run of noise", "N")

    @property
    def dots_per_pixel(self) -> int:
        """With `--scale pixel`: patterning turns each pixel into a whole cell."""
        return (self.size or PATTERN_SIZE) if "pattern" in self.halftone.values() else 1

    @property
    def unscreened(self) -> bool:
        return UNSCREENED in self.halftone.values()

    def with_spots(self, keys: Sequence[str], process: str) -> "HalftoneOptions":
        """With a method and an angle for each of these inks, which print beside `process`."""
        methods = {ink: self.halftone[ink] for ink in INKS}
        angles = {ink: self.angle[ink] for ink in INKS}
        taken = {self.angle[ink] % 90 for ink in (*process, *keys) if ink in self.angle}
        order = dict.fromkeys((*(_GAP_ANGLES if process else ()), *_SPOT_ANGLES, *_LAST_ANGLES))
        free = (angle for angle in order if angle not in taken)
        for key in keys:
            methods[key] = self.halftone.get(key, self.halftone.get(OTHERS, "spot"))
            angle = self.angle.get(key, self.angle.get(OTHERS))
            angles[key] = next(free) if angle is None else angle
        return replace(self, halftone=methods, angle=angles)

    def stagger(self, ink: str) -> str:
        """The process ink whose offset an ink has, so that light tints lie side by side."""
        return INKS[list(self.halftone).index(ink) % len(INKS)] if ink not in [*INKS] else ink


def implied_method(given: Mapping[str, Any]) -> dict[str, Any]:
    """A setting that only one kind of method has asks for that method, unless one is named."""
    for names, method in (
        (("matrix",), "matrix"),
        (("kernel",), "floyd-steinberg"),
        (("threshold",), "threshold"),
        (("lpi", "angle", "spot"), "spot"),
    ):
        if any(name in given for name in names):
            return {"halftone": dict.fromkeys((*INKS, OTHERS), method)}
    return {}


class HalftoneChoices(TypedDict, total=False):
    halftone: str | Mapping[str, str] | None
    lpi: Number
    angle: Number | Mapping[str, float]
    spot: str | Callable[[float, float], float] | None
    threshold: Number
    size: Whole
    matrix: Any
    kernel: str | None
    serpentine: bool | None
    threshold_noise: Number
    weight_noise: Number
    seed: Whole
