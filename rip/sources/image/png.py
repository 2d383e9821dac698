"""Decodes a large PNG in strips, in under half of the time that Pillow takes for the whole.

This module does without numpy, so that the first rows can be inflated while numpy is imported.
"""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterator
from typing import Any, BinaryIO

from PIL import Image

from rip.sources.image import pixels
from rip.sources.image.canvas import Canvas, Need, gather, strip_rows

LEAST_PIXELS = 1 << 20  # below this, the gain would not pay for compiling a kernel
_AHEAD_STRIPS = 32
_READ_BYTES = 1 << 20
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type


def suits(image: Any) -> bool:
    plain = image.format == "PNG" and not image.info.get("interlace") and not image.is_animated
    return bool(plain and image.tile and image.width * image.height >= LEAST_PIXELS)


def decode(image: Any, need: Need) -> Canvas:
    """Of a file that Pillow has opened, and not loaded."""
    flatten = pixels.flattener(image, need.backdrop)
    return gather(map(flatten, _strips(image)), image.size, need, pixels.profile_of(image))


def _strips(image: Any) -> Iterator[Image.Image]:
    image.fp.seek(24)
    depth, color_type = image.fp.read(2)
    bits = depth * _CHANNELS[color_type]
    row_bytes = (image.width * bits + 7) // 8
    image.fp.seek(image.tile[0].offset - 8)
    filtered = _inflated(image.fp, 1 + row_bytes, image.height, strip_rows(image.width))
    ahead = collections.deque(itertools.islice(filtered, _AHEAD_STRIPS))

    from rip.sources.image.png_filters import Unfilter

    unfilter = Unfilter(row_bytes, max(1, bits // 8), strip_rows(image.width))
    while rows := ahead.popleft() if ahead else next(filtered, None):
        size = (image.width, len(rows) // (1 + row_bytes))
        layout = (image.tile[0].args, unfilter.stride)
        strip = Image.frombytes(image.mode, size, unfilter(rows), "raw", layout)
        if image.mode == "P":
            strip.putpalette(image.palette)
        yield strip


def _inflated(file: BinaryIO, row_bytes: int, height: int, rows: int) -> Iterator[bytes]:
    """`rows` at a time, each row with its filter's number first."""
    from isal import isal_zlib

    inflater, blocks = isal_zlib.decompressobj(), _compressed(file)
    for top in range(0, height, rows):
        parts, wanted = [], row_bytes * min(rows, height - top)
        while wanted:
            block = inflater.unconsumed_tail or next(blocks, b"")
            parts.append(inflater.decompress(block, wanted))
            wanted -= len(parts[-1])
            if wanted and (inflater.eof or not (block or parts[-1])):
                raise EOFError("the pixels end early")
        yield b"".join(parts)
    # The checksum follows the last row.
    inflater.decompress(inflater.unconsumed_tail + next(blocks, b""), 1)


def _compressed(file: BinaryIO) -> Iterator[bytes]:
    """Small chunks are joined, as each call to the inflater must wait for the GIL."""
    block = bytearray()
    while (head := file.read(8))[4:] == b"IDAT":
        left = int.from_bytes(head[:4])
        while data := file.read(min(left, _READ_BYTES)):
            block += data
            left -= len(data)
            if len(block) >= _READ_BYTES:
                yield bytes(block)
                block.clear()
        file.seek(4, 1)
    yield bytes(block)
