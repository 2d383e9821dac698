"""What a job asks of a page's source. This does without numpy, to be early."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from rip.model.pages import ColorSpace, Printing, RasterRequest, Sheet
from rip.pipeline.inks.job_inks import backdrop

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.pipeline.inks.plates import Plates
    from rip.pipeline.side import Placed


def text_tone(job: Job) -> str:
    """Films and linear tone keep exact amounts, unless the user asks."""
    exact = job.films or job.tone.tone == "linear"
    return "screened" if exact and "text_tone" not in job.given else job.line_art.text_tone


def raster_request(
    job: Job, sheet: Sheet, placed: Placed, plates: Plates | None = None
) -> RasterRequest:
    content, is_legible = placed.content, text_tone(job) != "screened"
    printing = Printing(
        sheet.dpi,
        len(job.inks),
        tuple(spot.name if spot.in_document else None for spot in job.spots),
        _ToProcessInks(job, plates),
        managed=job.color.icc not in (None, "none"),
        is_legible=is_legible,
        caches_glyphs=bool(job.inks) and os.environ.get("RIP_GLYPH_CACHE") != "off",
    )
    gray = job.plates == ("k",)
    return RasterRequest(
        placed.turned, content.width, content.height, gray, backdrop(job), printing
    )


class _ToProcessInks:
    def __init__(self, job: Job, plates: Plates | None) -> None:
        self.job, self.plates = job, plates

    def __eq__(self, other: object) -> bool:
        """So that a page that was read ahead can be recognised."""
        return isinstance(other, _ToProcessInks) and other.job is self.job

    def __call__(self, pixels: Bytes, space: ColorSpace, icc: bytes | None) -> Bytes:
        from rip.pipeline.inks.plates import Plates

        self.plates = self.plates or Plates(self.job)
        return self.plates.amounts_of(pixels, space, icc)
