"""Gives a shading of any type the shades of a pass."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.sources.pdf.content.functions import read_function
from rip.sources.pdf.objects.values import (
    Dictionary,
    Stream,
    UnreadableError,
    entry,
    floats,
    number,
    pairs,
)

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.content.functions import Values
    from rip.sources.pdf.content.spaces import Space
    from rip.sources.pdf.inks.separation import Pass

_MOST_NODES, _MOST_ALONG = 70_000, 1024
_BY_PLACE, _FIRST_MESH = 1, 4


def shading_for_pass(shading: Dictionary, space: Space, own: Pass) -> Dictionary:
    def shades(colors: Values) -> Bytes:
        return own.shades(own.separation.amounts(space, colors))

    keys, count = shading | {"/ColorSpace": own.space_name}, len(space.ranges)
    if function := entry(shading, "/Function"):
        colors, kind = read_function(function), number(entry(shading, "/ShadingType"))
        domain = pairs(entry(shading, "/Domain")) or [(0, 1)] * (1 + (kind == _BY_PLACE))
        if kind >= _FIRST_MESH:
            domain = pairs(entry(shading, "/Decode"))[2:3]
        keys["/Function"] = _sampled(lambda places: shades(colors(places, count)), domain)
        if len(background := floats(entry(shading, "/Background"))) == count:
            keys["/Background"] = (shades(np.array([background]))[0] / 255).tolist()
    else:
        # A mesh keeps the colours of its corners, as inks whose tint transform is this pass.
        inks = [f"/Component{n}" for n in range(count)]
        keys["/ColorSpace"] = ["/DeviceN", inks, own.space_name, _sampled(shades, space.ranges)]
    return Stream(keys, shading.raw) if isinstance(shading, Stream) else keys


def _sampled(shades: Callable[[Values], Bytes], domain: Sequence[tuple[float, float]]) -> Stream:
    if not domain or (nodes := min(_MOST_ALONG, int(_MOST_NODES ** (1 / len(domain))))) < 2:
        raise UnreadableError("a shading is damaged, or has too many inks")
    domain = [(min(ends), max(ends)) for ends in domain]
    axes = [np.linspace(low, high, nodes) for low, high in reversed(domain)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij")[::-1], axis=-1)  # the first varies fastest
    samples = shades(grid.reshape(-1, len(domain)))
    keys = {"/FunctionType": 0, "/BitsPerSample": 8, "/Size": [nodes] * len(domain)}
    limits = {
        "/Domain": [end for ends in domain for end in ends],
        "/Range": [0, 1] * samples.shape[1],
    }
    return Stream(keys | limits, samples.tobytes())
