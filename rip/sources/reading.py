"""What a source needs to know of the job."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rip.model.media import Margins
from rip.model.typed_text import Typewriter
from rip.options.source import SourceOptions


class TextSheet(NamedTuple):
    """The paper that plain text is set for, as it is fed. Lengths are in points."""

    width: float = 612
    height: float = 792
    printable: Margins = Margins(0, 0, 612, 792)  # each edge, from the top left corner
    own_margins: bool = False  # the user chose them, so text adds none
    landscape: bool = False
    continuous: bool = False  # forms or a roll: the next sheet starts where this one ends
    endless: bool = False  # a receipt, cut where the text ends; `height` is the most it can be
    on_tape: bool = (
        False  # lines run along it, so a page ends with its longest; `width` is the most
    )
    typewriter: Typewriter | None = None  # the printer's own font, whose habits text then keeps
    native: bool = False  # that font is to be used
    why_not_native: str = ""  # the cause and the first remedies, for one who insists


class Reading(NamedTuple):
    options: SourceOptions = SourceOptions()
    text_sheet: Callable[[], TextSheet] = TextSheet  # asked for only by text
    # From a file's path and name, and whether it can only be a printer's job: it as one, if it is.
    ready_job: Callable[[str, str, bool], Any] = lambda path, name, is_binary: None
    rereads: bool = False  # a page may be needed after later ones have been read
