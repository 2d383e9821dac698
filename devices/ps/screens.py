"""Our screens and tone curves, as PostScript for a printer that screens for itself."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from rip.halftone import geometry
from rip.jobs.job import Job
from rip.model.spot_functions import INVERTED, stretch

if TYPE_CHECKING:
    from rip.model.pages import Curve

_ABS = "abs exch abs exch"
_SIMPLE = "dup mul exch dup mul add 1 exch sub"
_HOLE = "1 sub dup mul exch 1 sub dup mul add 1 sub"
# Each takes x and y. A test holds them to `rip.model.spot_functions`.
SPOT_PROCEDURES = {
    "round": f"{_ABS} 2 copy add 1 le {{{_SIMPLE}}} {{{_HOLE}}} ifelse",
    "simple-dot": _SIMPLE,
    "diamond": f"{_ABS} 2 copy add 0.75 le {{{_SIMPLE}}} {{2 copy add 1.23 le"
    f" {{exch 0.85 mul add 1 exch sub}} {{{_HOLE}}} ifelse}} ifelse",
    "ellipse": f"{_ABS} 2 copy 4 mul exch 3 mul add 3 sub dup 0 lt"
    " {pop 0.75 div dup mul exch dup mul add 4 div 1 exch sub} {dup 1 gt"
    " {pop 1 exch sub 0.75 div dup mul exch 1 exch sub dup mul add 4 div 1 sub}"
    " {3 1 roll pop pop 0.5 exch sub} ifelse} ifelse",
    "ellipse-a": "dup mul 0.9 mul exch dup mul add 1 exch sub",
    "ellipse-b": "dup mul 0.625 mul exch dup mul add sqrt 1 exch sub",
    "ellipse-c": "dup mul exch dup mul 0.9 mul add 1 exch sub",
    "line": "exch pop abs neg",
    "line-x": "pop",
    "line-y": "exch pop",
    "square": f"{_ABS} 2 copy lt {{exch}} if pop neg",
    "cross": f"{_ABS} 2 copy gt {{exch}} if pop neg",
    "rhomboid": "abs exch abs 0.9 mul add 2 div",
    "cosine-dot": "180 mul cos exch 180 mul cos add 2 div",
    "double-dot": "360 mul sin exch 360 mul sin add 2 div",
    "double": "360 mul sin exch 180 mul sin add 2 div",
    "hoffmann-dot": "180 mul cos 0.9 mul exch 180 mul cos add 2 div",
    "hoffmann-square": "abs 0.9 mul exch abs add -2 div",
    "hoffmann-x-line": "abs exch abs 0.15 mul add -2 div",
    "hoffmann-y-line": "abs 0.15 mul exch abs add -2 div",
    "hoffmann-circle": "dup mul 0.9 mul exch dup mul add -2 div",
}
# A screen's angle is taken in device space, whose y axis may run either way.
_ON_PAPER = """\
% x y Device x y: a direction on paper, as the device has it
/Device { matrix defaultmatrix dtransform } bind def
/Length { dup mul exch dup mul add sqrt } bind def
% angle OnPaper angle
/OnPaper {
  dup cos 1 0 Device Length div exch sin 0 1 Device Length div Device exch atan
} bind def
/Handed { 1 0 Device 0 1 Device 3 1 roll mul 3 1 roll mul exch sub 0 lt {-1} {1} ifelse } bind def
% gray table Tone gray
/Tone { exch 1 exch sub 255 mul round cvi get 65535 div 1 exch sub } bind def"""


def spot_procedure(shape: str, period: float) -> str:
    body, factor = SPOT_PROCEDURES[shape.removeprefix(INVERTED)], stretch(shape, period)
    before = f"{factor:.6g} mul exch {factor:.6g} mul exch " if factor != 1 else ""
    return before + body + (" neg" if shape.startswith(INVERTED) else "")


def screen_procedure(job: Job, curves: Mapping[str, Curve] | None) -> str:
    """Defines `Screen`, which each page calls. With curves, the printer screens."""
    if curves is None:
        return "/Screen { {} settransfer } bind def"
    lpi = geometry.ruling(job.halftone, job.dpi)
    spot = spot_procedure(str(job.halftone.spot), min(job.dpi) / lpi)
    lines = ["/Hand Handed def", f"/Spot {{ //Hand mul {spot} }} bind def"]
    for ink in job.inks:
        table = " ".join(map(str, curves[ink]))
        lines += [f"/Curve{ink.upper()} [ {table} ] def"]
    angles = [f"{job.halftone.angle[ink]:g} OnPaper" for ink in job.inks]
    gray = job.inks == "k"
    if job.options["accurate_screens"]:
        screens = [
            f"<< /HalftoneType 1 /Frequency {lpi:g} /Angle {angle} /SpotFunction /Spot load"
            " /AccurateScreens true >>"
            for angle in angles
        ]
        names = ("Cyan", "Magenta", "Yellow", "Black", "Default")
        by_ink = " ".join(f"/{n} {s}" for n, s in zip(names, screens + screens[-1:], strict=False))
        setter = (screens[0] if gray else f"<< /HalftoneType 5 {by_ink} >>") + " sethalftone"
    else:
        setter = " ".join(f"{lpi:g} {angle} /Spot load" for angle in angles)
        setter += " setscreen" if gray else " setcolorscreen"
    transfers = " ".join(f"{{ //Curve{ink.upper()} //Tone exec }}" for ink in job.inks)
    transfers += " settransfer" if gray else " setcolortransfer"
    lines += [f"/Screen {{ {setter} {transfers} }} bind def"]
    return "\n".join(
        [_ON_PAPER, *(textwrap.fill(line, 100, break_on_hyphens=False) for line in lines)]
    )
