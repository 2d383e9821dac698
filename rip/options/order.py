"""Options for which pages are printed, and in what order."""

import re
from collections.abc import Iterable
from typing import TypedDict

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import Whole
from rip.support.records import record

MAX_COPIES = 999
LAST_PAGE = 10**9


def _page_range(value: object) -> range:
    if isinstance(value, range) and value.step == 1 and value:
        value = f"{value.start}-{min(value.stop, LAST_PAGE) - 1}"
    match = re.fullmatch(r"(\d{0,9})(-?)(\d{0,9})", str(value).replace(" ", ""))
    if match and (match[1] or match[3]):
        first = int(match[1] or 1)
        last = int(match[3] or LAST_PAGE) if match[2] else first
        if 1 <= first <= last and (match[2] or not match[3]):
            return range(first, last + 1)
    raise ValueError("give pages from 1 and rising ranges, such as 1-3,7,10-")


def _page_ranges(value: object) -> tuple[range, ...]:
    is_run = isinstance(value, range) and value.step == 1
    return parsers.list_of(_page_range)([value] if is_run else value)


@record
class OrderOptions:
    pages: tuple[range, ...] | None = setting(
        None, _page_ranges, "such as 1-3,7,10-, counted through all inputs"
    )
    only_sides: tuple[range, ...] | None = setting(
        None, _page_ranges, "the same, of the sides of a poster, a booklet or --number-up", "SIDES"
    )
    page_set: str = setting(
        "all",
        parsers.choice("all", "odd", "even"),
        "odd or even ones of the chosen sides, for two-sided printing by hand",
        "{all,odd,even}",
    )
    reverse: bool = setting(False, parsers.boolean, "last page first")
    copies: int = setting(1, parsers.integer(1, MAX_COPIES), "how many copies", "N")
    collate: bool = setting(True, parsers.boolean, "keep each copy together (the default)")

    @property
    def rereads_pages(self) -> bool:
        """Whether a page may be needed after later ones have been read."""
        return self.reverse or self.copies > 1


class OrderChoices(TypedDict, total=False):
    pages: Whole | Iterable[int | str | range]
    only_sides: Whole | Iterable[int | str | range]
    page_set: str | None
    reverse: bool | None
    copies: Whole
    collate: bool | None
