"""One side of a sheet, and the pages that lie on it."""

from typing import NamedTuple

from rip.model.pages import Box, Sheet, SourcePage


class Placed(NamedTuple):
    """A page's place, in the sheet's dots. Turned and flipped both ways, it is a quarter turn
    clockwise; flipped both ways alone, it is upside down."""

    page: SourcePage
    content: Box  # where the whole page lies, which may be partly outside `clip`
    clip: Box  # no dot of it lies outside; within the sheet's printable area
    turned: bool = False  # a quarter turn counter-clockwise
    flip_across: bool = False  # within `content`, after the turn
    flip_down: bool = False  # its raster is then read from the bottom up
    cut_on_purpose: bool = False  # losing marks outside `clip` needs no warning


class Side(NamedTuple):
    sheet: Sheet
    pages: tuple[Placed, ...]  # none for a blank side; a later one covers an earlier one
    copy_of: int | None = None  # the number of an earlier side that is the same
