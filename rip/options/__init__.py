"""Every option of a job, in groups. One definition serves the command line, the Python API,
profiles' defaults and saved settings.

Nothing here imports numpy: options are checked, and decoding starts, before it is loaded.
"""

from rip.options.color import ColorOptions
from rip.options.halftone import HalftoneOptions
from rip.options.inks import InkOptions
from rip.options.line_art import LineArtOptions
from rip.options.order import OrderOptions
from rip.options.page import PageOptions
from rip.options.printer import PrinterOptions
from rip.options.source import SourceOptions
from rip.options.tone import ToneOptions
from rip.support.checked_fields import settings_of

GROUPS = {
    "printer": PrinterOptions,
    "page": PageOptions,
    "order": OrderOptions,
    "source": SourceOptions,
    "halftone": HalftoneOptions,
    "tone": ToneOptions,
    "line_art": LineArtOptions,
    "color": ColorOptions,
    "inks": InkOptions,
}
OPTIONS = {name: option for group in GROUPS.values() for name, option in settings_of(group).items()}
FILE_OPTIONS = ("font", "icc", "inks", "kernel", "matrix", "tone")  # whose values may name a file
