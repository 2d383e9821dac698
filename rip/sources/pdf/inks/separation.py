"""What a colour puts on each plate, and which plates it leaves alone when it overprints."""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.inks import OVERPRINTS
from rip.sources.pdf.content.spaces import PROCESS_NAMES, RGB, Space, lab_to_rgb, read_space
from rip.sources.pdf.content.values import is_dictionary, text

if TYPE_CHECKING:
    from rip.model.pages import Bytes, ColorSpace
    from rip.sources.pdf.content.functions import Values

    # From rows of pixels, their space and their profile, to rows of amounts.
    Convert = Callable[[Bytes, ColorSpace, bytes | None], Bytes]


class Action(enum.Enum):
    REPLACE = enum.auto()
    LEAVE = enum.auto()
    ADD = enum.auto()  # an ink without a plate of its own lies over those beneath


class Separation:
    """The plates are CMYK's and then spots', or those of a composite: gray, or RGB's opposites."""

    def __init__(
        self,
        convert: Convert,
        process: int,
        spots: Sequence[str | None] = (),
        keeps_light: bool = True,
    ) -> None:
        """With `keeps_light`, RGB and gray are left as they are, to be separated later."""
        self.keeps_light = keeps_light
        self._convert, self.process, self._spots = convert, process, list(spots)
        self.count = process + len(spots)
        self.is_composite = process != len(PROCESS_NAMES)
        self._colors: dict[tuple[Space, tuple[float, ...]], tuple[int, ...]] = {}

    def color(self, space: Space, color: tuple[float, ...]) -> tuple[int, ...]:
        if (key := (space, color)) not in self._colors:
            self._colors[key] = tuple(self.amounts(space, np.array([color], float))[0].tolist())
        return self._colors[key]

    def amounts(self, space: Space, values: Values) -> Bytes:
        """(colours, plates) from (colours, components)."""
        if space.kind == "indexed" or (space.kind == "inks" and self._folds(space)):
            return self.amounts(*space.in_base(values))
        if space.kind == "lab":
            space, values = RGB, lab_to_rgb(values)
        return self.of_bytes(space, np.rint(values.clip(0, 1) * 255).astype(np.uint8))

    def takes_bytes(self, space: Space) -> bool:
        return space.kind in ("gray", "rgb", "cmyk") or bool(space.names and not self._folds(space))

    def of_bytes(self, space: Space, values: Bytes) -> Bytes:
        amounts = np.zeros((len(values), self.count), np.uint8)
        if space.kind in ("gray", "rgb", "cmyk"):
            amounts[:, : self.process] = self._convert(values, space.kind, space.icc)
        elif space.names == ("All",):
            amounts[:] = values
            amounts[:, self.process :] *= np.array([n is not None for n in self._spots], np.uint8)
        else:
            cmyk = np.zeros((len(values), len(PROCESS_NAMES)), np.uint8)
            for name, tints in zip(space.names, values.T, strict=True):
                if name in PROCESS_NAMES:
                    cmyk[:, PROCESS_NAMES.index(name)] = tints
                elif name in self._spots:
                    amounts[:, self.process + self._spots.index(name)] = tints
            amounts[:, : self.process] = self._convert(cmyk, "cmyk", None)
        return amounts

    def _folds(self, space: Space) -> bool:
        return not {*space.names} <= {*PROCESS_NAMES, *self._spots, "All", "None"}

    def actions(
        self, space: Space, overprints: bool, zeros: Sequence[bool] = ()
    ) -> tuple[Action, ...]:
        """For each plate. `zeros` are the CMYK components that overprint mode 1 leaves out."""
        while space.kind == "indexed" and space.base:
            space, zeros = space.base, ()
        if space.names and set(space.names) == {"None"}:
            return (Action.LEAVE,) * self.count
        if not overprints or space.names == ("All",):
            return (Action.REPLACE,) * self.count
        if space.kind == "inks" and self._folds(space):
            return (Action.ADD,) * self.process + (Action.LEAVE,) * len(self._spots)
        named = set(space.names or PROCESS_NAMES)
        if space.kind == "cmyk":
            named -= {name for name, zero in zip(PROCESS_NAMES, zeros, strict=False) if zero}
        if self.is_composite:
            # Black alone mostly is black beneath too, so it takes the place of what is there.
            action = Action.REPLACE if "Black" in named else Action.ADD
            return (action if named else Action.LEAVE,) * self.count
        plates = (*PROCESS_NAMES, *self._spots)
        return tuple(Action.REPLACE if name in named else Action.LEAVE for name in plates)


class Pass(NamedTuple):
    """One drawing of a page: a plate as gray, or three as red, green and blue."""

    separation: Separation
    plates: range

    @property
    def space_name(self) -> str:
        return "/DeviceGray" if len(self.plates) == 1 else "/DeviceRGB"

    def keeps(self, space: Space) -> bool:
        """Whether PDFium draws the space rightly as it is."""
        return self.separation.keeps_light and not space.has_inks

    def shades(self, amounts: Bytes) -> Bytes:
        return np.ascontiguousarray(~amounts[..., self.plates.start : self.plates.stop])


def _as_light(pixels: Bytes, space: ColorSpace) -> Values:
    """CMYK as it looks on paper, with solid K as true black."""
    values = pixels / 255
    if space != "cmyk":
        return np.broadcast_to(values, (len(values), 3))
    light = np.zeros((len(values), 3))
    for inks, color in enumerate(OVERPRINTS[:8]):
        shares = [values[:, n] if inks >> n & 1 else 1 - values[:, n] for n in range(3)]
        light += np.prod(shares, axis=0)[:, None] * color / 255
    return light * (1 - values[:, 3:])


def _to_rgb(pixels: Bytes, space: ColorSpace, _: bytes | None) -> Bytes:
    return np.asarray(np.rint(255 - 255 * _as_light(pixels, space)), np.uint8)


def _to_luminosity(pixels: Bytes, space: ColorSpace, _: bytes | None) -> Bytes:
    """By the specification's formulas for soft masks."""
    weights = {"gray": [1.0], "rgb": [0.3, 0.59, 0.11], "cmyk": [0.3, 0.59, 0.11, 1.0]}[space]
    total = np.rint(pixels @ np.array(weights)[:, None]).clip(0, 255).astype(np.uint8)
    return np.asarray(total if space == "cmyk" else ~total, np.uint8)


def rgb_composite() -> Pass:
    return Pass(Separation(_to_rgb, 3), range(3))


def luminosity() -> Pass:
    return Pass(Separation(_to_luminosity, 1), range(1))


def solid_color(name: str, space: Space) -> tuple[int, int, int]:
    """The sRGB of a spot ink that the space has."""
    colorants = space.colorants
    for own in colorants.values() if is_dictionary(colorants) else ():
        if text(own[1]) == name:
            space = read_space(own)
    solid = tuple(float(other == name) for other in space.names)
    red, green, blue = (255 - n for n in rgb_composite().separation.color(space, solid))
    return red, green, blue
