"""Draws lines of text as a PDF, with reportlab. Each character is fitted to its column."""

import functools
import io
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from rip.model.typed_text import Run, TypedLine
from rip.sources.text.fonts import COURIER, Fonts
from rip.sources.text.lines import SECOND_HALF, takes_no_room, takes_two_columns
from rip.sources.text.right_to_left import is_right_to_left

# In ems.
_COLUMN, _SLANT, _BOLD_STROKE = 0.6, 0.2, 0.035
_UNDERLINE_DEPTH, _UNDERLINE_WEIGHT = 0.1, 0.06
_BOX_HEIGHT, _BOX_MIDDLE = 1.12, 0.33  # of the pieces of boxes, in the usual fonts
_TALLEST = 0.95  # an accented capital
_AS_LOW_AS_COURIER = 0.8
_NUDGE = 0.01  # points; a column that starts exactly between two dots would fall either way
_REPLACEMENTS = "\ufffd?"


class Type(NamedTuple):
    """How the lines are set, in points."""

    size: float
    row: float  # from one line to the next
    baseline: float  # below the top of the row
    pin: float | None = None  # the pitch of an impact head's pins


class _Fit(NamedTuple):
    font: str
    width: float  # of the glyph, in ems
    columns: int
    is_box: bool
    fills: bool  # it is stretched to touch its neighbours
    starts_at_the_end: bool  # an accent that is made to follow its letter


class Draughtsman:
    def __init__(self, fonts: Fonts, style: Type) -> None:
        self._fonts, self._type = fonts, style
        self._fit = functools.cache(self._fit_of)

    def pdf(self, pages: Iterable[tuple[tuple[float, float], Sequence[TypedLine]]]) -> bytes:
        """Each page is its size in inches, and its lines."""
        out = io.BytesIO()
        canvas = Canvas(out, invariant=True, pageCompression=0)
        for (width, height), lines in pages:
            canvas.setPageSize((width * 72, height * 72))
            for line in lines:
                left = line.left * 72 + _NUDGE
                for run in line.runs:
                    self._draw(canvas, run, left, line.top * 72, height * 72)
                    left += len(run.text) * 72 / run.cpi
            canvas.showPage()
        canvas.save()
        return out.getvalue()

    def _shown(self, character: str) -> str:
        if self._fonts.having(character):
            return character
        return " " if takes_no_room(character) else next(filter(self._fonts.having, _REPLACEMENTS))

    def _fit_of(self, character: str) -> tuple[_Fit, str]:
        shown = self._shown(character)
        font = self._fonts.having(shown) or COURIER
        width = int(stringWidth(shown, font, 1000)) / 1000  # as PDFium takes it
        is_box = "\u2500" <= shown <= "\u259f"
        fills = is_box or "\u0600" <= shown <= "\u06ff" or "\ufb50" <= shown <= "\ufefc"
        follows = not width and not "\u0590" <= shown <= "\u08ff" and not is_right_to_left(shown)
        columns = 1 + takes_two_columns(character)
        return _Fit(font, width, columns, is_box, fills, follows), shown

    def _baseline(self, top: float, size: float) -> float:
        """Below the page's top."""
        style = self._type
        if not style.pin:
            return top + style.baseline
        # A printer's own baseline is so high that a tall letter would stick out of the form.
        lowest = max(top + style.baseline, _TALLEST * _AS_LOW_AS_COURIER * size)
        return round(lowest / style.pin) * style.pin

    def _draw(self, canvas: Canvas, run: Run, left: float, top: float, height: float) -> None:
        style, column = self._type, 72 / run.cpi
        baseline = height - self._baseline(top, style.size)
        if run.underline:
            weight = max(_UNDERLINE_WEIGHT * style.size, style.pin or 0)
            bottom = baseline - _UNDERLINE_DEPTH * style.size - weight
            canvas.rect(left, bottom, len(run.text) * column, weight, stroke=0, fill=1)
        fitted = map(self._fit, run.text.replace(SECOND_HALF, ""))
        for fit, group in itertools.groupby(fitted, lambda pair: pair[0]):
            text = "".join(shown for _, shown in group)
            if fit.is_box:  # as tall as the row, so that they meet
                size = style.row / _BOX_HEIGHT
                middle = height - top - style.row / 2
                self._show(
                    canvas,
                    text,
                    fit,
                    run._replace(italic=False),
                    left,
                    middle - _BOX_MIDDLE * size,
                    size,
                )
            elif not text.isspace():
                is_lowered = style.pin and fit.font != COURIER
                size = style.size * (_AS_LOW_AS_COURIER if is_lowered else 1)
                self._show(canvas, text, fit, run, left, baseline, size)
            left += len(text) * fit.columns * column

    def _show(
        self, canvas: Canvas, text: str, fit: _Fit, run: Run, left: float, y: float, size: float
    ) -> None:
        room = fit.columns * 72 / run.cpi
        natural = fit.columns * _COLUMN
        em = room / (fit.width if fit.width and (fit.fills or fit.width > natural) else natural)
        spare = room - fit.width * em
        left += spare / 2 if fit.width else room * fit.starts_at_the_end
        is_stroked = run.bold and fit.font != COURIER
        if is_stroked:
            canvas.saveState()
            canvas.setLineWidth(_BOLD_STROKE * size)
        block = canvas.beginText()
        block.setFont("Courier-Bold" if run.bold and not is_stroked else fit.font, size)
        block.setTextTransform(em / size, 0, _SLANT * run.italic, 1, left, y)
        if is_spaced := abs(spare) > 1e-6:
            block.setCharSpace(spare * size / em)
        if is_stroked:
            block.setTextRenderMode(2)
        block.textOut(text)
        if is_spaced:
            block.setCharSpace(0)
        canvas.drawText(block)
        if is_stroked:
            canvas.restoreState()
