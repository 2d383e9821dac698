"""Decodes a TIFF page of any layout, depth and kind of sample, a strip at a time."""

from __future__ import annotations

import contextvars
import functools
import logging
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import tifffile
from PIL import Image

from rip.sources.image import arrays, pixels
from rip.sources.image.canvas import Canvas, Need, gather, strip_rows
from rip.support.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.pages import Bytes

    Samples = NDArray[Any]  # (rows, columns, samples)

_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _MASK, _INKS, _YCBCR, _LAB, _ICC_LAB = (
    0, 1, 2, 3, 4, 5, 6, 8, 9,
)  # fmt: skip
_COLOR_SAMPLES = {
    _WHITE_IS_ZERO: 1, _BLACK_IS_ZERO: 1, _PALETTE: 1, _MASK: 1,
    _RGB: 3, _YCBCR: 3, _LAB: 3, _ICC_LAB: 3, _INKS: 4,
}  # fmt: skip
_PREMULTIPLIED, _ALPHA = 1, 2
_PHOTOMETRIC, _INK_SET, _ICC_PROFILE = 262, 332, 34675

_is_decoding = contextvars.ContextVar("is_decoding", default=False)


def _refuse_padding(record: logging.LogRecord) -> bool:
    """Newer tifffile fills a short strip out with black, and only logs that it did."""
    if _is_decoding.get() and "truncated" in str(record.msg):
        raise EOFError("the pixels end early")
    return True


logging.getLogger("tifffile").addFilter(_refuse_padding)


def decode(page: Any, label: str, need: Need) -> Canvas:
    kind = _kind(page)
    if lacking := _unsupported(page, kind):
        raise InputError(f"{label} is a TIFF with {lacking}; save it as gray, RGB or CMYK with LZW")
    colors = min(_COLOR_SAMPLES[kind], page.samplesperpixel)
    alpha, premultiplied = _find_alpha(page, colors)
    to_levels = _scaler(page, slice(colors))
    to_cover = _scaler(page, slice(alpha, alpha + 1)) if alpha else to_levels

    def picture(samples: Samples) -> Image.Image:
        if kind == _PALETTE:
            levels = _palette(page)[samples[..., 0].astype(np.intp)]
        elif kind in (_LAB, _ICC_LAB):
            levels = arrays.from_lab(samples[..., :3], signed=kind == _LAB)
        else:
            levels = to_levels(samples[..., :colors])
        if kind == _INKS and colors == 3:
            levels = np.pad(levels, ((0, 0), (0, 0), (0, 1)))
        inverted = kind in (_WHITE_IS_ZERO, _MASK)
        if alpha:
            behind = arrays.backdrop_levels(need.backdrop, levels.shape[2])
            cover = to_cover(samples[..., alpha : alpha + 1])
            levels = arrays.over(levels, cover, 255 - behind if inverted else behind, premultiplied)
        return arrays.from_levels(~levels if inverted else levels)

    icc = None if kind in (_LAB, _ICC_LAB) else page.tags.valueof(_ICC_PROFILE)
    size = (page.imagewidth, page.imagelength)
    return gather(map(picture, _strips(page)), size, need, bytes(icc) if icc else None)


def _kind(page: Any) -> int:
    usual = {3: _RGB, 4: _INKS}.get(page.samplesperpixel - len(page.extrasamples), _WHITE_IS_ZERO)
    return int(page.tags.valueof(_PHOTOMETRIC, usual))


def _unsupported(page: Any, kind: int) -> str | None:
    if kind not in _COLOR_SAMPLES:
        return f"{getattr(page.photometric, 'name', kind)} colours"
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        return f"compression {getattr(page.compression, 'name', page.compression)}"
    if page.dtype is None or page.dtype.kind == "c" or page.imagedepth > 1:
        return "samples that are no plain picture"
    inks = page.samplesperpixel - len(page.extrasamples)
    if kind == _INKS and (inks not in (3, 4) or page.tags.valueof(_INK_SET, 1) != 1):
        return "inks other than CMYK"
    return None


def _find_alpha(page: Any, colors: int) -> tuple[int, bool]:
    """Its place among the samples, or 0; and whether the colours are multiplied by it."""
    extras = page.extrasamples or [_ALPHA] * (page.samplesperpixel == 4 and colors == 3)
    for place, extra in enumerate(extras, page.samplesperpixel - len(extras)):
        if extra in (_PREMULTIPLIED, _ALPHA) and place >= colors:
            return place, extra == _PREMULTIPLIED
    return 0, False


def _scaler(page: Any, channels: slice) -> Callable[[Samples], Bytes]:
    """From those of the page's samples to bytes."""
    bits, kind = page.bitspersample, page.dtype.kind
    if isinstance(bits, tuple):  # such as 5, 6 and 5, which tifffile widens
        bits = 8 * page.dtype.itemsize
    if kind in "bu" and bits < 32:
        return functools.partial(pixels.to_levels, white=2**bits - 1)
    lowest = highest = 0.0
    for samples in _strips(page):  # these types say little of the range that is used
        finite = np.nan_to_num(samples[..., channels], posinf=0, neginf=0)
        lowest, highest = min(lowest, float(finite.min())), max(highest, float(finite.max()))
    if kind == "i" and lowest < 0:
        return lambda samples: pixels.to_levels(samples + 2.0 ** (bits - 1), 2**bits - 1)
    white = pixels.white_level(highest, floating=kind == "f")
    if kind != "f":
        white = min(white, np.iinfo(page.dtype).max)
    return functools.partial(pixels.to_levels, white=white)


def _palette(page: Any) -> Bytes:
    colors = np.asarray(page.colormap).T
    palette: Bytes = (colors >> 8 if colors.max() > 255 else colors).astype(np.uint8)
    return palette


def _strips(page: Any) -> Iterator[Samples]:
    rows = strip_rows(page.imagewidth)
    for band in _plain_bands(page, rows) if _is_plain(page) else _coded_bands(page, rows):
        yield from (band[top : top + rows] for top in range(0, len(band), rows))


def _is_plain(page: Any) -> bool:
    """Whether its planes lie in the file row after row, so that any rows can be read."""
    unchanged = (
        page.predictor == page.fillorder == 1 and page.bitspersample == 8 * page.dtype.itemsize
    )
    return bool(page.compression == 1 and unchanged and not page.is_tiled and page.is_contiguous)


def _plain_bands(page: Any, rows: int) -> Iterator[Samples]:
    planes, _, height, width, samples = page.shaped
    handle, kind = page.parent.filehandle, page.dtype.newbyteorder(page.parent.byteorder)
    row_bytes = width * samples * kind.itemsize

    def read(plane: int, top: int) -> Samples:
        handle.seek(page.dataoffsets[0] + (plane * height + top) * row_bytes)
        wanted = min(rows, height - top) * row_bytes
        if len(data := handle.read(wanted)) < wanted:
            raise EOFError("the pixels end early")
        return np.frombuffer(data, kind).reshape(-1, width, samples)

    for top in range(0, height, rows):
        yield np.concatenate([read(plane, top) for plane in range(planes)], axis=2)


def _coded_bands(page: Any, least_rows: int) -> Iterator[Samples]:
    """Whole rows of the file's strips or tiles."""
    planes, _, height, width, samples = page.shaped
    rows = page.tilelength if page.is_tiled else min(page.rowsperstrip, height) or height
    columns = page.tilewidth if page.is_tiled else width
    down, across = -(-height // rows), -(-width // columns)
    together = max(1, least_rows // rows)
    for first in range(0, down, together):
        count = min(together, down - first)
        shape = (min(count * rows, height - first * rows), width, planes * samples)
        if planes == count == across == 1 and (whole := _segment(page, first)) is not None:
            yield whole[0, : shape[0], :width].reshape(shape)  # it may be all of the picture
            continue
        band = np.zeros(shape, page.dtype)
        for plane, y, x in np.ndindex(planes, count, across):
            part = _segment(page, (plane * down + first + y) * across + x)
            if part is not None:
                place = band[y * rows :, x * columns :, plane * samples :][
                    :rows, :columns, :samples
                ]
                place[...] = part[0, : len(place), : place.shape[1]]
        yield band


def _segment(page: Any, index: int) -> Any:
    """None for one that a sparse file leaves out."""
    handle, offset, length = (
        page.parent.filehandle,
        page.dataoffsets[index],
        page.databytecounts[index],
    )
    handle.seek(offset)
    data = handle.read(min(length, handle.size)) if offset and length else None
    if data is not None and len(data) < length and not _is_whole(page, index, data):
        raise EOFError("the pixels end early")
    before = _is_decoding.set(True)
    try:
        return page.decode(data, index, jpegtables=page.jpegtables)[0]
    except RuntimeError:  # some programs fill the last strip out to the size of the first
        if not index:
            raise
        return page.decode(data, 0, jpegtables=page.jpegtables)[0]
    finally:
        _is_decoding.reset(before)


def _is_whole(page: Any, index: int, data: bytes) -> bool:
    """Whether a strip that the file's end cuts short has all its pixels: some overstate it."""
    if page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS or not data:
        return False
    _, _, height, width, samples = page.shaped
    rows = page.tilelength if page.is_tiled else min(page.rowsperstrip, height) or height
    if not page.is_tiled:
        rows = min(rows, height - index % -(-height // rows) * rows)
    bits = page.bitspersample
    bits = sum(bits) if isinstance(bits, tuple) else bits * samples
    wanted = rows * -(-(page.tilewidth if page.is_tiled else width) * bits // 8)
    if page.fillorder != 1:
        return True  # its bits must be turned first, so the decoder is left to judge
    return bool(len(tifffile.TIFF.DECOMPRESSORS[page.compression](data, out=wanted)) >= wanted)
