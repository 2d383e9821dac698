"""TIFF of any number of pages: Group 4, or Deflate for gray. Pillow writes the tags."""

import itertools
import shutil
import struct
import tempfile
import zlib
from collections.abc import Sequence
from typing import BinaryIO

from PIL import TiffImagePlugin as tiff

from rip.model.pages import Band, Sheet
from rip.support.errors import RipError

from ..common.group4 import group4
from ..common.strips import Strips

HOLDS_PAGES, HOLDS_PLATES, MIXES_INKS = True, False, False
_STRIP_ROWS = 256
_GROUP_4, _DEFLATE, _WHITE_IS_ZERO, _BLACK_IS_ZERO, _INCH = 4, 8, 0, 1, 2


class Writer:
    def __init__(self, file: BinaryIO, bits: int = 1) -> None:
        self._bits = bits
        self._file, self._link = file, 4  # where the next page's offset goes
        file.write(b"II*\0\0\0\0\0")

    def start_page(self, sheet: Sheet, inks: Sequence[str]) -> None:
        self._sheet, self._strips = sheet, Strips(_STRIP_ROWS, sheet.height)
        self._spool, self._sizes = tempfile.TemporaryFile(), list[int]()  # noqa: SIM115

    def write(self, band: Band) -> None:
        for strip in self._strips.add(band):
            if self._bits == 1:
                data = group4(strip.planes[0], self._sheet.width)
            else:
                data = zlib.compress((~strip.planes[0]).tobytes(), 1)
            self._sizes.append(self._spool.write(data))

    def end_page(self) -> None:
        sheet, file = self._sheet, self._file
        tags = tiff.ImageFileDirectory_v2()
        tags.update({
            tiff.IMAGEWIDTH: sheet.width,
            tiff.IMAGELENGTH: sheet.height,
            tiff.BITSPERSAMPLE: self._bits,
            tiff.COMPRESSION: _GROUP_4 if self._bits == 1 else _DEFLATE,
            tiff.PHOTOMETRIC_INTERPRETATION: _WHITE_IS_ZERO if self._bits == 1 else _BLACK_IS_ZERO,
            tiff.ROWSPERSTRIP: _STRIP_ROWS,
            # Pillow counts these from the end of the tags.
            tiff.STRIPOFFSETS: (0, *itertools.accumulate(self._sizes[:-1])),
            tiff.STRIPBYTECOUNTS: tuple(self._sizes),
            tiff.X_RESOLUTION: sheet.dpi.x,
            tiff.Y_RESOLUTION: sheet.dpi.y,
            tiff.RESOLUTION_UNIT: _INCH,
        })  # fmt: skip
        tags.tagtype[tiff.STRIPOFFSETS] = 4  # 32 bits, though they look small as yet
        file.write(bytes(file.tell() % 2))
        start = file.tell()
        if start + sum(self._sizes) > 2**32 - 2**20:
            raise RipError("a TIFF file ends at 4 GB; put {page} in the name, or write .pbm")
        file.write(tags.tobytes(start))
        with self._spool:
            self._spool.seek(0)
            shutil.copyfileobj(self._spool, file)
        file.seek(self._link)
        file.write(struct.pack("<I", start))
        file.seek(0, 2)
        self._link = start + 2 + 12 * len(tags)

    def finish(self) -> None:
        pass
