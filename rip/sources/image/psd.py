"""Reads a Photoshop file's merged picture, in strips.

Pillow has neither 16 and 32 bits nor the large format, and takes any spare channel for alpha.
"""

from __future__ import annotations

import functools
import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from rip.sources.image import arrays, metadata, pixels
from rip.sources.image.canvas import Canvas, Need, gather, strip_rows
from rip.sources.image.failures import reading
from rip.sources.image.pages import Frame, ImageDocument
from rip.support.errors import InputError
from rip.support.log import log

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

_BITMAP, _GRAY, _INDEXED, _RGB, _CMYK, _DUOTONE, _LAB = 0, 1, 2, 3, 4, 8, 9
_COLOR_CHANNELS = {_BITMAP: 1, _GRAY: 1, _INDEXED: 1, _RGB: 3, _CMYK: 4, _DUOTONE: 1, _LAB: 3}
_SAMPLES = {1: "u1", 8: "u1", 16: ">u2", 32: ">f4"}
_RESOLUTION, _ICC_PROFILE, _CLEAR_INDEX, _VERSION_INFO, _CHANNEL_INFO = 1005, 1039, 1047, 1057, 1077
_RAW, _PACKBITS = 0, 1
_SPOT = 2


class _Layout(NamedTuple):
    large: bool  # a PSB, whose lengths are twice as wide
    channels: int
    height: int
    width: int
    depth: int
    mode: int
    palette: bytes
    resources: dict[int, bytes]
    transparent: bool  # the channel after the colours is alpha, and no saved selection
    compression: int
    start: int


def open_psd(path: str, name: str) -> ImageDocument:
    with reading(name), open(path, "rb") as file:
        psd = _read_layout(file)
    if psd.mode not in _COLOR_CHANNELS or psd.compression not in (_RAW, _PACKBITS):
        raise InputError(f"{name} is a multichannel or unusual PSD; save it as gray, RGB or CMYK")
    if psd.resources.get(_VERSION_INFO, b"")[4:5] == b"\0":
        raise InputError(
            f"{name} has layers but no merged picture; save it with Maximize Compatibility"
        )
    if _SPOT in psd.resources.get(_CHANNEL_INFO, b"")[16::13]:
        log.warning("%s has spot channels, which are left out; save it as PDF", name)
    if psd.mode == _DUOTONE:
        log.warning("%s is a duotone, and prints as gray; save it as PDF", name)
    fixed = psd.resources.get(_RESOLUTION, b"")
    stated = metadata.believable(int.from_bytes(fixed[at : at + 4]) / 65536 for at in (0, 8))
    size, decode = (psd.width, psd.height), functools.partial(_decode, path, psd)
    return ImageDocument(
        [Frame(name, size, psd.depth == 1, 1, stated or (72, 72), bool(stated), decode)]
    )


def _read(file: BinaryIO, count: int) -> bytes:
    if len(data := file.read(count)) < count:
        raise EOFError("it ends early")
    return data


def _number(file: BinaryIO, length: int) -> int:
    return int.from_bytes(_read(file, length))


def _read_layout(file: BinaryIO) -> _Layout:
    version, channels, height, width, depth, mode = struct.unpack(">4xH6xHIIHH", _read(file, 26))
    if version not in (1, 2) or depth not in _SAMPLES or not width * height:
        raise ValueError("its header makes no sense")
    if not _COLOR_CHANNELS.get(mode, 1) <= channels <= 56:
        raise ValueError(f"it claims {channels} channels")
    palette = _read(file, _number(file, 4))
    resources = dict(_resources(_read(file, _number(file, 4))))
    end = _number(file, 4 * version) + file.tell()
    transparent = end > file.tell() and _has_transparency(file, 4 * version, end)
    file.seek(end)
    return _Layout(
        *(version == 2, channels, height, width, depth, mode, palette, resources),
        transparent and channels > _COLOR_CHANNELS.get(mode, 0),
        _number(file, 2),
        end + 2,
    )


def _resources(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 12 <= len(data):
        start = at + 10 + (data[at + 6] + 2 & ~1)  # after its name, which is padded
        length = int.from_bytes(data[start - 4 : start])
        yield int.from_bytes(data[at + 4 : at + 6]), data[start : start + length]
        at = start + length + length % 2


def _has_transparency(file: BinaryIO, length_bytes: int, end: int) -> bool:
    """A negative count of layers says so. Deep files keep theirs in a block that follows."""
    if not _number(file, length_bytes):
        following = file.read(max(0, min(64, end - file.tell())))
        return any(key in following for key in (b"Mtrn", b"Mt16", b"Mt32"))
    return int.from_bytes(_read(file, 2), signed=True) < 0


def _decode(path: str, psd: _Layout, need: Need) -> Canvas:
    # Lab becomes sRGB, and so does the linear light of floats.
    icc = None if psd.mode == _LAB or psd.depth == 32 else psd.resources.get(_ICC_PROFILE)
    with open(path, "rb") as file:
        strips = (_picture(samples, psd, need) for samples in _strips(file, psd))
        return gather(strips, (psd.width, psd.height), need, icc)


def _strips(file: BinaryIO, psd: _Layout) -> Iterator[NDArray[Any]]:
    """As (rows, columns, channels). The file has one whole channel after another."""
    from imagecodecs import packbits_decode

    row_bytes, all_rows = (psd.width * psd.depth + 7) // 8, psd.channels * psd.height
    file.seek(psd.start)
    lengths = np.full(all_rows, row_bytes)
    if psd.compression == _PACKBITS:
        kind = np.dtype(">u4" if psd.large else ">u2")
        lengths[:] = np.frombuffer(_read(file, all_rows * kind.itemsize), kind)
    starts = np.cumsum(np.concatenate([[file.tell()], lengths]))

    def read(first: int, rows: int) -> NDArray[Any]:
        file.seek(starts[first])
        lines = [_read(file, length) for length in lengths[first : first + rows].tolist()]
        if psd.compression == _PACKBITS:  # GIMP's rows may run over
            lines = [bytes(packbits_decode(line)[:row_bytes]) for line in lines]
        if len(data := b"".join(lines)) < rows * row_bytes:
            raise ValueError("a row is too short")
        return np.frombuffer(data, _SAMPLES[psd.depth]).reshape(rows, -1)

    step, channels = strip_rows(psd.width), range(_COLOR_CHANNELS[psd.mode] + psd.transparent)
    for top in range(0, psd.height, step):
        rows = min(step, psd.height - top)
        yield np.stack([read(channel * psd.height + top, rows) for channel in channels], axis=2)


def _picture(samples: NDArray[Any], psd: _Layout, need: Need) -> Image.Image:
    if psd.depth == 1:  # a set bit is black
        return arrays.from_levels((np.unpackbits(samples, axis=1, count=psd.width) ^ 1) * 255)
    colors, white = _COLOR_CHANNELS[psd.mode], 1 if psd.depth == 32 else 2**psd.depth - 1
    if psd.depth == 32:
        samples[..., :colors] = _srgb_encoded(samples[..., :colors])
    levels = pixels.to_levels(samples, white)
    levels, cover = levels[..., :colors], levels[..., colors:] if psd.transparent else None
    if psd.mode == _LAB:
        levels = arrays.from_lab(levels, signed=False)
    elif psd.mode == _INDEXED:
        if clear := psd.resources.get(_CLEAR_INDEX):
            cover = (levels != clear[-1]) * np.uint8(255)
        levels = np.frombuffer(psd.palette, np.uint8, 768).reshape(3, 256).T[levels[..., 0]]
    if cover is not None:
        levels = _on_backdrop(levels, cover, need)
    return arrays.from_levels(~levels if psd.mode == _CMYK else levels)


def _srgb_encoded(light: NDArray[Any]) -> Any:
    light = np.nan_to_num(light).clip(0, 1)
    return np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)


def _on_backdrop(levels: Bytes, cover: Bytes, need: Need) -> Bytes:
    """Photoshop has laid the picture on white. Other programs leave clear pixels any colour."""
    behind = arrays.backdrop_levels(need.backdrop, levels.shape[2])
    behind = 255 - behind if levels.shape[2] == 4 else behind  # 255 is no ink
    return arrays.over(np.maximum(levels, ~cover) - ~cover, cover, behind, premultiplied=True)
