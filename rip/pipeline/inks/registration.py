"""The work that spans a sheet's plates, so that they bear misregistration: underbase and traps."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

import numpy as np

from rip.color.spreading import Reach, choked, trap
from rip.model.inks import luminance

if TYPE_CHECKING:
    from collections.abc import Callable

    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet

    # Writes amounts into blank (plates, rows, sheet width), whose first row is given.
    Fill = Callable[[int, Bytes], None]

_BLOCK_DOTS = 2 << 20
_BANDS_KEPT = 4  # above the one asked for, as other threads may be that far behind


class _Rows:
    """Gives overlapping rows of a sheet, while its layers are read once, and downwards."""

    def __init__(self, fill: Fill, plates: int, sheet: Sheet) -> None:
        self._fill, self._plates, self._sheet = fill, plates, sheet
        self._rows = max(1, _BLOCK_DOTS // (plates * sheet.width))
        self._blocks: dict[int, tuple[threading.Lock, list[Bytes]]] = {}
        self._lock = threading.Lock()

    def _block(self, top: int) -> Bytes:
        with self._lock:
            lock, made = self._blocks.setdefault(top, (threading.Lock(), []))
        with lock:
            if not made:
                rows = min(self._rows, self._sheet.height - top)
                amounts = np.zeros((self._plates, rows, self._sheet.width), np.uint8)
                self._fill(top, amounts)
                made.append(amounts)
        return made[0]

    def read(self, top: int, bottom: int) -> Bytes:
        """Rows beyond the sheet are blank."""
        amounts = np.zeros((self._plates, bottom - top, self._sheet.width), np.uint8)
        first, last = max(top, 0), min(bottom, self._sheet.height)
        for start in range(first - first % self._rows, last, self._rows):
            upper, lower = max(start, first), min(start + self._rows, last)
            block = self._block(start)
            amounts[:, upper - top : lower - top] = block[:, upper - start : lower - start]
        with self._lock:
            for start in [s for s in self._blocks if s < top - _BANDS_KEPT * self._rows]:
                del self._blocks[start]
        return amounts


class Registration:
    """For one sheet. An underbase is solid beneath clear inks, which need a ground to show on,
    and lies dot for dot beneath opaque ones, or it would show between their dots."""

    def __init__(self, job: Job, sheet: Sheet, fill: Fill) -> None:
        plates, options = range(len(job.plates)), job.ink_options
        self._rows = _Rows(fill, len(plates), sheet)
        self._choke, self._trap = (Reach.of(n, sheet.dpi) for n in (options.choke, options.trap))
        self._base = len(job.inks) if job.underbase else None
        above = [n for n in plates if n != self._base]
        self._opaque = [n for n in above if n >= len(job.inks) and job.opaque_spots]
        self._clear = [n for n in above if n not in self._opaque]
        colors = list(job.plate_colors.values())
        self._darkest_first = sorted(above, key=lambda n: (luminance(colors[n]), -n))
        self._based: dict[int, Bytes] = {}  # by a band's top, until it is screened

    def fill(self, top: int, out: Bytes) -> None:
        rows, most = out.shape[1], max(self._choke.down, self._trap.down)
        amounts = self._rows.read(top - most, top + rows + most)

        def with_context(spare: int) -> Bytes:
            return amounts[:, most - spare : most + rows + spare]

        out[...] = with_context(0)
        if self._trap.down:
            trap(with_context(self._trap.down), self._darkest_first, self._trap, out)
        if self._base is not None:
            near = with_context(self._choke.down)
            cover = near.max(axis=0)
            if self._clear:
                cover[near[self._clear].any(axis=0)] = 255
            based = choked(cover, self._choke)
            if self._clear:
                out[self._base][based & out[self._clear].any(axis=0)] = 255
            self._based[top] = np.packbits(based, axis=1)

    def after_screening(self, top: int, planes: Bytes) -> None:
        based = self._based.pop(top, None)
        if based is not None and self._opaque:
            dots = np.bitwise_or.reduce(planes[self._opaque])
            planes[self._base] |= dots & based[: len(dots)]
