"""Chooses the columns and rows that text is set on. Lengths are in inches."""

import collections
import math
from collections.abc import Sequence
from typing import NamedTuple

from rip.model.media import Margins
from rip.model.typed_text import CONDENSED_CPI
from rip.options.source import SourceOptions
from rip.sources.reading import TextSheet
from rip.sources.text.lines import SECOND_HALF, Line
from rip.sources.text.styles import pitch
from rip.support.errors import UsageError
from rip.support.spelling import flag

USUAL_LPI = 6
SLACK = 1e-6
_PITCHES = (12, 15, CONDENSED_CPI, 20)
_MARGIN = 0.5
_TIGHTEST_UNASKED_LPI, _TIGHTEST_LPI = 9, 24
_POINTS_TO_A_COLUMN = 120  # a fixed-width font's size, times its characters to the inch
_SLIMMEST = 1.35  # how much taller than its natural shape a condensed character is drawn
_LINES_SAMPLED = 200


class Frame(NamedTuple):
    """The page as it is read."""

    width: float
    height: float
    usual: Margins
    least: Margins  # for text that does not fit within the usual ones
    is_paper: bool  # otherwise it is only the part within the margins


class Rows(NamedTuple):
    top: float
    lpi: float
    lines: int  # to a page


class Columns(NamedTuple):
    left: float
    cpi: float
    room: float


def frame_of(sheet: TextSheet) -> Frame:
    width, height = sheet.width / 72, sheet.height / 72
    left, top, right, bottom = (points / 72 for points in sheet.printable)
    edges = Margins(left, top, width - right, height - bottom)
    is_paper = not (sheet.own_margins or sheet.endless)
    if not is_paper:
        width, height, edges = right - left, bottom - top, Margins()
    if sheet.landscape and sheet.width < sheet.height and not sheet.endless:
        width, height = height, width
        edges = Margins(edges.bottom, edges.left, edges.top, edges.right)
    if sheet.typewriter or not is_paper:  # a form's first column and line are the printer's
        return Frame(width, height, edges, edges, is_paper)
    margin = min(_MARGIN, width / 16, height / 16)
    usual = Margins(*(max(margin, edge) for edge in edges))
    least = edges._replace(left=max(margin / 2, edges.left), right=max(margin / 2, edges.right))
    return Frame(width, height, usual, least, is_paper)


def _lines_in(inches: float, lpi: float) -> int:
    return max(1, math.floor(inches * lpi + 0.01))


def choose_rows(
    sheet: TextSheet, options: SourceOptions, stated_lpi: float | None, forms: Sequence[int]
) -> Rows:
    """For forms of that many lines. `stated_lpi` is the file's own spacing."""
    frame, longest, count = frame_of(sheet), max(forms), options.lines_per_page
    if options.lines_per_inch:
        return _rows_at(options.lines_per_inch, frame, count, forms)
    if options.font_size and not count:
        return _rows_at(60 / options.font_size, frame, None, [0])
    lpi = 60 / options.font_size if options.font_size else stated_lpi or USUAL_LPI
    usual = frame.height - frame.usual.top - frame.usual.bottom
    if not count:
        count = _lines_in(frame.height, lpi)  # as on a form of the paper's length
        keeps_spacing = sheet.continuous and not sheet.landscape
        if len(forms) > 1 and not keeps_spacing and longest <= usual * _TIGHTEST_UNASKED_LPI:
            count = max(count, longest)
    elif count > usual * _TIGHTEST_LPI:
        raise UsageError(
            f"{count} lines do not fit in {usual:.3g} in; "
            f"lower {flag('lines_per_page')}, or choose a longer {flag('media')}",
            option="lines_per_page",
        )
    needed = count if options.lines_per_page else min(count, longest)
    return Rows(frame.usual.top, lpi if needed <= _lines_in(usual, lpi) else needed / usual, count)


def _rows_at(lpi: float, frame: Frame, count: int | None, forms: Sequence[int]) -> Rows:
    """The margins give way first. Only a page that is as long as the paper is set any closer."""
    usual, most = (frame.height - m.top - m.bottom for m in (frame.usual, frame.least))
    longest, whole_form = max(forms), _lines_in(frame.height, lpi)
    if count and count > whole_form:
        raise UsageError(
            f"{count} lines at {lpi:g} to the inch are more than {frame.height:.3g} in of paper; "
            f"leave out {flag('lines_per_inch')}, or choose a longer {flag('media')}",
            option="lines_per_inch",
        )
    is_a_page = longest <= (whole_form if forms[1:] else _lines_in(most, lpi))
    count = count or max(_lines_in(usual, lpi), longest * (is_a_page or longest == whole_form))
    if count <= _lines_in(usual, lpi):
        return Rows(frame.usual.top, lpi, count)
    if count <= _lines_in(most, lpi):
        return Rows(frame.least.top + max(0.0, most - count / lpi) / 2, lpi, count)
    return Rows(frame.least.top, count / most, count)


def asked_cpi(sheet: TextSheet, options: SourceOptions) -> float | None:
    """A printer's own pitches go by round names: 16.5 and 17 mean ESC/P's condensed one."""
    cpi = options.cpi or (options.font_size and _POINTS_TO_A_COLUMN / options.font_size)
    if options.cpi and sheet.typewriter:
        for own in sheet.typewriter.pitches:
            if own % 0.5 and 0.96 <= options.cpi / own <= 1.02:
                return own
    return cpi


def line_width(line: Line, cpi: float) -> float:
    if not line.styles:
        return len(line.text) / cpi
    return sum(n / pitch(style, cpi) for style, n in collections.Counter(line.styles).items())


def choose_columns(sheet: TextSheet, options: SourceOptions, lines: Sequence[Line]) -> Columns:
    """The widest pitch that the lines fit in. Paragraphs of prose wrap instead."""
    frame, own = frame_of(sheet), sheet.typewriter
    if asked := asked_cpi(sheet, options):
        pitches = [asked]
    else:
        pitches = sorted((n for n in own.pitches if n >= own.usual_cpi) if own else _PITCHES)
    choices = [
        Columns(margins.left, cpi, frame.width - margins.left - margins.right)
        for cpi in pitches
        for margins in (frame.usual, frame.least)
    ]

    def too_wide(lines: Sequence[Line], columns: Columns) -> list[Line]:
        _, cpi, room = columns
        most = room * cpi + SLACK
        return [
            line
            for line in lines
            if (line_width(line, cpi) > room + SLACK if line.styles else len(line.text) > most)
        ]

    wide = too_wide(lines, choices[0])
    beyond_help = too_wide(wide, choices[-1])
    if beyond_help and options.wrap and _is_prose(wide[:_LINES_SAMPLED]):
        return choices[0]
    if len(beyond_help) > len(wide) / 2:
        return choices[0] if asked else choices[-1]
    for columns in choices:
        if len(wide := too_wide(wide, columns)) == len(beyond_help):
            break
    return columns


def _is_prose(lines: Sequence[Line]) -> bool:
    def is_sentences(text: str) -> bool:
        gaps = text.count(" ") + text.count(SECOND_HALF)
        is_words = sum(map(str.isalpha, text)) + gaps > 0.85 * len(text) and gaps > len(text) / 30
        return is_words and "   " not in text

    is_ragged = len({len(line.text) for line in lines}) > len(lines) / 4
    return is_ragged and sum(is_sentences(x.text[:300].strip()) for x in lines) > len(lines) / 2


def font_size(sheet: TextSheet, options: SourceOptions, rows: Rows, columns: Columns) -> float:
    """The height of the type in points. Its width follows the pitch."""
    if options.font_size and options.lines_per_inch:
        return options.font_size
    natural = _POINTS_TO_A_COLUMN / columns.cpi
    if own := sheet.typewriter:  # a head's characters are as tall at every pitch
        size = own.size if sheet.native else max(own.size, natural)
    else:
        size = max(natural, min(10, natural * _SLIMMEST))
    return min(options.font_size or size, 72 / rows.lpi)
