"""Has PDFium paint some of a page's objects, each picture with the edges that suit it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import pypdfium2_raw as pdfium

from rip.model.pages import Box
from rip.sources.pdf.painting.canvas import Canvas, blank_canvas
from rip.sources.pdf.painting.edges import PictureEdges, Turn
from rip.sources.pdf.pdfium.files import lock
from rip.sources.pdf.pdfium.geometry import are_near, whole_dots
from rip.sources.pdf.pdfium.objects import BLACK, TEXT, WHITE, Item, PageObjects

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.inks import Color
    from rip.model.pages import Bytes

    # Gives (rows, columns, channels). Only this needs numpy, which may be still loading.
    Painted = Callable[[], Bytes]

# Without smoothing, the edges of text and lines are solid and are never screened.
FLAGS = pdfium.FPDF_PRINTING | pdfium.FPDF_RENDER_NO_SMOOTHTEXT | pdfium.FPDF_RENDER_NO_SMOOTHPATH
_NEAR_WHITE = bytes(range(240, 256))


class Painter:
    def __init__(
        self, objects: PageObjects, gray: bool, backdrop: Color, with_annotations: bool
    ) -> None:
        self.objects, self.gray, self.backdrop = objects, gray, backdrop
        self.channels = 1 if gray else 4
        self._flags = FLAGS | (0 if gray else pdfium.FPDF_REVERSE_BYTE_ORDER)  # gray would crash
        self._annotations = pdfium.FPDF_ANNOT * with_annotations
        self._fineness = 1
        self._edges = PictureEdges(objects, [], False, False)
        self._maybe_light: list[tuple[Box, int]] = []  # text and lines, with their lightness

    @property
    def bytes_per_dot(self) -> int:
        return self.channels * self._fineness**2

    def choose(self, items: Sequence[Item], fineness: int = 1, crisp: bool = False) -> None:
        """What `paint` draws. With a `fineness`, it is drawn that much finer and then reduced."""
        pastes = self.gray and fineness == 1 and not self._annotations
        self._fineness, self._edges = fineness, PictureEdges(self.objects, items, crisp, pastes)
        if fineness > 1:
            text = [item for item in items if item.kind == TEXT]
            self.objects.snap_baselines(text)
            self._maybe_light = [
                (whole_dots(self.objects.shown(item), 1 + (item.kind == TEXT)), sum(color[:3]) // 3)
                for item in items
                if (item.kind == TEXT or item.rules)
                and (color := item.stroke or item.fill or BLACK) != BLACK
            ]

    def paint(self, box: Box) -> Painted:
        def local(boxes: list[Box]) -> list[Box]:
            parts = (own.within(box).moved(-box.left, -box.top) for own in boxes)
            return [part for part in parts if part.width and part.height]

        edges, fine = self._edges, self._fineness
        # A dot more on each side, where a thin stroke may lie between two strips.
        wider = box if fine == 1 else Box(box.left - 1, box.top - 1, box.right + 1, box.bottom + 1)
        canvas = self._draw(wider, fine)
        # Photographs are never drawn finer, as they would only darken.
        patches = [(part, 1) for part in local(edges.smooth) if fine > 1]
        patches += [(part, step) for at, step in edges.averaged for part in local([at])]
        drawn = [self._draw(part.moved(box.left, box.top), step) for part, step in patches]

        @functools.cache
        def pixels() -> Bytes:
            result = self.pixels_of(canvas, wider.width * fine)
            if fine == 1 and not (patches or edges.skewed or edges.bilevel or edges.line_art):
                return result
            from rip.sources.pdf.painting import retouching

            if fine > 1:
                light = [(part, own) for at, own in self._maybe_light for part in local([at])]
                result = retouching.reduced(result, fine, light)
            for (part, step), own in zip(patches, drawn, strict=True):
                patch = self.pixels_of(own, part.width * step)
                result[part.slices] = patch if step == 1 else retouching.averaged(patch, step)
            retouching.whiten(result, local(edges.skewed))
            retouching.harden(result, local(edges.bilevel), ripples=False)
            retouching.harden(result, local(edges.line_art), ripples=True)
            return result

        return pixels

    def channels_of(self, rgba: NDArray[Any]) -> NDArray[Any]:
        """Rows of colours as they are painted: RGB, or gray by PDFium's own weights."""
        return rgba[:, :3] @ [[30], [59], [11]] // 100 if self.gray else rgba[:, :3]

    def pixels_of(self, canvas: Canvas, width: int) -> Bytes:
        import numpy as np

        return np.frombuffer(memoryview(canvas), np.uint8).reshape(-1, width, self.channels)

    def _draw(self, box: Box, fineness: int) -> Canvas:
        width, height = self.objects.width * fineness, self.objects.height * fineness
        fine_box = Box(*(side * fineness for side in box))
        turns = self._edges.turns
        if len(turns) > 1 and not self._annotations:
            spare = self.objects.spare
            turns = [x for x in turns if any(are_near(item.extent, box, spare) for item in x.items)]
        return self.draw(fine_box, width, height, turns, self.backdrop)

    def draw(
        self,
        box: Box,
        width: int,
        height: int,
        turns: Sequence[Turn],
        backdrop: Color,
    ) -> Canvas:
        """A part of the page when the whole is `width` by `height`."""
        canvas = blank_canvas(box.width * box.height, self.channels, backdrop)
        layout = pdfium.FPDFBitmap_Gray if self.gray else pdfium.FPDFBitmap_BGRx
        view = (-box.left, -box.top, width, height, self.objects.quarter_turns)
        with lock:
            stride = box.width * self.channels
            bitmap = pdfium.FPDFBitmap_CreateEx(box.width, box.height, layout, canvas, stride)
            for turn in turns:
                if turn.pasted and width == self.objects.width:
                    from rip.sources.pdf.painting.pasting import paste

                    pixels = self.pixels_of(canvas, box.width)[None, ..., 0]
                    paste(self.objects, turn.pasted, not turn.nearest, pixels, box)
                elif turn.items or self._annotations:
                    self.objects.show_only(turn.items)
                    flags = self._flags | pdfium.FPDF_RENDER_NO_SMOOTHIMAGE * turn.nearest
                    flags |= self._annotations * (turn is turns[-1])
                    pdfium.FPDF_RenderPageBitmap(bitmap, self.objects.page.handle, *view, flags)
            pdfium.FPDFBitmap_Destroy(bitmap)
        return canvas

    def has_marks_outside(self, box: Box) -> bool:
        """From a coarse rendering of the edges, where even a hairline still leaves a dot."""
        objects = self.objects
        whole = Box(0, 0, objects.width, objects.height)
        reaches = (whole_dots(item.extent).within(whole) for item in objects.painted)
        if not self._annotations and all(own.within(box) == own for own in reaches):
            return False
        step = -(-max(whole) // 1000)
        width, height = -(-whole.width // step), -(-whole.height // step)
        left, top = box.left * width // whole.width, box.top * height // whole.height
        right, bottom = (
            -(-box.right * width // whole.width),
            -(-box.bottom * height // whole.height),
        )
        everything = [Turn(objects.painted)]
        return any(
            self.draw(edge, width, height, everything, WHITE[:3]).raw.strip(_NEAR_WHITE)
            for edge in Box(left, top, right, bottom).surroundings(width, height)
        )
