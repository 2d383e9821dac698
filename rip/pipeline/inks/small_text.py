"""Small dark text goes on one drum, as the least misregistration would double it on several."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

import numpy as np

from rip.color.dark_strokes import CONTEXT_INCHES, DarkText, lightness, on_one_plate
from rip.color.ink_table import palette_separator
from rip.color.mixing import mixing_of
from rip.jobs.ink_roles import blacks, plate_named
from rip.model.inks import LUMA, luminance
from rip.pipeline.inks.blocks import Blocks, Window
from rip.pipeline.inks.own_inks import palette_of
from rip.pipeline.layout.slots import has_upright_fold

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.pipeline.inks.blocks import Fill

_PALEST_GRAY = 104  # of sRGB
_CAST = 32  # levels between the channels of a gray
_DARK_COLOR = 0.2  # the luma of the palest colour that is not gray
_CONTEXTS_TO_A_BLOCK = 3


def dark_text(job: Job) -> DarkText | None:
    """None where the job mixes its text like all else."""
    asked = job.ink_options.text_ink or ""
    if (
        job.inks
        or job.opaque_spots
        or job.underbase
        or len(job.spots) < 2
        or asked.lower() == "mix"
    ):
        return None
    darkest = min(job.spots, key=lambda spot: luminance(spot.color)).key
    plate = job.plates.index(plate_named(job, asked, "text_ink") if asked else darkest)
    palette, luma = palette_of(job), np.array(LUMA) / 65536
    absorbed = (255 - np.array(palette.inks) @ luma).astype(np.uint8)
    colors = np.indices((12,) * 3, np.uint8).reshape(3, -1).T * np.uint8(13)
    amounts = np.zeros((len(job.spots), 1, len(colors)), np.uint8)
    palette_separator(palette)(np.ascontiguousarray(colors[None]), amounts, 0, 0)
    mixes, light = amounts[:, 0].T, lightness(amounts, absorbed)[0]
    is_gray = (np.ptp(colors, axis=1) <= _CAST) & (colors.max(axis=1) < _PALEST_GRAY)
    looks = mixing_of(palette).look(mixes / 255)
    is_dark = np.maximum(looks @ luma, colors @ luma / 255) <= _DARK_COLOR
    lightest = int(light[(colors == _PALEST_GRAY).all(axis=1)][0])
    alone = np.full(len(job.spots), 256, np.int32)
    for n in map(job.plates.index, blacks(job)):
        alone[n] = 255 if job.spots[n].in_document else 1  # a document's tints stay as written
    return DarkText(absorbed, np.unique(mixes[is_gray | is_dark], axis=0), alone, lightest, plate)


def with_text_on_one_drum(job: Job, text: DarkText, sheet: Sheet, fill: Fill) -> Fill:
    context, plates = max(2, round(CONTEXT_INCHES * sheet.dpi.y)), len(text.absorbed)
    sideways = job.page.booklet and not has_upright_fold(job, sheet.media)
    rows, lock = _CONTEXTS_TO_A_BLOCK * context, threading.Lock()
    mixed = Window(fill, plates, sheet, rows + 2 * context)

    def fill_block(top: int, out: Bytes) -> None:
        with lock:
            on_one_plate(mixed.at(top - context), context, text, sheet.dpi, sideways, out)

    return Blocks(fill_block, plates, sheet, rows).fill
