"""A job ticket: what a finished job asks of the printer, in IPP's terms."""

import re
from collections.abc import Callable
from typing import NamedTuple

ANY_FORMAT = "application/octet-stream"
QUALITIES = {"draft": 3, "normal": 4, "best": 5}  # IPP's print-quality
SIDES = {"off": "one-sided", "long": "two-sided-long-edge", "short": "two-sided-short-edge"}
HEAD_BYTES = 1 << 16
_SIZE_IN_NAME = re.compile(r".*_(\d+(?:\.\d+)?)x(\d+(?:\.\d+)?)(in|mm)")


def size_in_name(name: str) -> tuple[float, float] | None:
    """In inches, from a name such as `iso_a4_210x297mm`."""
    if not (found := _SIZE_IN_NAME.fullmatch(name)):
        return None
    per_inch = 25.4 if found[3] == "mm" else 1
    return float(found[1]) / per_inch, float(found[2]) / per_inch


class Need(NamedTuple):
    """A value that a printer's attribute must list, if the printer has that attribute."""

    attribute: str
    value: object
    what: str  # for a message


class Ticket(NamedTuple):
    """Whatever is empty is left to the printer."""

    format: str = ANY_FORMAT  # a MIME type
    may_go_raw: bool = False  # label printers take their language without listing it
    size: tuple[float, float] | None = None  # of the first sheet, in inches
    dpi: tuple[int, int] | None = None
    sides: str = ""
    quality: int = 0
    color_mode: str = ""  # monochrome or color
    source: str = ""
    media_type: str = ""
    needs: tuple[Need, ...] = ()


# From the first `HEAD_BYTES` of a finished job. Only then is its paper known.
TicketReader = Callable[[bytes], Ticket]
