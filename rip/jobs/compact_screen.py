"""The screen that a gray laser gets when nobody has chosen one."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, NamedTuple

from rip.halftone.compact import Lattice
from rip.model.raster_format import RasterFormat
from rip.options.halftone import HalftoneOptions

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from rip.jobs.job import Job

_SCREEN_OPTIONS = {"halftone", "lpi", "angle", "spot"}
_FINEST_DPI = 600  # on a finer grid the exact screen is fine enough
# The built-in profiles state these for the exact screen, and others inherit them unasked.
_INHERITED_BEST_LPI = (60, 106)
_PICTURE_LEVELS = 512  # at least


class CompactScreen(NamedTuple):
    lattice: Lattice
    dpi: int
    follows_edges: bool

    @property
    def name(self) -> str:
        """Calibrations hold this, so a screen with other clusters must get another."""
        return f"compact {self.lattice.lpi(self.dpi):.0f} lpi"

    def for_tints(self) -> NDArray[np.uint16]:
        """One period wide, so that each row repeats with it; some hundred levels."""
        return self.lattice.thresholds(1, 2) if self.lattice.across == 4 else self.for_pictures()

    def for_pictures(self) -> NDArray[np.uint16]:
        side = 4 if 32 * len(self.lattice.cell()) >= _PICTURE_LEVELS else 8
        return self.lattice.thresholds(side, side)


def compact_screen(job: Job) -> CompactScreen | None:
    """None where the screen is chosen or must be exact. A calibration has its say afterwards."""
    dot, dpi, is_best = job.profile.dot, job.dpi.x, job.printer.quality == "best"
    if not dot or dpi != job.dpi.y or _needs_exact_screen(job) or _is_chosen(job, is_best):
        return None
    if not is_best:  # a period of eight dots, which is a byte
        return CompactScreen(Lattice(4, 3, 2), dpi, False) if dpi <= _FINEST_DPI else None
    if dpi > _FINEST_DPI:
        return CompactScreen(Lattice(5, 5, 4), dpi, True)
    is_dot_a_cluster = 2 * dpi <= (dot.engine_dpi or 0)
    return CompactScreen(Lattice(2, 2, 1) if is_dot_a_cluster else Lattice(3, 3, 2), dpi, True)


def with_exact_screen(job: Job) -> Job:
    return dataclasses.replace(job, given=job.given | {"halftone"})


def _needs_exact_screen(job: Job) -> bool:
    """Colours need their angles, and a printer that can screen gets the same screen from us."""
    is_linear = job.tone.tone == "linear" and "tone" in job.given
    has_icc_profile = job.color.icc not in (None, "none")
    can_screen = RasterFormat.INK_AMOUNTS in job.driver.raster_formats
    is_gray_dots = job.plates == ("k",) and job.raster is RasterFormat.DOTS
    return job.films or is_linear or has_icc_profile or can_screen or not is_gray_dots


def _is_chosen(job: Job, is_best: bool) -> bool:
    """By the user, or by a profile."""
    own, usual = job.halftone, HalftoneOptions()
    return bool(
        job.given & _SCREEN_OPTIONS
        or (own.halftone["k"], own.angle["k"], own.spot) != ("spot", usual.angle["k"], usual.spot)
        or (own.lpi and not (is_best and own.lpi in _INHERITED_BEST_LPI))
    )
