"""PWG raster in `black_1`, which an IPP Everywhere printer prints dot for dot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.attributes.ipp import media_keyword
from rip.jobs.device import Device
from rip.model.pwg_header import SHEET_BACKS, SYNC, PwgHeader
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..strips import Strips
from .compress import MAX_REPEATS, compress_rows

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Sheet
    from rip.transport.output import Output

# By the printer's rule and the bound edge: a back's directions across and along the feed.
_BACKS = {
    ("flipped", "long"): (1, -1),
    ("flipped", "short"): (-1, 1),
    ("rotated", "long"): (-1, -1),
    ("manual-tumble", "short"): (-1, -1),
}
_QUALITIES = {"draft": 3, "normal": 4, "best": 5}
_REVERSED_BITS = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


@record
class PwgModel:
    """A profile's `[pwg]` table. The keys are described in docs/profiles.md."""

    sheet_back: str = setting("normal", parsers.choice(*SHEET_BACKS))


class PwgDevice(Device):
    """A page is written only once it is whole: a printer takes a short one for a damaged job."""

    suffix = ".pwg"
    Model = PwgModel

    def __init__(self, job: Job, model: PwgModel, output: Output) -> None:
        self._job, self._write = job, output.write
        self._back = _BACKS.get((model.sheet_back, job.printer.duplex), (1, 1))
        if job.inks != "k":
            raise UsageError(
                f"rip sends PWG raster only in black; leave out {flag('color')}", option="color"
            )

    def start_job(self) -> None:
        self._write(SYNC)

    def start_page(self, sheet: Sheet) -> None:
        printer, media = self._job.printer, sheet.media
        cross_feed, feed = self._back if sheet.back else (1, 1)
        self._header = PwgHeader(
            width=sheet.width,
            height=sheet.height,
            row_bytes=(sheet.width + 7) // 8,
            across=sheet.dpi.x,
            down=sheet.dpi.y,
            points_wide=int(media.width * 72 + 1e-6),
            points_long=int(media.height * 72 + 1e-6),
            size_name=media_keyword(media),
            duplex=printer.duplex != "off",
            tumble=printer.duplex == "short",
            cross_feed=cross_feed,
            feed=feed,
            source=self._job.profile.trays[printer.tray] if printer.tray else 0,
            quality=_QUALITIES[printer.quality],
        )
        self._strips = Strips(MAX_REPEATS, sheet.height)
        self._compressed: list[bytes] = []

    def write_band(self, band: Band) -> None:
        header = self._header
        for strip in self._strips.add(band):
            rows = strip.planes[0, :: header.feed]
            self._compressed.append(
                compress_rows(rows if header.cross_feed > 0 else mirrored(rows, header.width))
            )

    def end_page(self) -> None:
        self._write(b"".join([self._header.pack(), *self._compressed[:: self._header.feed]]))


def mirrored(rows: Bytes, width: int) -> Bytes:
    """Packed rows from right to left, with their padding still at the end."""
    turned, padding = _REVERSED_BITS[rows[:, ::-1]], -width % 8
    shifted: Bytes = np.left_shift(turned, padding, dtype=np.uint8)
    if padding:
        shifted[:, :-1] |= turned[:, 1:] >> 8 - padding
    return shifted
