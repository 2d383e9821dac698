"""PDF's colour spaces, as far as separating them needs."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rip.sources.pdf.objects.filters import contents
from rip.sources.pdf.objects.values import UnreadableError, entry, items, number, pairs, text

if TYPE_CHECKING:
    from rip.sources.pdf.content.functions import Function, Values

PROCESS_NAMES = ("Cyan", "Magenta", "Yellow", "Black")
_UNIT = (0.0, 1.0)
_MAX_DEPTH = 5
# From XYZ over D50's white to linear sRGB, with Bradford's adaptation.
_TO_SRGB = np.array(
    [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.2290, 1.4052]]
) * (0.96422, 1, 0.82521)


@dataclass(frozen=True, eq=False)
class Space:
    kind: Literal["gray", "rgb", "lab", "cmyk", "inks", "indexed", "pattern"]
    ranges: tuple[tuple[float, float], ...] = ()  # of each component
    icc: bytes | None = None
    names: tuple[str, ...] = ()  # of "inks", which are Separation and DeviceN
    base: Space | None = None  # the alternate of inks, or what a palette or pattern is in
    source: Any = None  # the tint transform of inks, or a palette's bytes
    colorants: Any = None  # a DeviceN's own Separation for each of its inks

    @property
    def has_inks(self) -> bool:
        """Whether RGB would lose something of it."""
        return self.kind in ("cmyk", "inks") or bool(self.base and self.base.has_inks)

    @property
    def initial_color(self) -> tuple[float, ...]:
        if self.kind == "cmyk":
            return 0, 0, 0, 1
        return (float(self.kind == "inks"),) * len(self.ranges)

    @functools.cached_property
    def _tint(self) -> Function:
        from rip.sources.pdf.content.functions import read_function

        return read_function(self.source)

    def in_base(self, values: Values) -> tuple[Space, Values]:
        """Colours of inks or of a palette, in the space beneath."""
        assert self.base
        if self.kind == "inks":
            return self.base, self._tint(values, len(self.base.ranges))
        low, high = np.array(self.base.ranges).T
        size = (int(self.ranges[0][1]) + 1) * len(low)
        palette = np.frombuffer(self.source.ljust(size, b"\0"), np.uint8, size)
        palette = low + palette.reshape(-1, len(low)) / 255 * (high - low)
        return self.base, palette[np.rint(values[:, 0]).clip(*self.ranges[0]).astype(int)]


GRAY, RGB, CMYK = Space("gray", (_UNIT,)), Space("rgb", (_UNIT,) * 3), Space("cmyk", (_UNIT,) * 4)
PATTERN = Space("pattern")
DEVICE_SPACES = {"/DeviceGray": GRAY, "/DeviceRGB": RGB, "/DeviceCMYK": CMYK}
DEVICE_SPACES |= {"/CalGray": GRAY, "/CalRGB": RGB, "/CalCMYK": CMYK, "/Pattern": PATTERN}
BY_COMPONENTS = {1: GRAY, 3: RGB, 4: CMYK}


def read_space(value: Any, depth: int = 0) -> Space:
    first, *rest = [*items(value), None, None, None, None]
    family = text(first)
    if depth > _MAX_DEPTH:
        raise UnreadableError("a colour space contains itself")
    if family == "Pattern" and rest[0] is not None:
        return Space("pattern", base=_base(rest[0], depth))
    if f"/{family}" in DEVICE_SPACES:
        return DEVICE_SPACES[f"/{family}"]
    if family == "Lab":
        return _lab(pairs(entry(rest[0], "/Range")))
    if family == "ICCBased":
        return _icc_based(rest[0])
    if family == "Indexed":
        palette = rest[2] if isinstance(rest[2], bytes) else contents(rest[2])
        last = min(max(0, number(rest[1])), 255)
        return Space("indexed", ((0, last),), base=_base(rest[0], depth), source=palette)
    if family in ("Separation", "DeviceN") and rest[0]:
        names = tuple(map(text, items(rest[0])))
        attributes = rest[3]
        # NChannel may call its process inks otherwise.
        process = [text(name) for name in items(entry(attributes, "/Process", "/Components"))]
        usual = dict(zip(process, PROCESS_NAMES, strict=True)) if len(process) == 4 else {}
        return Space(
            "inks",
            (_UNIT,) * len(names),
            names=tuple(usual.get(name, name) for name in names),
            base=_base(rest[1], depth),
            source=rest[2],
            colorants=entry(attributes, "/Colorants"),
        )
    raise UnreadableError(f"the colour space {family or 'of an object'} is not known")


def _base(value: Any, depth: int) -> Space:
    if not (space := read_space(value, depth + 1)).ranges:
        raise UnreadableError("a colour space rests on patterns")
    return space


def _lab(ranges: list[tuple[float, float]]) -> Space:
    return Space("lab", ((0, 100), *([(-100, 100)] * 2 + ranges)[-2:]))


def _icc_based(stream: Any) -> Space:
    profile, plain = contents(stream), BY_COMPONENTS.get(int(number(entry(stream, "/N"))))
    if not plain:
        raise UnreadableError("an ICC profile has no number of colours")
    if profile[16:20] == b"Lab ":
        return _lab(pairs(entry(stream, "/Range")) or [(-128, 127)] * 2)
    # In a job for a press, a gray is an amount of black whatever its profile.
    return plain if plain is GRAY else Space(plain.kind, plain.ranges, profile)


def lab_to_rgb(lab: Values) -> Values:
    middle = (lab[:, :1] + 16) / 116
    roots = np.hstack([middle + lab[:, 1:2] / 500, middle, middle - lab[:, 2:] / 200])
    xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841)
    light = (xyz @ _TO_SRGB.T).clip(0, 1)
    encoded: Values = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    return encoded
