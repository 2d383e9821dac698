"""Crop, fold and registration marks, and labels, as patches of dots around the trimmed page."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from rip.halftone import geometry
from rip.jobs.ink_roles import ink_names
from rip.model.inks import INK_NAMES
from rip.model.pages import Box, Sheet
from rip.pipeline.layout.slots import has_upright_fold
from rip.support.errors import one_line
from rip.support.system_fonts import text_fonts

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

    Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

# All in inches.
BORDER_INCHES = 0.5
_GAP, _LENGTH, _LINE = 0.08, 0.25, 0.5 / 72
_LABEL_HEIGHT = 8 / 72


def stamps(
    job: Job, sheet: Sheet, trim: Box, labels: Mapping[str, str]
) -> Iterator[tuple[str | None, Box, Bytes]]:
    """Each patch's plate, or None for every one, with its place and dots."""
    dpi, every = sheet.dpi, None
    (gap_x, gap_y), (long_x, long_y), (thin_x, thin_y) = (
        [max(1, round(inches * dots)) for dots in dpi] for inches in (_GAP, _LENGTH, _LINE)
    )
    xs, ys = (
        (trim.left - gap_x - long_x, trim.right + gap_x),
        (trim.top - gap_y - long_y, trim.bottom + gap_y),
    )
    middle_x, middle_y = (trim.left + trim.right) // 2, (trim.top + trim.bottom) // 2
    across, down = np.ones((thin_y, long_x), np.uint8), np.ones((long_y, thin_x), np.uint8)
    # A fold's dashed marks take the place of two targets, which move aside.
    if job.page.booklet and has_upright_fold(job, sheet.media):
        for y in ys:
            yield every, *_placed(down * _dashes(long_y)[:, None], middle_x - thin_x // 2, y)
        middle_x -= trim.width // 4
    elif job.page.booklet:
        for x in xs:
            yield every, *_placed(across * _dashes(long_x), x, middle_y - thin_y // 2)
        middle_y -= trim.height // 4
    target = _target(long_x, long_y, dpi)
    for x in xs:
        yield every, *_placed(target, x, middle_y - (long_y + 1) // 2)
        for y in (trim.top, trim.bottom):
            yield every, *_placed(across, x, y - thin_y // 2)
    for y in ys:
        yield every, *_placed(target, middle_x - (long_x + 1) // 2, y)
        for x in (trim.left, trim.right):
            yield every, *_placed(down, x - thin_x // 2, y)
    for ink, text in labels.items():
        yield ink, *_placed(_lettering(text, dpi), trim.left, ys[1] + long_y + thin_y)


def label(job: Job, ink: str, inked: Collection[str] = (), page: int | None = None) -> str:
    """Beside spot inks, a process plate that is not `inked` has no place in the printing order."""
    options = job.halftone
    screen = "gray" if options.unscreened else options.halftone[ink]
    if screen == "spot":
        screen = f"{geometry.ruling(options, job.dpi):g} lpi  {options.angle[ink]:g}\u00b0"
    order = [key for key in job.printing_order if key in inked or key not in [*job.inks]]
    words = [one_line((INK_NAMES | ink_names(job))[ink])[:40].upper()]
    if ink in order and (job.spots or job.ink_options.trap):
        words.append(f"{order.index(ink) + 1}/{len(order)}")
    if page:
        words.append(f"{'side' if job.page.booklet else 'page'} {page}")
    return "  ".join([*words, screen, one_line(job.title)[:60]])


def _dashes(length: int) -> Bytes:
    return np.asarray(np.arange(length) * 7 // length % 2 == 0, np.uint8)


def _placed(dots: Bytes, left: int, top: int) -> tuple[Box, Bytes]:
    return Box(0, 0, dots.shape[1], dots.shape[0]).moved(left, top), dots


def _target(width: int, height: int, dpi: Resolution) -> Bytes:
    """A cross in a circle."""
    y, x = (
        np.abs(np.arange(n) - (n - 1) / 2) / dots for n, dots in ((height, dpi.y), (width, dpi.x))
    )
    half = max(_LINE, 1.01 / min(dpi)) / 2
    ring = np.abs(np.hypot(x, y[:, None]) - 0.3 * _LENGTH) <= half
    target: Bytes = (ring | (x <= half) | (y[:, None] <= half)).astype(np.uint8)
    return target


def _has(font: Font, letter: str) -> bool:
    return bytes(font.getmask(letter)) != bytes(font.getmask("\uffff"))


def _runs(text: str, size: float) -> Iterator[tuple[Font, str]]:
    """The text in Pillow's own font, and in this machine's where that lacks a letter."""
    own = ImageFont.load_default(size)
    for is_plain, letters in itertools.groupby(text, lambda c: c.isascii() or _has(own, c)):
        run = "".join(letters)
        for path in () if is_plain else text_fonts():
            with contextlib.suppress(OSError):  # a damaged font
                font = ImageFont.truetype(path, size)
                if all(_has(font, letter) for letter in run):
                    yield font, run
                    break
        else:
            yield own, run if is_plain else ascii(run)[1:-1]


def _lettering(text: str, dpi: Resolution) -> Bytes:
    fine = max(*dpi, 300)
    runs, left = list(_runs(text, height := _LABEL_HEIGHT * fine)), 0.0
    width = sum(font.getlength(run) for font, run in runs)
    image = Image.new("L", (int(width) + 1, round(1.3 * height)))
    for font, run in runs:
        ImageDraw.Draw(image).text((left, math.ceil(0.97 * height)), run, 255, font, anchor="ls")
        left += font.getlength(run)
    size = (max(1, image.width * dpi.x // fine), max(1, image.height * dpi.y // fine))
    return (np.asarray(image.resize(size, Image.Resampling.BOX)) > 100).astype(np.uint8)
