"""PNG, written as bands arrive: Pillow would need the whole sheet at a byte to a dot."""

import struct
import zlib
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from rip.model.inks import OVERPRINTS
from rip.model.pages import Band, Sheet

HOLDS_PAGES, HOLDS_PLATES, MIXES_INKS = False, False, True
_CHUNK_BYTES = 1 << 20
_GRAY, _PALETTE = 0, 3


class Writer:
    def __init__(self, file: BinaryIO, bits: int = 1) -> None:
        self._file, self._bits, self._data = file, bits, bytearray()
        self._compressor = zlib.compressobj(4)

    def _chunk(self, kind: bytes, data: bytes) -> None:
        body = kind + data
        self._file.write(struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body)))

    def start_page(self, sheet: Sheet, inks: Sequence[str]) -> None:
        bits = self._bits * len(inks)
        self._row_bytes = (sheet.width * bits + 7) // 8
        self._file.write(b"\x89PNG\r\n\x1a\n")
        color = _GRAY if len(inks) == 1 else _PALETTE
        self._chunk(b"IHDR", struct.pack(">2I2B3x", sheet.width, sheet.height, bits, color))
        if color == _PALETTE:
            self._chunk(b"PLTE", b"".join(map(bytes, OVERPRINTS)))
        self._chunk(b"pHYs", struct.pack(">2IB", *(round(dpi / 0.0254) for dpi in sheet.dpi), 1))

    def write(self, band: Band) -> None:
        inks, rows, _ = band.planes.shape
        if inks == 1:
            pixels = ~band.planes[0]
        else:  # a dot's four inks are the bits of its place in the palette
            dots = np.unpackbits(band.planes[::-1], axis=2).transpose(1, 2, 0)
            pixels = np.packbits(dots.reshape(rows, -1), axis=1)[:, : self._row_bytes]
        self._data += self._compressor.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes())
        self._write_data(_CHUNK_BYTES)

    def _write_data(self, at_least: int) -> None:
        while len(self._data) >= at_least:
            self._chunk(b"IDAT", bytes(self._data[:_CHUNK_BYTES]))
            del self._data[:_CHUNK_BYTES]

    def end_page(self) -> None:
        self._data += self._compressor.flush()
        self._write_data(1)

    def finish(self) -> None:
        self._chunk(b"IEND", b"")
