"""Has PDFium paint some of a page's objects, each picture with the edges that suit it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import pypdfium2_raw as pdfium

from rip.model.pages import Box
from rip.sources.pdf.canvas import Canvas, blank_canvas
from rip.sources.pdf.files import lock
from rip.sources.pdf.geometry import is_upright, whole_dots
from rip.sources.pdf.objects import IMAGE, SHADING, TEXT, WHITE, Item, PageObjects
from rip.sources.pdf.pictures import has_hard_edges

if TYPE_CHECKING:
    from rip.model.inks import Color
    from rip.model.pages import Bytes

    # Gives (rows, columns, channels). Only this needs numpy, which may be still loading.
    Painted = Callable[[], Bytes]

# Without smoothing, the edges of text and lines are solid and are never screened.
FLAGS = pdfium.FPDF_PRINTING | pdfium.FPDF_RENDER_NO_SMOOTHTEXT | pdfium.FPDF_RENDER_NO_SMOOTHPATH
_MAX_TURNS = 32  # between hard and smooth pictures; each walks the whole page
_MAX_EXAMINED = 200  # pictures; more are the tiles of a large one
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
        self._turns: list[tuple[bool, list[Item]]] = []  # whether their pictures are hard
        self._hard: list[Box] = []
        self._smooth: list[Box] = []
        self._skewed: list[Box] = []
        self._light_text: list[Box] = []

    @property
    def bytes_per_dot(self) -> int:
        return self.channels * self._fineness**2

    def choose(self, items: Sequence[Item], fineness: int = 1, crisp: bool = False) -> None:
        """What `paint` draws. With a `fineness`, it is drawn that much finer and then reduced."""
        objects, self._fineness = self.objects, fineness
        pictures = [item for item in items if item.kind == IMAGE]
        hard = {x for n, x in enumerate(pictures) if has_hard_edges(objects, x, n < _MAX_EXAMINED)}
        self._turns = [(bool(pictures) and pictures[0] in hard, [])]
        for item in items:
            differs = item.kind == IMAGE and (item in hard) != self._turns[-1][0]
            # A transparent form is blended as a whole, so it cannot be painted in parts.
            if differs and item.holder.is_opaque and len(self._turns) < _MAX_TURNS:
                self._turns.append((item in hard, []))
            self._turns[-1][1].append(item)
        smooth = [x for x in items if x.kind in (IMAGE, SHADING) and x not in hard]
        self._hard = [
            whole_dots(objects.shown(item)) for item in pictures if crisp and item in hard
        ]
        self._smooth = [whole_dots(objects.shown(item)) for item in smooth if fineness > 1]
        self._skewed = [whole_dots(x.extent) for x in pictures if not is_upright(x.to_dots)]
        if fineness > 1:
            text = [item for item in items if item.kind == TEXT]
            objects.snap_baselines(text)
            self._light_text = [whole_dots(item.extent, 1) for item in text if item.fill == WHITE]

    def paint(self, box: Box) -> Painted:
        def local(boxes: list[Box]) -> list[Box]:
            parts = (own.within(box).moved(-box.left, -box.top) for own in boxes)
            return [part for part in parts if part.width and part.height]

        smooth, fine = local(self._smooth), self._fineness
        canvas = self._draw(box, 1) if fine == 1 or smooth else None
        # A row more on each side, where a thin stroke may lie between two strips.
        wider = Box(box.left - 1, box.top - 1, box.right + 1, box.bottom + 1)
        finer = self._draw(wider, fine) if fine > 1 else None

        @functools.cache
        def pixels() -> Bytes:
            from rip.sources.pdf import retouching

            plain = None if canvas is None else self.pixels_of(canvas, box.width)
            if finer is None:
                assert plain is not None
                result = plain
            else:
                fine_pixels = self.pixels_of(finer, wider.width * fine)
                result = retouching.reduced(fine_pixels, fine, local(self._light_text))
                for part in smooth if plain is not None else ():
                    result[part.slices] = plain[part.slices]  # type: ignore[index]
            retouching.whiten(result, local(self._skewed))
            retouching.harden(result, local(self._hard))
            return result

        return pixels

    def pixels_of(self, canvas: Canvas, width: int) -> Bytes:
        import numpy as np

        return np.frombuffer(memoryview(canvas), np.uint8).reshape(-1, width, self.channels)

    def _draw(self, box: Box, fineness: int) -> Canvas:
        width, height = self.objects.width * fineness, self.objects.height * fineness
        fine_box = Box(*(side * fineness for side in box))
        return self.draw(fine_box, width, height, self._turns, self.backdrop)

    def draw(
        self,
        box: Box,
        width: int,
        height: int,
        turns: Sequence[tuple[bool, Sequence[Item]]],
        backdrop: Color,
    ) -> Canvas:
        """A part of the page when the whole is `width` by `height`."""
        canvas = blank_canvas(box.width * box.height, self.channels, backdrop)
        layout = pdfium.FPDFBitmap_Gray if self.gray else pdfium.FPDFBitmap_BGRx
        view = (-box.left, -box.top, width, height, self.objects.quarter_turns)
        with lock:
            stride = box.width * self.channels
            bitmap = pdfium.FPDFBitmap_CreateEx(box.width, box.height, layout, canvas, stride)
            for turn, (hard, items) in enumerate(turns, 1):
                self.objects.show_only(items)
                flags = self._flags | pdfium.FPDF_RENDER_NO_SMOOTHIMAGE * hard
                flags |= self._annotations * (turn == len(turns))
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
        everything = [(False, objects.painted)]
        return any(
            self.draw(edge, width, height, everything, WHITE[:3]).raw.strip(_NEAR_WHITE)
            for edge in Box(left, top, right, bottom).surroundings(width, height)
        )
