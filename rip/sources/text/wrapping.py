"""Breaks or cuts lines that are wider than the page."""

import bisect
import itertools
from collections.abc import Iterator

from rip.sources.text.grid import SLACK, Columns
from rip.sources.text.lines import SECOND_HALF, Line
from rip.sources.text.styles import pitch


def breaks(line: Line, columns: Columns, at_spaces: bool) -> Iterator[int]:
    """The column that each further part of the line starts at."""
    text, start, room = line.text, 0, columns.room + SLACK
    widths = {style: 1 / pitch(style, columns.cpi) for style in set(line.styles)}
    ends = [0.0, *itertools.accumulate(map(widths.__getitem__, line.styles))]
    count = int(room * columns.cpi)
    while True:
        stop = bisect.bisect(ends, ends[start] + room) - 1 if line.styles else start + count
        if stop >= len(text):
            return
        stop = max(stop - (text[stop] == SECOND_HALF), start + 1)
        stop += text[stop : stop + 1] == SECOND_HALF
        start = (at_spaces and text.rfind(" ", start + 1, stop + 1) + 1) or stop
        if start >= len(text):
            return
        yield start


def trimmed(line: Line) -> Line:
    """Without the space that it was broken at, which may lie past the margin."""
    return line.part(0, -1) if line.text.endswith(" ") else line
