"""Turns plates into the gray or sRGB pixels that a driverless printer takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.halftone import SOLID
from rip.jobs.device import Device, PageEncoder, ParallelEncoding
from rip.model.pages import Band, Sheet
from rip.model.raster_format import RasterFormat
from rip.pipeline.contone import srgb
from rip.tone import make_curve

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes


def _pixels(plates: Bytes, raster: RasterFormat) -> Bytes:
    """(1, rows, bytes), from the amounts of black alone or of all four plates."""
    if len(plates) == 1:
        return (~plates).repeat(3, axis=2) if raster is RasterFormat.SRGB else ~plates
    rows = np.empty((1, plates.shape[1], 3 * plates.shape[2]), np.uint8)
    srgb.join(plates, rows[0])
    return rows


def pixel_maker(job: Job) -> Callable[[Band], Band]:
    """For continuous tone. The user's tone settings apply; the printer allows for its own dots."""
    inks = "kkk" if job.inks == "k" else "cmy"
    curves = np.array([make_curve(job.tone, None, ink)[::-1] for ink in inks])
    tables = (255 - np.rint(curves * (255 / SOLID))).astype(np.uint8)
    is_plain = (tables == np.arange(256)).all()
    channels = 3 if job.raster is RasterFormat.SRGB else 1

    def to_pixels(band: Band) -> Band:
        rows = _pixels(band.planes, job.raster)
        for channel in range(0 if is_plain else channels):
            rows[..., channel::channels] = tables[channel].take(rows[..., channel::channels])
        return Band(band.top, rows)

    return to_pixels


def _as_pixels(band: Band, width: int, raster: RasterFormat) -> Band:
    dots = np.unpackbits(band.planes, axis=2, count=width)
    return Band(band.top, _pixels(np.negative(dots, out=dots), raster))


class DotsAsPixels(Device):
    """Stands before a back end that takes pixels. Each channel is then all ink or all paper."""

    def __init__(self, inner: Device, raster: RasterFormat) -> None:
        self._inner, self._raster, self.makes_copies = inner, raster, inner.makes_copies

    def start_job(self) -> None:
        self._inner.start_job()

    def start_page(self, sheet: Sheet) -> None:
        self._width = sheet.width
        self._inner.start_page(sheet)

    def write_band(self, band: Band) -> None:
        self._inner.write_band(_as_pixels(band, self._width, self._raster))

    def page_encoder(self, sheet: Sheet) -> PageEncoder | None:
        encoder = (
            self._inner.page_encoder(sheet) if isinstance(self._inner, ParallelEncoding) else None
        )
        return encoder and _Encoder(encoder, sheet.width, self._raster)

    def write_encoded(self, data: bytes, ending: bytes) -> None:
        inner: Any = self._inner
        inner.write_encoded(data, ending)

    def end_page(self) -> None:
        self._inner.end_page()

    def end_job(self) -> None:
        self._inner.end_job()

    def abort(self) -> None:
        self._inner.abort()


class _Encoder:
    def __init__(self, inner: PageEncoder, width: int, raster: RasterFormat) -> None:
        self._inner, self._width, self._raster = inner, width, raster

    def encode(self, band: Band) -> bytes:
        return self._inner.encode(_as_pixels(band, self._width, self._raster))

    def ending(self) -> bytes:
        return self._inner.ending()
