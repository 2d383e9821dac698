"""Has PDFium paint some of a page's objects, each picture with the edges that suit it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pypdfium2_raw as pdfium

from rip.model.inks import WHITE
from rip.model.pages import Box
from rip.sources.pdf.display.columns import BLACK, TEXT, channels_of
from rip.sources.pdf.display.edits import MOVED, planned
from rip.sources.pdf.painting.canvas import blank_canvas
from rip.sources.pdf.painting.edges import PictureEdges, Turn
from rip.sources.pdf.pdfium.files import FLAGS, lock
from rip.sources.pdf.pdfium.geometry import grown, is_upright, overlaps, sides, touch, whole_dots

if TYPE_CHECKING:
    from rip.model.inks import Color
    from rip.model.pages import Bytes
    from rip.sources.pdf.display.display_list import DisplayList

_NEAR_WHITE = 240
_X_HEIGHT, _RAISED = 0.52, 0.125  # ems, in most fonts; and dots, at which the fewest strokes merge


class Painter:
    edges: PictureEdges  # with the objects that `paint` draws

    def __init__(
        self, page: DisplayList, gray: bool, backdrop: Color, with_annotations: bool, fineness: int
    ) -> None:
        """With a `fineness`, the page is drawn that much finer and then reduced."""
        self.page, self.gray, self.backdrop, self.fineness = page, gray, backdrop, fineness
        self.channels, self.with_annotations = 1 if gray else 4, with_annotations
        self._maybe_light: list[tuple[Box, int]] = []  # text and lines, with their lightness

    def prepare_small_marks(self, rows: Any) -> None:
        """Puts each baseline between two rows of dots, so that all lines of a font print alike.

        Small letters are also stretched to whole rows, as by hinting, to keep their strokes apart.
        """
        page, objects = self.page, self.page.objects
        text = page.of_kind(rows, TEXT)
        own = objects.take(upright := text[is_upright(objects["matrix"][text].T)])
        is_up = (abs(own["matrix"][:, 0]) > abs(own["matrix"][:, 1]))[:, None] == (False, True)
        up, base = own["matrix"][:, 2:4], own["matrix"][:, 4:]
        high = _X_HEIGHT * abs(up * own["font_size"][:, None])
        is_hinted = (sides(own["bounds"]) < 2 * high / _X_HEIGHT) & (high > 3) & (high < 7)
        scales = np.where(
            is_up & is_hinted, np.minimum(np.rint(high + 0.3) / high.clip(1), 1.15), 1
        )
        shifts = is_up * (np.rint(base) - base * scales + np.copysign(_RAISED, up))
        page.edit(planned(upright, MOVED, *scales.T, *shifts.T))
        colors = np.where(objects["stroke"], objects["stroke"], objects["fill"])
        for marks, spare in ((text, 2), (rows[page.mask(page.rules["owner"])[rows]], 1)):
            levels = (
                channels_of(colors[marks := marks[colors[marks] != BLACK]])[:, :3].sum(axis=1) // 3
            )
            self._maybe_light += zip(page.boxes(marks, spare), levels.tolist(), strict=True)

    def paint(self, box: Box) -> Bytes:
        edges, fine = self.edges, self.fineness
        if fine == 1 and not (edges.skewed or edges.hardened):
            return self._draw(box, 1)
        from rip.sources.pdf.painting import retouching

        # Rows to spare, so that hardening does not show where two strips meet.
        reach = max((own.treatment.reach for own in edges.hardened), default=0)
        wide = Box(box.left, box.top - reach, box.right, box.bottom + reach)

        def local(found: Sequence[tuple[Box, Any]]) -> list[tuple[Box, Any]]:
            parts = ((own.within(wide).moved(-wide.left, -wide.top), how) for own, how in found)
            return [(part, how) for part, how in parts if part.width and part.height]

        if fine == 1:
            pixels = self._draw(wide, 1)
        else:  # with a dot more on each side, where a thin stroke may lie between two strips
            drawn = self._draw(Box(*grown(np.array(wide), 1).tolist()), fine)
            pixels = retouching.reduced(drawn, fine, local(self._maybe_light))
        # Photographs are never drawn finer, as they would only darken.
        for part, _ in local([(own, None) for own in edges.smooth if fine > 1]):
            pixels[part.slices] = self._draw(part.moved(wide.left, wide.top), 1)
        for part, (_, row, treatment, step) in local([(own.box, own) for own in edges.hardened]):
            own, place = pixels[part.slices], part.moved(wide.left, wide.top)
            inner, is_covered = self._covered(place, row)
            on_top = own[inner.slices][is_covered]
            if step:
                own[:] = retouching.averaged(self._draw(place, step, row), step)
            retouching.harden(own, treatment)
            own[inner.slices][is_covered] = on_top
        for part, _ in local([(own, None) for own in edges.skewed]):
            retouching.whiten(pixels[part.slices])
        return pixels[reach : len(pixels) - reach]

    def _covered(self, box: Box, row: int) -> tuple[Box, Any]:
        """The part of `box` where later objects may paint, and the dots there where they do."""
        later = np.concatenate([turn.rows[turn.rows > row] for turn in self.edges.turns])
        places = overlaps(whole_dots(self.page.shown(later), 2), np.array(box))
        if not (is_near := (sides(places) > 0).all(axis=1)).any():
            return Box(0, 0, 0, 0), np.zeros((0, 0), bool)
        part = Box(
            *places[is_near, :2].min(axis=0).tolist(), *places[is_near, 2:].max(axis=0).tolist()
        )
        fine, turns = self.fineness, [Turn(later[is_near], nearest=True)]
        view = Box(*(side * fine for side in part)), self.page.width * fine, self.page.height * fine
        is_marked = self._render(*view, turns, WHITE)[..., :3] != 255
        is_marked |= self._render(*view, turns, (0, 0, 0))[..., :3] != 0
        cells = is_marked.reshape(part.height, fine, part.width, -1)
        return part.moved(-box.left, -box.top), cells.any(axis=(1, 3))

    def shades_of(self, rgba: Any) -> Any:
        """Rows of colours as they are painted: RGB, or gray by PDFium's own weights."""
        return rgba[:, :3] @ [[30], [59], [11]] // 100 if self.gray else rgba[:, :3]

    def overview(self, rows: Any, width: int, height: int) -> Bytes:
        return self._render(Box(0, 0, width, height), width, height, [Turn(rows)], self.backdrop)

    def _draw(self, box: Box, fineness: int, last: int | None = None) -> Bytes:
        """All the objects, or those up to the `last`."""
        page, turns = self.page, self.edges.turns
        if last is not None:
            turns = [
                turn._replace(rows=own)
                for turn in turns
                if len(own := turn.rows[turn.rows <= last])
            ]
        if len(turns) > 1 and not self.with_annotations:
            is_near = touch(page.objects["bounds"], grown(np.array(box), page.spare))
            turns = [turn for turn in turns if is_near[turn.rows].any()]
        fine_box = Box(*(side * fineness for side in box))
        return self._render(
            fine_box, page.width * fineness, page.height * fineness, turns, self.backdrop
        )

    def _render(
        self, box: Box, width: int, height: int, turns: Sequence[Turn], backdrop: Color
    ) -> Bytes:
        """A part of the page when the whole is `width` by `height`."""
        pixels = blank_canvas(box.height, box.width, self.channels, backdrop)
        layout = pdfium.FPDFBitmap_Gray if self.gray else pdfium.FPDFBitmap_BGRx
        view = (self.page.page.handle, -box.left, -box.top, width, height, self.page.quarter_turns)
        with lock:
            stride = box.width * self.channels
            bitmap = pdfium.FPDFBitmap_CreateEx(
                box.width, box.height, layout, pixels.ctypes.data, stride
            )
            for turn in turns:
                if turn.pasted and width == self.page.width:
                    from rip.sources.pdf.painting.pasting import paste

                    paste(turn.pasted, not turn.nearest, pixels[None, ..., 0], box)
                elif len(turn.rows) or self.with_annotations:
                    self.page.show_only(turn.rows)
                    flags = FLAGS | pdfium.FPDF_RENDER_NO_SMOOTHIMAGE * turn.nearest
                    flags |= pdfium.FPDF_REVERSE_BYTE_ORDER * (not self.gray)  # gray would crash
                    flags |= pdfium.FPDF_ANNOT * (self.with_annotations and turn is turns[-1])
                    pdfium.FPDF_RenderPageBitmap(bitmap, *view, flags)
            pdfium.FPDFBitmap_Destroy(bitmap)
        return pixels

    def has_marks_outside(self, box: Box) -> bool:
        """From a coarse rendering of the edges, where even a hairline still leaves a dot."""
        page = self.page
        reaches = overlaps(whole_dots(page.shown(page.painted)), page.whole)
        if not self.with_annotations and (overlaps(reaches, np.array(box)) == reaches).all():
            return False
        step = -(-max(page.width, page.height) // 1000)
        width, height = size = (-(-page.whole[2:] // step)).tolist()
        inner = Box(*whole_dots(np.array(box) * (size * 2) / np.tile(page.whole[2:], 2)).tolist())
        return any(
            self._render(edge, width, height, [Turn(page.painted)], WHITE).min() < _NEAR_WHITE
            for edge in inner.surroundings(width, height)
        )
