"""The Python API's keyword arguments, for type checkers. A test holds them to `OPTIONS`."""

from rip.options.color import ColorChoices
from rip.options.halftone import HalftoneChoices
from rip.options.inks import InkChoices
from rip.options.line_art import LineArtChoices
from rip.options.order import OrderChoices
from rip.options.page import PageChoices
from rip.options.printer import DriverChoices, PrinterChoices
from rip.options.source import SourceChoices
from rip.options.tone import ToneChoices
from rip.support.parsers import File


class Options(
    PrinterChoices,
    DriverChoices,
    PageChoices,
    OrderChoices,
    SourceChoices,
    HalftoneChoices,
    ToneChoices,
    LineArtChoices,
    ColorChoices,
    InkChoices,
    total=False,
):
    device: str | None
    profile: File
