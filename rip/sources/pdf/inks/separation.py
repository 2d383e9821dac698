"""What a colour puts on each plate, and which plates it leaves alone when it overprints."""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.model.inks import OVERPRINTS
from rip.sources.pdf.content.spaces import PROCESS_NAMES, RGB, Space, lab_to_rgb, read_space
from rip.sources.pdf.objects.values import entries, items, text

if TYPE_CHECKING:
    from rip.model.pages import Bytes, ColorSpace
    from rip.sources.pdf.content.functions import Values

    # From rows of pixels, their space and their profile, to rows of amounts.
    Convert = Callable[[Bytes, ColorSpace, bytes | None], Bytes]


MAX_SIMULATED = 8  # inks of a page; each takes a drawing of its own


class NeedsPlatesError(Exception):
    """These inks overprint, and the job has no plates for them."""


class Action(enum.Enum):
    REPLACE = enum.auto()
    LEAVE = enum.auto()
    ADD = enum.auto()  # it darkens what is beneath, even its own ink


class Separation:
    """The plates are CMYK's and then spots', or those of a composite: gray, or RGB's opposites.

    An ink that has none may be simulated: it gets a further set of process plates, which hold
    what it darkens. So it overprints as on a press, and the sets are multiplied afterwards.
    """

    def __init__(
        self,
        convert: Convert,
        process: int,
        spots: Sequence[str | None] = (),
        keeps_light: bool = True,
        simulated: Sequence[str] | None = (),
    ) -> None:
        """With `keeps_light`, RGB and gray are left as they are, to be separated later.

        With no `process` plates, `convert` mixes colours from the spot inks themselves.
        """
        self.keeps_light, self._may_simulate = keeps_light, simulated is not None
        self._convert, self.process, self._spots = convert, process, list(spots)
        self.count, self._simulated = process + len(spots), list(simulated or ())
        self.is_composite = process not in (0, len(PROCESS_NAMES))
        self._mixed = process or self.count
        self._colors: dict[tuple[Space, tuple[float, ...]], tuple[int, ...]] = {}

    def simulating(self, inks: Sequence[str]) -> Separation:
        simulated = [*self._simulated, *inks]
        return Separation(self._convert, self.process, self._spots, self.keeps_light, simulated)

    def passes_for(self, plates: range) -> list[Pass]:
        """For some of the job's plates: their own, and one for each simulated ink."""
        sets = len(self._simulated) * (plates.start < self.process)
        shifts = [0, *(self.count + n * self.process for n in range(sets))]
        return [Pass(self, range(plates.start + n, plates.stop + n), plates.start) for n in shifts]

    def color(self, space: Space, color: tuple[float, ...]) -> tuple[int, ...]:
        if (key := (space, color)) not in self._colors:
            self._colors[key] = tuple(self.amounts(space, np.array([color], float))[0].tolist())
        return self._colors[key]

    def amounts(self, space: Space, values: Values) -> Bytes:
        """(colours, plates) from (colours, components)."""
        if space.kind == "indexed":
            return self.amounts(*space.in_base(values))
        names = np.array(PROCESS_NAMES if space.kind == "cmyk" else space.names, str)
        shown = np.array([name not in self._simulated for name in names] or [True])
        sets = [self._together(space, values if shown.all() else values * shown)]
        light = ~sets[0][:, : self.process]
        # Each holds the share of light that its ink lets through, so the product is the colour.
        for ink in self._simulated:
            through = np.full(light.shape, 255.0)
            if ink in names:
                before, shown = light, shown | (names == ink)
                light = ~self._together(space, values * shown)[:, : self.process]
                np.divide(255.0 * light, before, out=through, where=before > 0)
            sets.append(np.rint(255 - through.clip(0, 255)).astype(np.uint8))
        return np.hstack(sets)

    def _together(self, space: Space, values: Values) -> Bytes:
        if space.kind == "indexed" or (space.kind == "inks" and self._folds(space)):
            return self._together(*space.in_base(values))
        if space.kind == "lab":
            space, values = RGB, lab_to_rgb(values)
        return self.of_bytes(space, np.rint(values.clip(0, 1) * 255).astype(np.uint8))

    def takes_bytes(self, space: Space) -> bool:
        has_plates = space.kind in ("gray", "rgb", "cmyk") or (
            space.names and not self._folds(space)
        )
        return bool(has_plates and not self._simulated)

    def of_bytes(self, space: Space, values: Bytes) -> Bytes:
        amounts = np.zeros((len(values), self.count), np.uint8)
        if space.kind in ("gray", "rgb", "cmyk"):
            amounts[:, : self._mixed] = self._convert(values, space.kind, space.icc)
        elif space.names == ("All",):
            amounts[:] = values
            amounts[:, self.process :] *= np.array([n is not None for n in self._spots], np.uint8)
        else:
            cmyk = np.zeros((len(values), len(PROCESS_NAMES)), np.uint8)
            for name, tints in zip(space.names, values.T, strict=True):
                if name in PROCESS_NAMES:
                    cmyk[:, PROCESS_NAMES.index(name)] = tints
            mixed = self._convert(cmyk, "cmyk", None)
            if not self.process:  # here no tint is bare substrate, not white ink
                mixed = mixed - np.minimum(mixed, self._convert(0 * cmyk[:1], "cmyk", None))
            amounts[:, : self._mixed] = mixed
            for name, tints in zip(space.names, values.T, strict=True):
                if name in self._spots:
                    amounts[:, self.process + self._spots.index(name)] = tints
        return amounts

    def _folds(self, space: Space) -> bool:
        return not {*space.names} <= {*PROCESS_NAMES, *self._spots, "All", "None"}

    def actions(
        self, space: Space, overprints: bool, zeros: Sequence[bool] = ()
    ) -> tuple[Action, ...]:
        """For each plate. `zeros` are the CMYK components that overprint mode 1 leaves out."""
        while space.kind == "indexed" and space.base:
            space, zeros = space.base, ()
        named = set(space.names or PROCESS_NAMES) - {"None"}
        if space.kind == "cmyk":
            named -= {name for name, zero in zip(PROCESS_NAMES, zeros, strict=False) if zero}
        simulated = [ink for ink in self._simulated for _ in range(self.process)]
        if (named or space.kind == "cmyk") and (not overprints or space.names == ("All",)):
            return (Action.REPLACE,) * (self.count + len(simulated))
        process = ["Black"] * self.process if self.is_composite else PROCESS_NAMES[: self.process]
        plates = [*process, *self._spots]
        # Beneath a colour with black in it, a composite's other process inks make little odds.
        lacking = named - {
            *plates,
            *simulated,
            *(PROCESS_NAMES if "Black" in named & {*plates} else ()),
        }
        if lacking and self._may_simulate and len(self._simulated) + len(lacking) <= MAX_SIMULATED:
            raise NeedsPlatesError(*sorted(lacking))
        actions = [Action.REPLACE if x in named else Action.LEAVE for x in plates + simulated]
        return (Action.ADD,) * (added := self._mixed * bool(lacking)) + tuple(actions[added:])


class Pass(NamedTuple):
    """One drawing of a page: a plate as gray, or three as red, green and blue."""

    separation: Separation
    plates: range
    first: int = 0  # the job's plate that the first of them ends up on

    @property
    def keeps_light(self) -> bool:
        return self.separation.keeps_light and self.plates.start == self.first

    @property
    def space_name(self) -> str:
        return "/DeviceGray" if len(self.plates) == 1 else "/DeviceRGB"

    def keeps(self, space: Space) -> bool:
        """Whether PDFium draws the space rightly as it is."""
        return self.keeps_light and not space.has_inks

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


def own_inks(convert: Convert, spots: Sequence[str | None]) -> Separation:
    """A job's own inks: spot inks of their names keep their tints, and all else is mixed."""

    def from_light(pixels: Bytes, space: ColorSpace, icc: bytes | None) -> Bytes:
        if space == "cmyk":
            return convert(~_to_rgb(pixels, space, icc), "rgb", None)
        return convert(pixels, space, icc)

    return Separation(from_light, 0, spots, keeps_light=False, simulated=None)


def rgb_composite() -> Pass:
    return Pass(Separation(_to_rgb, 3), range(3))


def luminosity() -> Pass:
    return Pass(Separation(_to_luminosity, 1, simulated=None), range(1))


def solid_color(name: str, space: Space) -> tuple[int, int, int]:
    """The sRGB of a spot ink that the space has."""
    for _, own in entries(space.colorants):
        if name in map(text, items(own)[1:2]):
            space = read_space(own)
    solid = tuple(float(other == name) for other in space.names)
    red, green, blue = (255 - n for n in rgb_composite().separation.color(space, solid))
    return red, green, blue
