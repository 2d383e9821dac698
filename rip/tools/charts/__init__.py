"""Our own pages: the test page and the calibration wedge, drawn with reportlab.

PDFium renders no CMYK, so a chart is a PDF with one gray page for each ink, stacked again here.
"""

from __future__ import annotations

import dataclasses
import io
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from rip.jobs.calibration import screen_name
from rip.jobs.compact_screen import compact_screen, with_exact_screen
from rip.model.media import IMAGE, local_media
from rip.model.pages import Box, ColorSpace, Edges, RasterRequest, Sheet
from rip.options.color import ColorOptions
from rip.options.order import OrderOptions
from rip.options.page import PageOptions
from rip.options.tone import ToneOptions
from rip.pipeline import placement
from rip.pipeline.rendering.curves import job_correction, with_measured_screen
from rip.sources.pdf.document import PdfDocument
from rip.support.errors import UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes

# In millimetres from the sheet's top left. All of a chart fits both A4 and Letter.
RULER_ORIGIN, RULER_ACROSS, RULER_DOWN = 25.0, 150.0, 200.0
_ROOM = (196.0, 262.0)


class Pen:
    """Draws one ink's page, in millimetres from the top left. Amounts are 0 to 255."""

    def __init__(self, canvas: Canvas, chart: Chart, ink: str) -> None:
        self._canvas, self.sheet, self.dot, self.ink = canvas, chart.sheet, chart.dot, ink

    def box(self, x: float, y: float, width: float, height: float, amount: int = 255) -> None:
        """On the grid of dots, and at least one dot each way."""
        (dot_x, dot_y), rows = self.dot, self.sheet.content.height
        left, top = round(x / dot_x), round(y / dot_y)
        across, down = max(1, round(width / dot_x)), max(1, round(height / dot_y))
        step_x, step_y = dot_x * mm, dot_y * mm
        self._canvas.setFillGray(1 - amount / 255)
        # PDFium inks every dot that a shape touches, so the edges keep clear of the neighbours.
        corner = ((left + 0.05) * step_x, (rows - top - down + 0.05) * step_y)
        self._canvas.rect(*corner, (across - 0.1) * step_x, (down - 0.1) * step_y, stroke=0, fill=1)

    def text(self, x: float, y: float, words: str, points: float = 9, amount: int = 255) -> None:
        self._canvas.setFillGray(1 - amount / 255)
        self._canvas.setFont("Helvetica", points)
        self._canvas.drawString(x * mm, self.sheet.media.height * 72 - y * mm, words)

    def rulers(self) -> None:
        """Two lines from a known corner, with ticks outside them."""
        origin, fine = RULER_ORIGIN, 1 if min(self.sheet.dpi) >= 120 else 5
        self.box(origin, origin, RULER_ACROSS, 0.15)
        self.box(origin, origin, 0.15, RULER_DOWN)
        for n in range(0, int(RULER_DOWN) + 1, fine):
            tick = 4 if n % 10 == 0 else 2.5 if n % 5 == 0 else 1.5
            self.box(origin - tick, origin + n, tick, 0.15)
            if n <= RULER_ACROSS:
                self.box(origin + n, origin - tick, 0.15, tick)
            if n and n % 50 == 0:
                self.text(origin - 11, origin + n + 1, str(n))
                if n <= RULER_ACROSS:
                    self.text(origin + n - 2, origin - 5, str(n))


def chart_sheet(job: Job) -> Sheet:
    media = placement.default_media(job)
    sheet = placement.make_sheet(job, local_media() if media == IMAGE else media, job.dpi)
    area = sheet.printable
    if job.profile.fits_to_head:  # such printers have a small test page of their own
        return sheet
    if area.right * 25.4 / job.dpi.x < _ROOM[0] or area.bottom * 25.4 / job.dpi.y < _ROOM[1]:
        raise UsageError(
            f"this page does not fit on {sheet.media.name}; "
            f"add {flag('media', 'a4')} or {flag('media', 'letter')}",
            option="media",
        )
    return sheet


class Chart:
    """A one-page document, its page and its raster. `patches` are ready dots to lay over it."""

    page_count: int | None = 1
    forkable = concurrent = False
    size_stated, origin = True, (0.0, 0.0)
    pixels: tuple[int, int] | None = None
    icc: bytes | None = None
    edges: Edges = "bilevel"  # so that nothing sharpens or smooths it

    def __init__(self, label: str, job: Job, draw: Callable[[Pen], None]) -> None:
        sheet = chart_sheet(job)
        self.label, self.size = label, (sheet.media.width, sheet.media.height)
        self.paper: tuple[float, float] | None = self.size
        # A calibration moves and stretches the page, so its dots are not quite the sheet's.
        content, _ = placement.place(job, self, sheet, job_correction(job))
        self.sheet = sheet._replace(content=content)
        self.dot = (self.size[0] * 25.4 / content.width, self.size[1] * 25.4 / content.height)
        self.space: ColorSpace = "gray" if job.inks == "k" else "cmyk"
        self.patches: list[tuple[Box, Bytes]] = []
        self._layers = []
        for ink in job.inks:
            pdf = io.BytesIO()
            canvas = Canvas(pdf, (self.size[0] * 72, self.size[1] * 72))
            draw(Pen(canvas, self, ink))
            canvas.showPage()
            canvas.save()
            self._layers.append(PdfDocument(pdf.getvalue(), label))

    def page(self, index: int) -> Chart | None:
        return None if index else self

    def raster(self, request: RasterRequest) -> Chart:
        self.width, self.height = request.width, request.height
        self.marked = Box(0, 0, self.width, self.height)
        pages = (layer.page(0) for layer in self._layers)
        self._rasters = [page.raster(request._replace(gray=True)) for page in pages if page]
        return self

    def read(self, box: Box) -> Bytes:
        amounts = ~np.dstack([raster.read(box) for raster in self._rasters])
        for place, dots in self.patches:
            if (part := place.within(box)).width and part.height:
                amounts[(*part.moved(-box.left, -box.top).slices, -1)] = (
                    dots[part.moved(-place.left, -place.top).slices] * 255
                )
        return ~amounts if self.space == "gray" else amounts

    def has_marks_outside(self, box: Box) -> bool:
        return False

    def close(self) -> None:
        for layer in self._layers:
            layer.close()


def prepare_chart(
    job: Job, make: Callable[[Job, str], Chart], tone: ToneOptions | None = None
) -> tuple[Job, Chart]:
    """At true size and with its inks as drawn, whatever the saved defaults say."""
    job = job.with_process_inks()
    if tone:  # the wedge, which has the screen that a new measurement is named for
        is_compact = compact_screen(dataclasses.replace(job, tone=ToneOptions()))
        job = dataclasses.replace(job, given=job.given - {"tone"})
        job = job if is_compact else with_exact_screen(job)
    job = dataclasses.replace(
        job,
        page=PageOptions(chart_sheet(job).media, scale="actual", orientation="portrait"),
        order=OrderOptions(),
        color=ColorOptions(),
        tone=tone or job.tone,
    )
    return job, make(job, f"{job.profile.name}, {screen_name(with_measured_screen(job), 'k')}")
