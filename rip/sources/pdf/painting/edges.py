"""Decides how the edges of each picture that stays in a page are drawn."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rip.model.pages import Box
from rip.sources.pdf.display.columns import IMAGE, SHADING
from rip.sources.pdf.pdfium.geometry import is_upright
from rip.sources.picture_kind import PictureKind, Treatment

if TYPE_CHECKING:
    from rip.sources.pdf.display.display_list import DisplayList
    from rip.sources.pdf.painting.pictures import Picture

FEWEST_TURNS, MOST_WALKED = 64, 200_000  # each turn walks all of the page's objects
MAX_EXAMINED = 200  # pictures; more are the tiles of a large one
_REDUCED = 0.8  # dots to a pixel; below this, taking the nearest would lose strokes
_BLOCKY = 2.1  # dots to a pixel
_UNEVEN = 4  # dots to a pixel; below this, taking the nearest makes equal bars unequal
MAX_AVERAGED = 32
AVERAGED_SAMPLES = 20_000_000  # for a page: enough for a 4 x 6 inch label
_COARSE_DPI = 400  # on a finer grid a dot more or less does not harm a bar
_LARGEST_AVERAGED = 32  # square inches; a scanned page would be slow, and gain little
PASTED_DOTS, _PASTED_ZOOM = 200_000, 3  # at least, in area; otherwise PDFium is as quick


class Turn(NamedTuple):
    """Objects that are painted in one go."""

    rows: Any
    nearest: bool = False  # their pictures are not smoothed
    pasted: Picture | None = None  # the only one, which we enlarge ourselves


class Hardening(NamedTuple):
    box: Box
    row: int  # the picture's
    treatment: Treatment
    step: int  # if not 0, it is first drawn this much finer and averaged


class PictureEdges:
    """Scans and barcodes have hard edges; smoothing would leave gray ones, to be screened.

    Where the nearest pixel would be too rough, they are averaged, and with `crisp` hardened after.
    """

    def __init__(
        self,
        page: DisplayList,
        rows: Any,
        pictures: dict[int, Picture],
        crisp: bool,
        pastes: bool,
        may_blend: bool,
    ) -> None:
        self.smooth: list[Box] = page.boxes(page.of_kind(rows, SHADING))
        self.skewed: list[Box] = []
        self.hardened: list[Hardening] = []
        a, b, c, d = (72 * abs(n) for n in page.from_points()[:4])
        self._samples, self._is_coarse = AVERAGED_SAMPLES, max(a, b, c, d) < _COARSE_DPI
        self._averaged = 0
        self._largest = _LARGEST_AVERAGED * (a + c) * (b + d)
        # PDFium blends an object only with those that it paints in the same go.
        last_blending = rows[~page.objects["is_opaque"][rows] & may_blend].max(initial=-1)
        most_turns = max(FEWEST_TURNS, MOST_WALKED // max(1, len(page.objects)))
        starts, has_picture = [Turn(0)], False  # each turn with its first row
        images = page.of_kind(rows, IMAGE)
        for count, (row, box) in enumerate(zip(images.tolist(), page.boxes(images), strict=True)):
            picture = pictures[row]
            nearest = self._takes_nearest(picture, box, crisp, count < MAX_EXAMINED)
            # A transparent form is blended as a whole, so it cannot be painted in parts.
            may_turn = page.objects["is_in_opaque_form"][row] and row > last_blending
            may_turn &= len(starts) < most_turns
            is_coarse = min(picture.zooms) > 1 and math.prod(picture.zooms) >= _PASTED_ZOOM
            if may_turn and pastes and is_coarse and picture.is_plain_rectangle(PASTED_DOTS):
                starts += [Turn(row, nearest, picture), Turn(row + 1)]
            elif not has_picture:
                starts[-1] = starts[-1]._replace(nearest=nearest)
            elif may_turn and nearest != starts[-1].nearest:
                starts.append(Turn(row, nearest))
            has_picture = starts[-1].rows <= row
        groups = np.split(rows, np.searchsorted(rows, [turn.rows for turn in starts[1:]]))
        self.turns = [turn._replace(rows=own) for turn, own in zip(starts, groups, strict=True)]

    def _takes_nearest(self, picture: Picture, box: Box, crisp: bool, examines: bool) -> bool:
        if not (is_square := is_upright(picture.matrix)):
            self.skewed.append(box)
        unexamined = PictureKind("bilevel" if picture.one_bit else "photo")
        found, zooms = (examines and picture.kind()) or unexamined, picture.zooms
        is_bilevel, treatment = found.edges == "bilevel", found.treatment(*zooms)
        if not (crisp and (picture.fills_its_box or is_bilevel)):
            # What shows around it is no paper to be cleaned, and only a coarse grid needs it hard.
            hardens = crisp and treatment.blur and self._is_coarse
            treatment = Treatment(treatment.edges, 1) if hardens else Treatment(found.edges, 0)
        is_hard, is_reduced = treatment.edges != "smooth", min(zooms) < (_REDUCED if crisp else 1)
        if not (is_hard or treatment.blur):
            self.smooth.append(box)
            return False
        if not crisp or found.kind == "halftone":
            return is_bilevel or not is_reduced
        around = Box(box.left - 2, box.top - 2, box.right + 2, box.bottom + 2)
        is_uneven = any(zoom < _UNEVEN and abs(zoom - round(zoom)) > 0.01 for zoom in zooms)
        is_uneven |= not is_bilevel and zooms[0] < _BLOCKY  # its gray edges say where its bars lie
        shows_blocks = found.edges == "smooth" and max(zooms) >= _BLOCKY
        if step := is_square and is_uneven and not shows_blocks and self._averaging(around):
            self.hardened.append(Hardening(around, picture.row, treatment._replace(blur=1), step))
            return min(zooms) * step >= 1
        if treatment.blur or (is_bilevel and (is_reduced or not is_square)):
            treatment = treatment._replace(blur=max(1, treatment.blur))
            self.hardened.append(Hardening(around, picture.row, treatment, 0))
        return is_hard and not is_reduced

    def _averaging(self, box: Box) -> int:
        """How many times finer it will be drawn; 0 if there is no call for that, or no room."""
        dots = box.width * box.height
        if self._is_coarse and dots <= self._largest and self._averaged < MAX_AVERAGED:
            for step in (4, 3, 2):
                if dots * step * step <= self._samples:
                    self._samples -= dots * step * step
                    self._averaged += 1
                    return step
        return 0
