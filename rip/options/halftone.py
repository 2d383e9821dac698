"""Options for halftoning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from rip.model.halftone_methods import METHODS
from rip.model.inks import INKS, per_ink
from rip.model.spot_functions import SpotFunction, parse_spot
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import Number, Whole

ANGLES = {"c": 15.0, "m": 75.0, "y": 0.0, "k": 45.0}
PATTERN_SIZE = 4
_ALL_SPOT = dict.fromkeys(INKS, "spot")


@dataclass(frozen=True)
class HalftoneOptions:
    halftone: dict[str, str] = setting(
        _ALL_SPOT,
        per_ink(parsers.choice(*METHODS), _ALL_SPOT),
        f"one method, or one for each ink as k=spot,y=bayer: {', '.join(METHODS)}",
        "METHOD",
    )
    lpi: float | None = setting(
        None, parsers.number(2, 600), "spot: lines per inch (default: to suit the resolution)"
    )
    angle: dict[str, float] = setting(
        ANGLES,
        per_ink(parsers.number(-360, 360), ANGLES),
        "spot: degrees counter-clockwise, as 45 or c=15,m=75,y=0,k=45 (the default)",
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


def implied_method(given: Mapping[str, Any]) -> dict[str, Any]:
    """A setting that only one kind of method has asks for that method, unless one is named."""
    for names, method in (
        (("matrix",), "matrix"),
        (("kernel",), "floyd-steinberg"),
        (("threshold",), "threshold"),
        (("lpi", "angle", "spot"), "spot"),
    ):
        if any(name in given for name in names):
            return {"halftone": dict.fromkeys(INKS, method)}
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
