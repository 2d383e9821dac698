"""The work that spans a sheet's plates: traps, the underbase and a highlight white."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.color.spreading import Reach, choke_context, choked, trap
from rip.jobs import ink_roles
from rip.pipeline.inks.blocks import Blocks

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from numpy.typing import NDArray

    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.pipeline.inks.blocks import Fill

_SOLID = 250  # from this amount up, nothing shows of what lies beneath an ink
_CHOKE_ROWS = 256  # are worked on together, at least
# A highlight white's amount, by how much white shows: none up to 75 %, and solid on pure white.
_HIGHLIGHT = np.rint(np.interp(np.arange(256), (191, 255), (0, 255))).astype(np.uint8)


class Registration:
    """For one sheet. An underbase is solid beneath clear inks, which need a ground to show on,
    and lies dot for dot beneath opaque ones, or it would show between their dots."""

    def __init__(self, job: Job, sheet: Sheet, fill: Fill) -> None:
        def places(keys: Iterable[str | None]) -> list[int]:
            return [job.plates.index(key) for key in keys if key]

        options, self._is_screened = job.ink_options, not job.halftone.unscreened
        self._choke, self._trap = (Reach.of(n, sheet.dpi) for n in (options.choke, options.trap))
        self._hiders = {
            job.plates.index(key): places(later)
            for key, later in ink_roles.hiding_inks(job).items()
            if key != ink_roles.highlight(job)
        }
        self._base, self._highlight = places([job.underbase]), places([ink_roles.highlight(job)])
        self._colors = list(self._hiders)
        opaque = places(key for key in job.plates if ink_roles.is_opaque(job, key))
        off, black = places(ink_roles.off_base(job)), places(ink_roles.blacks(job))
        self._clear = [n for n in self._colors if n not in opaque]
        # The gray of a clear black is its dots on white, so only its solids are off the base.
        self._on_solid = [n for n in self._clear if n not in off or n in black]
        self._hide_base = [n for n in off if n in opaque or n in black]
        # Opaque inks on the base, by the inks off it that print later, and so can hide them.
        self._on_dots: dict[tuple[int, ...], list[int]] = {}
        for place, n in enumerate(self._colors):
            if n in opaque and n not in off:
                later = tuple(own for own in self._colors[place:] if own in self._hide_base)
                self._on_dots.setdefault(later, []).append(n)
        self._context = choke_context(self._choke) if self._choke.down else 0
        context = self._context + self._trap.down
        self._amounts = Blocks(fill, len(job.plates), sheet, context=context)
        self._choked = Blocks(self._fill_choked, 1, sheet, max(_CHOKE_ROWS, self._context))
        self._based: dict[int, list[Bytes]] = {}  # by a band's top, until it is screened

    def fill(self, top: int, out: Bytes) -> None:
        if spare := self._trap.down:
            amounts = self._amounts.read(top - spare, top + out.shape[1] + spare)
            out[...] = amounts[:, spare:-spare]
            trap(amounts, self._hiders, self._trap, out)
        else:
            self._amounts.fill(top, out)
        for base in self._base:
            self._add_base(top, out, out[base])
            for highlight in self._highlight:
                white = out[base] - np.minimum(out[base], _most(out, self._colors))
                _HIGHLIGHT.take(white, out=out[highlight], mode="clip")

    def _add_base(self, top: int, out: Bytes, base: Bytes) -> None:
        inside = self._choked.read(top, top + len(base))[0].view(bool) if self._context else None

        def based(hiders: Sequence[int]) -> NDArray[np.bool_]:
            shown = _most(out, hiders) < _SOLID
            return shown if inside is None else shown & inside

        if self._on_solid:
            base |= (based(self._hide_base) & (_most(out, self._on_solid) > 0)) * np.uint8(255)
        if self._is_screened:
            self._based[top] = [np.packbits(based(hiders), axis=1) for hiders in self._on_dots]
        else:
            for hiders, inks in self._on_dots.items():
                np.maximum(base, _most(out, inks) * based(hiders), out=base)

    def _fill_choked(self, top: int, out: Bytes) -> None:
        """An ink that is off the base still covers its edge, so there is no choke beside it."""
        cover = np.zeros((out.shape[1] + 2 * self._context, out.shape[2]), np.uint8)
        first = top - self._context
        for rows, amounts in self._amounts.pieces(first, first + len(cover)):
            amounts.max(axis=0, out=cover[rows])
            if self._clear:
                cover[rows] |= (_most(amounts, self._clear) > 0) * np.uint8(255)
        out[0] = choked(cover, self._choke)

    def after_screening(self, top: int, planes: Bytes) -> None:
        for base in self._base:
            for inks, based in zip(self._on_dots.values(), self._based.pop(top), strict=True):
                planes[base] |= np.bitwise_or.reduce(planes[inks]) & based[: planes.shape[1]]
            for highlight in self._highlight:  # it brightens the white, and covers no colour
                planes[highlight] &= planes[base] & ~np.bitwise_or.reduce(planes[self._colors])


def _most(amounts: Bytes, plates: Sequence[int]) -> Bytes:
    most = np.zeros(amounts.shape[1:], np.uint8)
    for plate in plates:
        np.maximum(most, amounts[plate], out=most)
    return most
