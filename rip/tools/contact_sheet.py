"""A labelled sheet of one picture under several halftone methods, as a given printer gets them."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from rip.halftone.geometry import ruling
from rip.model.media import Margins, custom_media
from rip.model.pages import Progress
from rip.model.printed_page import PrintedPage
from rip.pipeline.collector import Collector
from rip.pipeline.inputs import reading_for
from rip.pipeline.run import print_documents
from rip.sources import open_document
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.tools.preview.picture import draw_page

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.sources import Input

_GAP = 12


def contact_sheet(
    job: Job,
    source: Input,
    methods: Sequence[str],
    inches: float,
    on_paper: bool,
    progress: Callable[[Progress], None],
) -> Image.Image:
    """A pixel is one dot on the printer's finer axis. `inches` is each tile's longer side."""
    if on_paper and not job.profile.dot:
        raise UsageError(
            f"profile {job.profile.name} states no dot size; choose another {flag('profile')}",
            option="profile",
        )
    tiles = {}
    with contextlib.ExitStack() as cleanup:
        job = dataclasses.replace(
            job.with_process_inks(),
            order=dataclasses.replace(job.order, pages=(range(1, 2),), copies=1),
        )
        document = open_document(source, reading_for(job), cleanup)
        page = document.page(0)
        assert page
        width, height = (max(0.1, side * inches / max(page.size)) for side in page.size)
        job = _on_tile(job, width, height)
        for number, method in enumerate(methods, 1):
            halftone = dataclasses.replace(
                job.halftone, halftone=dict.fromkeys(job.halftone.halftone, method)
            )
            collector = Collector()
            print_documents(dataclasses.replace(job, halftone=halftone), [document], collector)
            planes = collector.sides[0]
            packed = dict(zip(job.inks, np.packbits(planes, axis=2), strict=True))
            printed = PrintedPage(job.dpi, planes.shape[2], planes.shape[1], packed)
            label = f"spot, {ruling(halftone, job.dpi):g} lpi" if method == "spot" else method
            tiles[label] = draw_page(printed, max(job.dpi), job.profile.dot if on_paper else None)
            progress(Progress(1, 1, number / len(methods), 1))
    return _arrange(
        tiles, f"{job.profile.name}, {job.dpi} dpi" + ", as modelled on paper" * on_paper
    )


def _on_tile(job: Job, width: float, height: float) -> Job:
    page = dataclasses.replace(
        job.page,
        media=custom_media(width, height),
        margins=None,
        scale="fill",
        orientation="portrait",
    )
    profile = dataclasses.replace(
        job.profile,
        margins=Margins(),
        cut_sheet_margins=Margins(),
        print_width=None,
        sheet_grid=None,
    )
    return dataclasses.replace(job, page=page, profile=profile)


def _arrange(tiles: dict[str, Image.Image], heading: str) -> Image.Image:
    first = next(iter(tiles.values()))
    size = max(12, first.width // 16)
    font, line = ImageFont.load_default(size), size * 3 // 2
    across = max(first.width, *(int(font.getlength(label)) for label in tiles)) + _GAP
    down, columns = first.height + line + _GAP, math.ceil(math.sqrt(len(tiles)))
    width = max(columns * across, int(font.getlength(heading)) + _GAP) + _GAP
    sheet = Image.new(
        first.mode, (width, math.ceil(len(tiles) / columns) * down + line + _GAP), "white"
    )
    draw = ImageDraw.Draw(sheet)
    draw.text((_GAP, _GAP // 2), heading, "black", font)
    for number, (label, tile) in enumerate(tiles.items()):
        left, top = _GAP + number % columns * across, _GAP + line + number // columns * down
        sheet.paste(tile, (left, top))
        draw.text((left, top + tile.height + 2), label, "black", font)
    return sheet
