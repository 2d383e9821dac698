"""Packs finished films side by side on sheets, or on a roll."""

from __future__ import annotations

import dataclasses
import math
import tempfile
from typing import TYPE_CHECKING

import numpy as np

from rip.model.held_planes import BAND_DOTS, packed, unpacked
from rip.model.media import custom_media
from rip.model.pages import Band, Box, Sheet
from rip.support.errors import UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from rip.jobs.job import Job
    from rip.model.pages import Bytes

_GAP_INCHES = 0.25  # to cut in, between films that have no border
_WORTH_TURNING = 0.85  # of a roll's length


@dataclasses.dataclass
class _Shelf:
    """A row of films."""

    top: int
    height: int
    filled: int = 0


class Gang:
    """Films wait in a temporary file until their sheet is full. A roll is cut after the last."""

    def __init__(
        self, job: Job, sheet: Sheet, is_roll: bool, emit: Callable[[Sheet, Iterator[Band]], None]
    ) -> None:
        self._job, self._sheet, self._is_roll, self._emit = job, sheet, is_roll, emit
        self._gray = job.halftone.unscreened
        self._gap_x, self._gap_y = (
            round(_GAP_INCHES * n) * (not job.marks_border) for n in job.dpi
        )
        self._room = sheet.printable.width + self._gap_x, sheet.printable.height + self._gap_y
        self._shelves: list[_Shelf] = []
        self._pieces: list[tuple[Box, int]] = []  # of films: each with its place in the spool
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115

    def _needs(self, width: int, height: int, count: int) -> float:
        """The sheets, or the length of roll, that so many films take."""
        across, down = (
            self._room[0] // (width + self._gap_x),
            self._room[1] // (height + self._gap_y),
        )
        if not across * down:
            return math.inf
        return (
            math.ceil(count / across) * height
            if self._is_roll
            else math.ceil(count / (across * down))
        )

    def turns(self, film: Box, count: int) -> bool:
        """Whether a page's films lie sideways. They all lie one way, as a printer's errors differ
        along and across its feed."""
        dpi = self._sheet.dpi
        upright = self._needs(film.width, film.height, count)
        turned = self._needs(film.height, film.width, count) if dpi.x == dpi.y else math.inf
        if upright == turned == math.inf:
            size = f"{film.width / dpi.x:.3g} x {film.height / dpi.y:.3g} in"
            where = "the roll" if self._is_roll else self._sheet.media.name
            larger = f"a wider {flag('roll')}" if self._is_roll else f"a larger {flag('media')}"
            marked = " with its marks' border" * bool(self._job.marks_border)
            raise UsageError(
                f"a film is {size}{marked}, and does not fit on {where}; "
                f"give {larger}, or lower {flag('scale')}",
                option="gang",
            )
        return turned < upright * (_WORTH_TURNING if self._is_roll else 1)

    def add(self, film: Box, bands: Iterable[tuple[int, Bytes]], turned: bool) -> None:
        """`bands` are rows of the film's sheet, a byte to a dot."""
        left, top = self._place(
            *((film.height, film.width) if turned else (film.width, film.height))
        )
        for first, dots in bands:
            part = film.within(Box(0, first, film.right, first + len(dots)))
            if part.height:
                piece, above = dots[part.moved(0, -first).slices], part.top - film.top
                piece, corner = (np.rot90(piece), (above, 0)) if turned else (piece, (0, above))
                box = Box(0, 0, piece.shape[1], len(piece)).moved(left, top).moved(*corner)
                self._pieces.append((box, self._spool.tell()))
                self._spool.write(packed(piece, self._gray).tobytes())

    def _place(self, width: int, height: int) -> tuple[int, int]:
        width, height = width + self._gap_x, height + self._gap_y
        fitting = (
            s for s in self._shelves if height <= s.height and s.filled + width <= self._room[0]
        )
        if not (shelf := next(fitting, None)):
            if self._used() + height > self._room[1]:
                self.flush()
            self._shelves.append(shelf := _Shelf(self._used(), height))
        shelf.filled += width
        area = self._sheet.printable
        return area.left + shelf.filled - width, area.top + shelf.top

    def _used(self) -> int:
        return sum(shelf.height for shelf in self._shelves)

    def flush(self) -> None:
        if self._shelves:
            sheet = self._cut() if self._is_roll else self._sheet
            self._emit(sheet._replace(content=sheet.printable), self._bands(sheet))
            self._shelves, self._pieces = [], []
            self._spool.seek(0)

    def _cut(self) -> Sheet:
        sheet, sizes = self._sheet, self._job.profile.custom_media
        least = math.ceil(sizes[0].height * sheet.dpi.y) if sizes else 0
        spare = sheet.printable.height - (self._used() - self._gap_y)
        spare = max(0, min(spare, sheet.height - least))
        return sheet._replace(
            media=custom_media(sheet.media.width, (sheet.height - spare) / sheet.dpi.y),
            height=sheet.height - spare,
            printable=sheet.printable._replace(bottom=sheet.printable.bottom - spare),
        )

    def _bands(self, sheet: Sheet) -> Iterator[Band]:
        rows = max(1, BAND_DOTS // sheet.width)
        for top in range(0, sheet.height, rows):
            band = Box(0, top, sheet.width, min(top + rows, sheet.height))
            dots = np.zeros((1, band.height, band.width), np.uint8)
            for box, offset in self._pieces:
                if box.top < band.bottom and band.top < box.bottom:
                    part, size = box.within(band), box.width if self._gray else (box.width + 7) // 8
                    self._spool.seek(offset + (part.top - box.top) * size)
                    data = np.frombuffer(self._spool.read(part.height * size), np.uint8)
                    piece = unpacked(data.reshape(-1, size), box.width, self._gray)
                    dots[0][part.moved(0, -top).slices] = piece
            yield Band(top, packed(dots, self._gray))

    def close(self) -> None:
        self._spool.close()
