"""Writes PCLm: every page is covered by full-width 8-bit strips of one height and one coding."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

import numpy as np

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.records import record

from ..common.driverless import DuplexModel
from ..common.runlength import pack_rows
from ..pdf.encoder import PdfDevice, deflate, image_stream
from .ipp import LOSSLESS, MAX_STRIP_ROWS

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.transport.output import Output

_END_OF_RUNS = b"\x80"
_JPEG_QUALITY = 98  # a black or white pixel then stays within a few levels of that


@record
class PclmModel(DuplexModel):
    """A profile's `[pclm]` table. The keys are described in docs/driverless.md."""

    strip_height: int = setting(16, parsers.integer(1, MAX_STRIP_ROWS))
    compression: str = setting("flate", parsers.choice(*LOSSLESS, "jpeg"))


class PclmDevice(PdfDevice):
    Model = PclmModel
    # Printers match the content line by line, and other writers never close this mark either.
    start, opens_strip = b"%PDF-1.7\n%PCLm 1.0\n", "/P <</MCID 0>> BDC q"
    inset = 0

    def __init__(self, job: Job, model: PclmModel, output: Output) -> None:
        super().__init__(job, model, output)
        self.strip_rows, self._compression = model.strip_height, model.compression

    def pack_strip(self, rows: Bytes) -> bytes:
        channels = self._channels
        if self._compression == "flate":
            data, coding = deflate(rows), "FlateDecode"
        elif self._compression == "rle":
            data, coding = pack_rows(rows) + _END_OF_RUNS, "RunLengthDecode"
        else:
            data, coding = _jpeg(rows, channels), "DCTDecode"
        return image_stream(data, rows.shape[1] // channels, len(rows), channels, 8, coding)


def _jpeg(rows: Bytes, channels: int) -> bytes:
    from PIL import Image

    pixels = np.ascontiguousarray(rows.reshape(len(rows), -1, 3) if channels == 3 else rows)
    Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", quality=_JPEG_QUALITY, subsampling=0)
    return file.getvalue()
