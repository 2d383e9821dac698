"""What a source needs to know of the job."""

from collections.abc import Callable
from typing import NamedTuple

from rip.model.media import Margins
from rip.options.source import SourceOptions


class TextSheet(NamedTuple):
    """The paper that plain text is set for, as it is fed. Lengths are in points."""

    width: float = 612
    height: float = 792
    printable: Margins = Margins(0, 0, 612, 792)  # each edge, from the top left corner
    own_margins: bool = False  # the user chose them, so text adds none
    landscape: bool = False


class Reading(NamedTuple):
    options: SourceOptions = SourceOptions()
    text_sheet: Callable[[], TextSheet] = TextSheet  # asked for only by text
    rereads: bool = False  # a page may be needed after later ones have been read
    pure_inks: bool = False  # a PDF's tints of one ink are to stay on that plate
