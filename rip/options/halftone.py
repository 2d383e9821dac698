"""Options for halftoning."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rip import values
from rip.halftone.catalogue import METHODS
from rip.halftone.spot_functions import SpotFunction, parse_spot
from rip.records import setting

ANGLES = {"c": 15.0, "m": 75.0, "y": 0.0, "k": 45.0}
PATTERN_SIZE = 4
_ALL_SPOT = dict.fromkeys(values.INKS, "spot")


@dataclass(frozen=True)
class HalftoneOptions:
    halftone: dict[str, str] = setting(
        _ALL_SPOT,
        values.per_ink(values.choice(*METHODS), _ALL_SPOT),
        f"one method, or one for each ink as k=spot,y=bayer: {', '.join(METHODS)}",
        "METHOD",
    )
    lpi: float | None = setting(
        None, values.number(2, 600), "spot: lines per inch (default: to suit the resolution)"
    )
    angle: dict[str, float] = setting(
        ANGLES,
        values.per_ink(values.number(-360, 360), ANGLES),
        "spot: degrees counter-clockwise, as 45 or c=15,m=75,y=0,k=45 (the default)",
    )
    spot: str | SpotFunction = setting(
        "round", parse_spot, "spot: the dot's shape; `rip screen --help` lists them", "SHAPE"
    )
    threshold: float = setting(
        0.5, values.fraction, "threshold: ink above this coverage (default: 0.5)", "0..1"
    )
    size: int | None = setting(
        None,
        values.integer(2, 16),
        "the matrix's side. bayer: 2, 3, 4, 6, 8, 12 or 16 (the default); clustered: 3 or 8 (the"
        " default); pattern: 2 to 16 (default: 4)",
        "N",
    )
    matrix: Any = setting(
        None, values.path_or_rows, "matrix: a text or image file; low values ink first", "FILE"
    )
    kernel: str | None = setting(
        None,
        values.text,
        "diffusion: your own weights, as '* 7 / 3 5 1' or '* 1 1 / 1 1 1 / 1 : 8', or a file",
        "WEIGHTS",
    )
    serpentine: bool = setting(
        True, values.boolean, "diffusion: run alternate rows backwards (the default)"
    )
    threshold_noise: float | None = setting(
        None, values.fraction, "diffusion: noise on the threshold, against worms", "0..1"
    )
    weight_noise: float = setting(0.0, values.fraction, "diffusion: noise on the weights", "0..1")
    seed: int = setting(0, values.integer(0, 2**31 - 1), "picks another run of noise", "N")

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
            return {"halftone": dict.fromkeys(values.INKS, method)}
    return {}
