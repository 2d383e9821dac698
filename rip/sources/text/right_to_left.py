"""Puts Hebrew and Arabic in the order and the shapes in which they are printed.

python-bidi runs Unicode's algorithm, and arabic-reshaper joins the letters.
"""

import collections
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rip.sources.text.lines import SECOND_HALF, Line

_MARKS = {False: "\u200e", True: "\u200f"}  # each gives a line its direction
_NON_JOINER = "\u200c"
_LAM_ALEF = re.compile("[\ufef5-\ufefc]")
_GAP = re.compile("( *[|\u2500-\u257f]+ *| {2,})")
_TABLE_ROW = re.compile("[^ ] {3,}[^ ]|[|\u2500-\u257f]")
_LINES_SAMPLED = 2000


class _Cell(NamedTuple):
    character: str
    style: int
    over: str


def is_right_to_left(character: str) -> bool:
    return unicodedata.bidirectional(character) in ("R", "AL", "RLE", "RLO", "RLI")


def is_stored_as_printed(text: str) -> bool:
    """DOS programs kept Hebrew in the order of the screen: final letters then start its words."""
    finals, sample = "[\u05da\u05dd\u05df\u05e3\u05e5]", text[:100_000]
    starting, ending = (re.findall(p, sample) for p in (rf"\b{finals}\w", rf"\w{finals}\b"))
    return len(starting) > 2 * len(ending)


def _own_direction(line: Line) -> bool | None:
    for character in line.lead + line.text[:500]:
        if is_right_to_left(character) or unicodedata.bidirectional(character) == "L":
            return is_right_to_left(character)
    return None


def mostly_right_to_left(lines: Iterable[Line]) -> bool:
    votes = collections.Counter(map(_own_direction, itertools.islice(lines, _LINES_SAMPLED)))
    return votes[True] > votes[False]


def with_direction(line: Line, usual: bool) -> Line:
    """Marked, so that its parts keep its direction. A table's rows all go the `usual` way."""
    own = None if _TABLE_ROW.search(line.text) and not line.lead else _own_direction(line)
    return line._replace(lead=_MARKS[usual if own is None else own] + line.lead)


def starts_at_the_right(line: Line) -> bool:
    return line.lead.startswith(_MARKS[True])


def as_printed(line: Line) -> Line:
    """A line from `with_direction`, from left to right. Each field of a table keeps its column."""
    from_right = starts_at_the_right(line)
    if not from_right and not any(
        map(is_right_to_left, line.text + line.lead + "".join(line.over))
    ):
        return line
    styles, over = line.styles or bytes(len(line.text)), line.over or [""] * len(line.text)
    cells = iter(map(_Cell, line.text, styles, over))
    texts = _GAP.split(line.text) if _TABLE_ROW.search(line.text) else [line.text]
    fields = []
    for text in filter(None, texts):
        field = _joined(list(itertools.islice(cells, len(text))))
        if len(texts) > 1:
            field += [_Cell(" ", field[-1].style, "")] * (len(text) - len(field))
        fields.append(_ordered(field, line.lead, from_right))
    shown = [cell for field in fields[:: -1 if from_right else 1] for cell in field]
    text = "".join(cell.character for cell in shown)
    return Line(text, bytes(c.style for c in shown), tuple(c.over for c in shown), line.lead)


@functools.cache
def _reshaper() -> Any:
    from arabic_reshaper import ArabicReshaper

    # Only lam and alef must become one sign. Vowels are not in what it is given.
    return ArabicReshaper({"ARABIC LIGATURE ALLAH": False, "delete_harakat": False})


def _joined(cells: list[_Cell]) -> list[_Cell]:
    if not any(unicodedata.bidirectional(cell.character) == "AL" for cell in cells):
        return cells
    text = "".join(cell.character + _NON_JOINER * (_NON_JOINER in cell.over) for cell in cells)
    joined, remaining = [], iter(cells)
    for shape in _reshaper().reshape(text).replace(_NON_JOINER, ""):
        if (cell := next(remaining, None)) is None:
            break
        if _LAM_ALEF.match(shape) and shape != cell.character:
            cell = cell._replace(over=cell.over + next(remaining).over)
        joined.append(cell._replace(character=shape))
    return joined


def _ordered(cells: Sequence[_Cell], lead: str, from_right: bool) -> list[_Cell]:
    """The library gives each character's level, so that styles and accents can move with it."""
    from bidi import get_display

    pieces = [lead, *(cell.character + _invisible(cell.over) for cell in cells)]
    report = get_display("".join(pieces), base_dir="R" if from_right else "L", debug=True)
    by_byte = re.findall(r"Level\(\s*(\d+)", report[report.rindex("levels:") :])
    starts = itertools.accumulate(len(piece.encode()) for piece in pieces)
    units: list[tuple[int, list[_Cell]]] = []
    for cell, start in zip(cells, starts, strict=False):
        level = int(by_byte[start])
        if cell.character == SECOND_HALF and units:
            units[-1][1].append(cell)
        else:
            units.append(
                (level, [cell._replace(character=_mirrored(cell[0])) if level % 2 else cell])
            )
    for depth in range(max(level for level, _ in units), 0, -1):
        runs = itertools.groupby(units, lambda unit: unit[0] >= depth)  # noqa: B023
        units = [unit for turns, run in runs for unit in list(run)[:: -1 if turns else 1]]
    return [cell for _, unit in units for cell in unit]


def _invisible(marks: str) -> str:
    return "".join(mark for mark in marks if unicodedata.category(mark) == "Cf")


@functools.cache
def _mirrored(character: str) -> str:
    from bidi.mirror import MIRRORED

    if "\u250c" <= character <= "\u2570":  # the corners and joints of boxes
        name = unicodedata.name(character)
        swapped = re.sub("LEFT|RIGHT", lambda side: "LEFTRIGHT".replace(side[0], ""), name)
        try:
            return unicodedata.lookup(swapped)
        except KeyError:
            return character
    return str(MIRRORED.get(character, character))
