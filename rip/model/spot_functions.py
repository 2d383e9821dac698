"""The named spot functions.

A spot function ranks the places in a screen cell, and the highest value inks first. x runs along
the screen's angle and y a quarter turn counter-clockwise from it, each from -1 to 1.
"""

from collections.abc import Callable
from math import cos, pi, sin, sqrt

from rip.support.errors import choose_from

SpotFunction = Callable[[float, float], float]


def _simple_dot(x: float, y: float) -> float:
    return 1 - (x * x + y * y)


def _corner_hole(x: float, y: float) -> float:
    return (abs(x) - 1) ** 2 + (abs(y) - 1) ** 2 - 1


def _round(x: float, y: float) -> float:
    return _simple_dot(x, y) if abs(x) + abs(y) <= 1 else _corner_hole(x, y)


def _diamond(x: float, y: float) -> float:
    reach = abs(x) + abs(y)
    if reach <= 0.75:
        return _simple_dot(x, y)
    return 1 - (0.85 * abs(x) + abs(y)) if reach <= 1.23 else _corner_hole(x, y)


def _ellipse(x: float, y: float) -> float:
    a, b = abs(x), abs(y)
    beyond = 3 * a + 4 * b - 3
    if beyond < 0:
        return 1 - (a * a + (b / 0.75) ** 2) / 4
    return ((1 - a) ** 2 + ((1 - b) / 0.75) ** 2) / 4 - 1 if beyond > 1 else 0.5 - beyond


_FUNCTIONS: dict[str, SpotFunction] = {
    "round": _round,
    "simple-dot": _simple_dot,
    "diamond": _diamond,
    "ellipse": _ellipse,
    "ellipse-a": lambda x, y: 1 - (x * x + 0.9 * y * y),
    "ellipse-b": lambda x, y: 1 - sqrt(x * x + 0.625 * y * y),
    "ellipse-c": lambda x, y: 1 - (0.9 * x * x + y * y),
    "line": lambda x, y: -abs(y),
    "line-x": lambda x, y: x,
    "line-y": lambda x, y: y,
    "square": lambda x, y: -max(abs(x), abs(y)),
    "cross": lambda x, y: -min(abs(x), abs(y)),
    "rhomboid": lambda x, y: (0.9 * abs(x) + abs(y)) / 2,
    "cosine-dot": lambda x, y: (cos(pi * x) + cos(pi * y)) / 2,
    "double-dot": lambda x, y: (sin(2 * pi * x) + sin(2 * pi * y)) / 2,
    "double": lambda x, y: (sin(pi * x) + sin(2 * pi * y)) / 2,
    # G. Hoffmann's shapes, scaled into -1..1.
    "hoffmann-dot": lambda x, y: (cos(pi * x) + 0.9 * cos(pi * y)) / 2,
    "hoffmann-square": lambda x, y: -(abs(x) + 0.9 * abs(y)) / 2,
    "hoffmann-x-line": lambda x, y: -(abs(y) + 0.15 * abs(x)) / 2,
    "hoffmann-y-line": lambda x, y: -(abs(x) + 0.15 * abs(y)) / 2,
    "hoffmann-circle": lambda x, y: -(x * x + 0.9 * y * y) / 2,
}
INVERTED = "inverted-"
SHAPES = tuple(_FUNCTIONS)


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name.lower()))


def parse_spot(value: object) -> str | SpotFunction:
    """A callable, or a shape's name in our spelling or PostScript's (`InvertedSimpleDot`)."""
    if callable(value):
        return value
    names = {_letters(sign + shape): sign + shape for shape in SHAPES for sign in ("", INVERTED)}
    if _letters(str(value)) not in names:
        raise ValueError(f"{choose_from(value, SHAPES)}, each also with {INVERTED} before it")
    return names[_letters(str(value))]


def stretch(shape: str, period: float) -> float:
    """What x and y are multiplied by first: Hoffmann's cosine spans the outer dots' centres."""
    return period / (period - 1) if shape.endswith("hoffmann-dot") else 1.0


def spot_function(spot: str | SpotFunction, period: float) -> SpotFunction:
    """The function for a shape, in a cell of `period` dots."""
    if callable(spot):
        return spot
    function, factor = _FUNCTIONS[spot.removeprefix(INVERTED)], stretch(spot, period)
    sign = -1 if spot.startswith(INVERTED) else 1
    return lambda x, y: sign * function(x * factor, y * factor)
