"""Gives an image the shades of a pass."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rip.sources.pdf.content.samples import Samples, last_filter, read_samples
from rip.sources.pdf.objects.values import Dictionary, Stream, entry, floats, number, pairs, without

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.sources.pdf.content.functions import Values
    from rip.sources.pdf.content.spaces import Space
    from rip.sources.pdf.inks.separation import Pass, Separation

_CHUNK_PIXELS = 1 << 17
_COLOR_KEYS = ("/ColorSpace", "/Decode", "/Intent")


class _Separated(NamedTuple):
    amounts: Bytes  # (rows, columns, plates)
    soft_mask: Stream | None


class Images:
    """An image is decoded and separated once, for all the passes of its page."""

    def __init__(self) -> None:
        self._separated: dict[Hashable, tuple[_Separated, Stream]] = {}  # each keeps its id

    def for_pass(self, image: Stream, space: Space, own: Pass) -> tuple[Stream, bool]:
        """The new image, and whether it has any ink."""
        bits = int(number(entry(image, "/BitsPerComponent"), 8))
        lossless_palette = last_filter(image) != "JPXDecode" and 0 < bits <= 8
        has_matte = entry(image, "/SMask", "/Matte") is not None
        if len(space.ranges) == 1 and lossless_palette and not has_matte:
            return self._with_palette(image, space, own, 2**bits - 1)
        if (key := (id(image), own.separation)) not in self._separated:
            self._separated[key] = self._separate(image, space, own.separation), image
        amounts, soft_mask = self._separated[key][0]
        shades = own.shades(amounts)
        inked = bool(shades.min() < 255)
        keys = without(image, *_COLOR_KEYS, "/Filter", "/DecodeParms", "/SMaskInData")
        if soft_mask is not None:
            keys = without(keys, "/Mask") | {"/SMask": soft_mask}
        return _picture(shades if inked else shades[:1, :1], keys), inked

    def _with_palette(
        self, image: Stream, space: Space, own: Pass, highest: int
    ) -> tuple[Stream, bool]:
        """One component needs no decoding: its samples become indices."""
        levels = _decoded(image, space, np.arange(highest + 1)[:, None], highest)
        shades = own.shades(own.separation.amounts(space, levels))
        palette = ["/Indexed", own.space_name, highest, shades.tobytes()]
        new = Stream(without(image, *_COLOR_KEYS) | {"/ColorSpace": palette}, image.raw)
        return new, bool(shades.min() < 255)

    def _separate(self, image: Stream, space: Space, separation: Separation) -> _Separated:
        samples = read_samples(image, len(space.ranges))
        rows, columns, components = samples.values.shape
        stored = samples.values.reshape(-1, components)
        alpha, matte = _alpha(image, samples), floats(entry(image, "/SMask", "/Matte"))
        as_bytes = samples.highest == 255 and not matte and separation.takes_bytes(space)
        levels = _decoded(image, space, np.arange(256)[:, None], 255).clip(0, 1)
        table = np.rint(levels * 255).astype(np.uint8)
        unchanged = (table == np.arange(256)[:, None]).all()
        amounts = np.empty(
            (rows * columns, len(separation.color(space, space.initial_color))), np.uint8
        )
        for start in range(0, len(stored), _CHUNK_PIXELS):
            part = slice(start, start + _CHUNK_PIXELS)
            if as_bytes:
                pixels = stored[part] if unchanged else table[stored[part], np.arange(components)]
                amounts[part] = separation.of_bytes(space, np.ascontiguousarray(pixels))
                continue
            values = _decoded(image, space, stored[part], samples.highest)
            if len(matte) == components and alpha is not None and alpha.size == len(stored):
                values = matte + (values - matte) * 255 / alpha.reshape(-1, 1)[part].clip(1)
            amounts[part] = separation.amounts(space, values)
        soft_mask = None if alpha is None else _picture(alpha[..., None], {})
        return _Separated(amounts.reshape(rows, columns, -1), soft_mask)


def _picture(pixels: Bytes, keys: Dictionary) -> Stream:
    height, width, channels = pixels.shape
    own = {"/Subtype": "/Image", "/Width": width, "/Height": height, "/BitsPerComponent": 8}
    space = "/DeviceGray" if channels == 1 else "/DeviceRGB"
    return Stream(keys | own | {"/ColorSpace": space}, pixels.tobytes())


def _decoded(image: Stream, space: Space, stored: Any, highest: int) -> Values:
    ranges = pairs(entry(image, "/Decode"))[: len(space.ranges)]
    if len(ranges) < len(space.ranges):
        ranges = [(0, highest)] if space.kind == "indexed" else list(space.ranges)
    low, high = np.array(ranges, float).T
    values: Values = low + stored * ((high - low) / highest)
    return values


def _alpha(image: Stream, samples: Samples) -> Bytes | None:
    """Of the masks that depend on the image's own colours. Others are kept as they are."""
    if entry(image, "/SMask", "/Matte") is not None:
        mask = read_samples(entry(image, "/SMask"), 1)
        low, high = (pairs(entry(image, "/SMask", "/Decode")) or [(0, 1)])[0]
        opacity = low + mask.values[..., 0] / mask.highest * (high - low)
        return np.asarray(np.rint(opacity * 255), np.uint8)
    if len(keys := pairs(entry(image, "/Mask"))) == samples.values.shape[2]:
        lows, highs = np.array(keys).T
        clear = ((samples.values >= lows) & (samples.values <= highs)).all(axis=2)
        return np.asarray(~clear * np.uint8(255))
    return samples.alpha
