"""Plots printed lightness against the source's, before and after a calibration."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from rip.model.inks import INK_NAMES
from rip.model.lightness import darkness_of_amount

if TYPE_CHECKING:
    from rip.jobs.calibration import Measurement
    from rip.model.lightness import Floats
    from rip.model.pages import Curve
    from rip.tools.calibrating.fit import Readings

_SIDE, _BORDER, _SMOOTHING = 400, 56, 2
_AMOUNTS = np.arange(256) / 255
_COLORS = {"target": "#b0b0b0", "uncorrected": "#d08020", "before": "#c02030", "after": "#1060c0"}


class Outcome(NamedTuple):
    """One ink's measurement, with the curves that jobs had before it and have after it."""

    readings: Readings
    measurement: Measurement
    before: Curve
    after: Curve
    aim: str

    def lines(self) -> dict[str, Floats]:
        percent, found = self.measurement.percent, self.measurement.lightness
        curves = {
            "uncorrected": _AMOUNTS,
            "before": self.before / 65535,
            "after": self.after / 65535,
        }
        aimed = self.measurement.response(self.aim).coverage_for(darkness_of_amount(_AMOUNTS))
        target = np.interp(100 * aimed, percent, found)
        return {"target": target} | {
            k: np.interp(100 * c, percent, found) for k, c in curves.items()
        }

    def worst_error(self, line: str) -> float:
        return float(np.abs(self.lines()[line] - self.lines()["target"]).max())


def plot(outcomes: Sequence[Outcome]) -> Image.Image:
    panels = [_panel(outcome) for outcome in outcomes]
    side, columns = panels[0].width, min(2, len(panels))
    sheet = Image.new("RGB", (side * columns, side * -(-len(panels) // columns)), "white")
    for n, panel in enumerate(panels):
        sheet.paste(panel, (n % columns * side, n // columns * side))
    return sheet


def _panel(outcome: Outcome) -> Image.Image:
    image = Image.new("RGB", ((_SIDE + 2 * _BORDER) * _SMOOTHING,) * 2, "white")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(13 * _SMOOTHING)

    def at(percent: float, level: float) -> tuple[float, float]:
        x, y = _BORDER + percent * _SIDE / 100, _BORDER + (100 - level) * _SIDE / 100
        return x * _SMOOTHING, y * _SMOOTHING

    for tick in range(0, 101, 20):
        draw.line([at(tick, 0), at(tick, 100)], "#e8e8e8", _SMOOTHING)
        draw.line([at(0, tick), at(100, tick)], "#e8e8e8", _SMOOTHING)
        draw.text(at(tick, -3), str(tick), "black", font, "mm")
        draw.text(at(-2, tick), str(tick), "black", font, "rm")
    measurement = outcome.measurement
    draw.text(
        at(50, 107),
        f"Printed L*: {INK_NAMES[measurement.ink]}, {measurement.screen}",
        "black",
        font,
        "mm",
    )
    draw.text(
        at(50, -9), "ink amount in the source, % (circles are the readings)", "black", font, "mm"
    )
    for n, (name, levels) in enumerate(outcome.lines().items()):
        width = (6 if name == "target" else 2) * _SMOOTHING
        draw.line(list(map(at, _AMOUNTS * 100, levels)), _COLORS[name], width, "curve")
        draw.text(
            at(98, 96 - 5 * n), name + " (predicted)" * (name == "after"), _COLORS[name], font, "rm"
        )
    for point in map(at, *outcome.readings):
        draw.circle(point, 3 * _SMOOTHING, outline=_COLORS["uncorrected"], width=_SMOOTHING)
    return image.reduce(_SMOOTHING)
