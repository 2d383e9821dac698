"""Text that a printer sets in its own font. Lengths are in inches."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

if TYPE_CHECKING:
    from rip.model.pages import SourcePage

CONDENSED_CPI = 120 / 7  # what is sold as 17 characters to the inch
_TIGHTEST_LPI = 9  # a head's characters then touch


class Typewriter(NamedTuple):
    """What a printer's own font can do."""

    characters: frozenset[str]
    pitches: frozenset[float]  # characters to the inch
    baseline: float  # below the top pin
    pins_per_inch: int
    usual_cpi: float = 10  # wider pitches are for emphasis
    size: float = 12  # in points, of the type that is drawn beside it
    # A receipt printer feeds only whole lines, so many to the inch. It has no italics, and cannot
    # print one line over another.
    line_pitch: float | None = None

    def can_type(self, run: Run) -> bool:
        has_style = run.cpi in self.pitches and not (run.italic and self.line_pitch)
        return has_style and self.characters.issuperset(run.text)

    def can_space(self, lpi: float) -> bool:
        return lpi == self.line_pitch if self.line_pitch else lpi <= _TIGHTEST_LPI


class Run(NamedTuple):
    """Characters in one style. None of them is a control character."""

    text: str
    cpi: float
    bold: bool = False
    italic: bool = False
    underline: bool = False


class TypedLine(NamedTuple):
    left: float
    top: float  # where the top pin is
    runs: tuple[Run, ...]

    @property
    def right(self) -> float:
        return self.left + sum(len(run.text) / run.cpi for run in self.runs)


class TypedPage(NamedTuple):
    lines: tuple[TypedLine, ...]  # from the top; two with the same `top` print over each other
    end: float  # where a next line would start, blank lines counted


@runtime_checkable
class Typable(Protocol):
    """A page of text."""

    def for_typing(self) -> tuple[TypedPage, SourcePage | None]:
        """What the printer is to type, and a page of the lines that are left to draw."""
