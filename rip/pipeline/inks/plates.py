"""A job's plates: how pixels become amounts on them, and what is done to them together."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from rip import color
from rip.halftone import SOLID
from rip.model.inks import WHITE
from rip.model.raster_format import RasterFormat
from rip.tone import make_curve

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from rip.color import Separator
    from rip.jobs.job import Job
    from rip.model.pages import Box, Bytes, ColorSpace, Raster, Sheet
    from rip.pipeline.inks.blocks import Fill
    from rip.pipeline.inks.registration import Registration


class _Pixels(NamedTuple):
    """All that a separator asks of a raster."""

    space: ColorSpace
    icc: bytes | None


class Plates:
    """Making one finds every fault in the job's colour settings."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._registration: Registration | None = None  # of the sheet in hand
        self.process_separator: Callable[[Raster], Separator]
        if job.raster is RasterFormat.SRGB and job.inks != "k":
            from rip.pipeline.contone import srgb

            self.process_separator = srgb.separator_for
        elif job.inks:
            asked, lifts_tints = "icc" in job.given, bool(job.tone.min_dot)
            self.process_separator = color.separators(job.color, job.inks, asked, lifts_tints)
        else:
            from rip.pipeline.inks.small_text import dark_text

            self._dark_text = dark_text(job)

    def amounts_of(self, pixels: Bytes, space: ColorSpace, icc: bytes | None) -> Bytes:
        """From rows of a document's colours to rows of process inks, or else of all plates."""
        job, raster = self._job, cast("Raster", _Pixels(space, icc))
        amounts = np.zeros((len(job.inks or job.plates), 1, len(pixels)), np.uint8)
        separate = self.process_separator(raster) if job.inks else self.separator_for(raster)
        separate(np.ascontiguousarray(pixels[None]), amounts, 0, 0)
        return amounts[:, 0].T

    def prepared(self, raster: Raster, place: Box, plates: range | None = None) -> Raster:
        """A picture as these inks want it, at `place` on the sheet. Its size may change. Its pixels
        are colours, unless they stand for `plates`."""
        job = self._job
        if not job.inks:
            from rip.pipeline.inks.own_inks import with_clean_edges

            raster = with_clean_edges(job, raster, place, plates)
        is_based = job.underbase and (job.inks or not job.opaque_spots)
        if is_based and not plates and raster.edges != "bilevel":
            from rip.pipeline.inks.scaled_colors import ScaledColors

            raster = ScaledColors(raster, place)
        return raster

    def prepared_drawing(
        self, raster: Raster, pictures: Sequence[Box], plates: range | None = None
    ) -> Raster:
        """The same for a drawing. It keeps its size."""
        if self._job.inks or not pictures:
            return raster
        from rip.pipeline.inks.own_inks import with_clean_pictures

        return with_clean_pictures(self._job, raster, pictures, plates)

    def separator_for(self, raster: Raster) -> Separator:
        job, separate = self._job, self._into_inks(raster)
        if job.inks:
            knocks_out = bool(job.underbase) or job.substrate != WHITE
        else:  # otherwise the substrate is one of the colours that are mixed
            knocks_out = bool(job.underbase) and not job.opaque_spots
        if not knocks_out:
            return separate
        from rip.color.substrate import knocked_out

        base = len(job.inks) if job.underbase else None
        return knocked_out(separate, raster, job.substrate, base, job.plates == ("k",))

    def _into_inks(self, raster: Raster) -> Separator:
        if not (process := len(self._job.inks)):
            from rip.pipeline.inks import own_inks

            return own_inks.separator_for(self._job, raster)
        separate = self.process_separator(raster)
        return lambda pixels, out, top, left: separate(pixels, out[:process], top, left)

    def finished(self, sheet: Sheet, fill: Fill) -> Fill:
        """The same after the work that spans plates."""
        if not self._job.inks and self._dark_text:
            from rip.pipeline.inks.small_text import with_text_on_one_drum

            fill = with_text_on_one_drum(self._job, self._dark_text, sheet, fill)
        if self._job.underbase or self._job.ink_options.trap:
            from rip.pipeline.inks.registration import Registration

            self._registration = Registration(self._job, sheet, fill)
            fill = self._registration.fill
        return _with_curves(self._job, fill) if self._job.halftone.unscreened else fill

    def after_screening(self, sheet: Sheet, top: int, planes: Bytes) -> None:
        """Changes the packed dots of a band whose amounts `finished` gave from the same row."""
        if self._registration:
            self._registration.after_screening(top, planes)


def _with_curves(job: Job, fill: Fill) -> Fill:
    """A gray master holds the coverage that a screen would have had."""
    curves = np.array([make_curve(job.tone, None, key) for key in job.plates])
    tables = np.rint(curves * (255 / SOLID)).astype(np.uint8)

    def fill_coverage(top: int, out: Bytes) -> None:
        fill(top, out)
        for plane, table in zip(out, tables, strict=True):
            plane[...] = table.take(plane)

    return fill if (tables == np.arange(256)).all() else fill_coverage
