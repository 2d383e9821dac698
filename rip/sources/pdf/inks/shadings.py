"""Gives a shading of any type the shades of a pass."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from pikepdf import Array, Name, Object, Stream

from rip.sources.pdf.content.functions import read_function
from rip.sources.pdf.content.values import UnreadableError, floats, number, pairs

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.content.functions import Values
    from rip.sources.pdf.content.spaces import Space
    from rip.sources.pdf.inks.separation import Pass
    from rip.sources.pdf.inks.target import Target

_MOST_NODES, _MOST_ALONG = 70_000, 1024
_BY_PLACE, _FIRST_MESH = 1, 4


def shading_for_pass(shading: Any, space: Space, own: Pass, target: Target) -> Object:
    def shades(colors: Values) -> Bytes:
        return own.shades(own.separation.amounts(space, colors[:, : len(space.ranges)]))

    keys: dict[str, Any] = {"ColorSpace": Name(own.space_name)}
    replaced = ["/ColorSpace"]
    if "/Function" in shading:
        colors, kind = read_function(shading.Function), number(shading.get("/ShadingType"))
        domain = pairs(shading.get("/Domain")) or [(0, 1)] * (1 + (kind == _BY_PLACE))
        if kind >= _FIRST_MESH:
            domain = pairs(shading.Decode)[2:3]
        keys["Function"] = _sampled(lambda places: shades(colors(places)), domain, target)
        if background := floats(shading.get("/Background")):
            keys["Background"] = Array((shades(np.array([background]))[0] / 255).tolist())
        replaced += ["/Function", "/Background"]
    else:
        # A mesh keeps the colours of its corners, as inks whose tint transform is this pass.
        inks = Array([Name(f"/Component{n}") for n in range(len(space.ranges))])
        tint = _sampled(shades, space.ranges, target)
        keys["ColorSpace"] = Array([Name.DeviceN, inks, keys["ColorSpace"], tint])
    if isinstance(shading, Stream):
        return target.same_data(shading, replaced, **keys)
    new = target.dictionary(shading, replaced)
    for key, value in keys.items():
        new["/" + key] = value
    return target.indirect(new)


def _sampled(
    shades: Callable[[Values], Bytes], domain: Sequence[tuple[float, float]], target: Target
) -> Stream:
    nodes = min(_MOST_ALONG, int(_MOST_NODES ** (1 / len(domain))))
    if nodes < 2:
        raise UnreadableError("a shading has too many inks")
    domain = [(min(ends), max(ends)) for ends in domain]
    axes = [np.linspace(low, high, nodes) for low, high in reversed(domain)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij")[::-1], axis=-1)  # the first varies fastest
    samples = shades(grid.reshape(-1, len(domain)))
    return target.stream(
        samples.tobytes(),
        FunctionType=0,
        BitsPerSample=8,
        Size=Array([nodes] * len(domain)),
        Domain=Array([end for ends in domain for end in ends]),
        Range=Array([0, 1] * samples.shape[1]),
    )
