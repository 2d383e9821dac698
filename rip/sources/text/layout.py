"""Lays lines out on pages, and says what did not fit."""

import itertools
import math
import unicodedata
from collections.abc import Iterator, Sequence

from rip.model.typed_text import Run, TypedLine, TypedPage
from rip.options.source import SourceOptions
from rip.sources.reading import TextSheet
from rip.sources.text import grid, right_to_left, wrapping
from rip.sources.text.lines import Line, LineMaker, split_forms
from rip.sources.text.styles import BOLD, ITALIC, UNDERLINE, WIDTH, pitch
from rip.support.errors import InputError
from rip.support.log import log
from rip.support.spelling import flag

MAX_PAGES = 10_000
_NEARLY_A_FORM = 1.4


def _too_long(name: str) -> InputError:
    return InputError(f"{name} would make over {MAX_PAGES} pages; split it")


def _check_pages(name: str, forms: Sequence[int], rows: grid.Rows) -> None:
    if sum(max(1, math.ceil(lines / rows.lines)) for lines in forms) > MAX_PAGES:
        raise _too_long(name)


def check_length(data: bytes, name: str, sheet: TextSheet, options: SourceOptions) -> None:
    """Refuse what has too many lines, before the slow work on its codes and its encoding."""
    if data.count(b"\f") > 2 * MAX_PAGES:  # a few may be the arguments of codes
        raise _too_long(name)
    forms = [form.rstrip().count("\n") for form in split_forms(data.decode("latin-1"))]
    stated_lpi = 8 if b"\x1b0" in data else None
    _check_pages(name, forms, grid.choose_rows(sheet, options, stated_lpi, forms))


class Layout:
    def __init__(
        self,
        text: str,
        characters: set[str],
        name: str,
        sheet: TextSheet,
        options: SourceOptions,
        stated_lpi: float | None,
    ) -> None:
        self._name, self._options = name, options
        maker = LineMaker(characters)
        forms = [maker.lines(form) for form in split_forms(text)]
        self.columns = grid.choose_columns(sheet, options, list(itertools.chain(*forms)))

        def rows_for(lengths: list[int]) -> grid.Rows:
            # Pages are known to be whole forms when the file has form feeds, even one at its end.
            rows = grid.choose_rows(sheet, options, stated_lpi, lengths + [0] * ("\f" in text))
            _check_pages(name, lengths, rows)
            return rows

        rows_for([self._fewest_lines(form) for form in forms])  # before the slow work of wrapping
        has_right_to_left = any(map(right_to_left.is_right_to_left, characters))
        self._is_bidirectional = has_right_to_left and not right_to_left.is_stored_as_printed(text)
        if self._is_bidirectional:
            usual = right_to_left.mostly_right_to_left(itertools.chain(*forms))
            forms = [[right_to_left.with_direction(x, usual) for x in form] for form in forms]
        self._wide_lines = 0
        forms = [self._within_the_width(form) for form in forms]
        lengths = [_filled_length(form) for form in forms]
        self.rows = rows_for(lengths)
        count = self.rows.lines
        self.pages = [
            form[top : top + count]
            for form, length in zip(forms, lengths, strict=True)
            for top in range(0, max(length, 1), count)
        ]
        self._warn(max(lengths) if "\f" in text else 0)

    def _fewest_lines(self, form: list[Line]) -> int:
        length = _filled_length(form)
        if not self._options.wrap:
            return length
        _, cpi, room = self.columns
        most, plain = (max(2, int(room * n + grid.SLACK)) + 1 for n in (max(cpi, 20), cpi))
        return length + sum(len(x.text) // (most if x.styles else plain) for x in form)

    def _within_the_width(self, form: list[Line]) -> list[Line]:
        most, wraps = self.columns.room * self.columns.cpi + grid.SLACK, self._options.wrap
        lines = []
        for line in form:
            if len(line.text) <= most and not line.styles:
                lines.append(line)
                continue
            breaks = wrapping.breaks(line, self.columns, at_spaces=wraps)
            starts = [0, *itertools.islice(breaks, None if wraps else 1)]
            self._wide_lines += len(starts) > 1
            lines += [wrapping.trimmed(line.part(*ends)) for ends in itertools.pairwise(starts)]
            if wraps or len(starts) == 1:
                lines.append(line.part(starts[-1]))
        return lines

    def _warn(self, longest_form: int) -> None:
        name, options, count = self._name, self._options, self._wide_lines
        if count:
            lines = "1 line" if count == 1 else f"{count} lines"
            fate = "wrapped" if options.wrap else "cut off"
            remedy = f"raise {flag('cpi')}, or " if self.columns.cpi < 20 else ""
            log.warning(
                "%s has %s wider than the %d columns that fit, now %s; "
                f"%schoose a wider {flag('media')}",
                *(name, lines, self.columns.room * self.columns.cpi + grid.SLACK, fate, remedy),
            )
        _, lpi, rows = self.rows
        if options.lines_per_inch and lpi != options.lines_per_inch:
            log.warning(
                "%s is set at %.3g lines to the inch, so that its %d are printable; "
                f"for exactly %g, lower {flag('lines_per_page')}",
                *(name, lpi, rows, options.lines_per_inch),
            )
        if not options.lines_per_page and rows < longest_form <= _NEARLY_A_FORM * rows:
            log.warning(
                "%s has pages of %d lines, which run over the %d that fit; "
                f"choose a longer {flag('media')}, or give {flag('lines_per_page', longest_form)}",
                *(name, longest_form, rows),
            )

    def page(self, index: int) -> TypedPage:
        (top, lpi, _), lines = self.rows, self.pages[index]
        typed = [
            TypedLine(self.columns.left, top + row / lpi, _runs(layer, self.columns.cpi))
            for row, line in enumerate(lines)
            if line.text
            for layer in _layers(self._as_printed(line))
        ]
        return TypedPage(tuple(typed), top + len(lines) / lpi)

    def _as_printed(self, line: Line) -> Line:
        if not self._is_bidirectional:
            return line
        line = right_to_left.as_printed(line)
        if not right_to_left.starts_at_the_right(line):
            return line
        _, cpi, room = self.columns
        indent = max(0, int((room - grid.line_width(line, cpi)) * cpi + grid.SLACK))
        return Line(
            " " * indent + line.text, bytes(indent) + line.styles, ("",) * indent + line.over
        )


def _filled_length(form: list[Line]) -> int:
    """Blank lines at the end start no page of their own."""
    return next((n for n in range(len(form), 0, -1) if form[n - 1].text), 0)


def _layers(line: Line) -> Iterator[Line]:
    """The line, and then one for each further strike on a column."""
    yield line
    if any(line.over):
        marks = [[c for c in over if unicodedata.category(c) != "Cf"] for over in line.over]
        styles = bytes(style & (WIDTH | BOLD | ITALIC) for style in line.styles)
        for layer in itertools.zip_longest(*marks, fillvalue=" "):
            text = "".join(layer).rstrip()
            yield Line(text, styles[: len(text)])


def _runs(line: Line, cpi: float) -> tuple[Run, ...]:
    if not line.styles:
        return (Run(line.text, cpi),)
    runs, start = [], 0
    for style, columns in itertools.groupby(line.styles):
        text = line.text[start : (start := start + len(list(columns)))]
        looks = (bool(style & look) for look in (BOLD, ITALIC, UNDERLINE))
        runs.append(Run(text, pitch(style, cpi), *looks))
    return tuple(runs)
