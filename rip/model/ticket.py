"""A job ticket: what a finished job asks of the printer, in IPP's terms."""

from collections.abc import Callable
from typing import NamedTuple

ANY_FORMAT = "application/octet-stream"
QUALITIES = {"draft": 3, "normal": 4, "best": 5}  # IPP's print-quality
SIDES = {"off": "one-sided", "long": "two-sided-long-edge", "short": "two-sided-short-edge"}
HEAD_BYTES = 1 << 16


class Ticket(NamedTuple):
    """Whatever is empty is left to the printer."""

    format: str = ANY_FORMAT  # a MIME type
    size: tuple[float, float] | None = None  # of the first sheet, in inches
    dpi: tuple[int, int] | None = None
    sides: str = ""
    quality: int = 0
    color_mode: str = ""  # monochrome or color
    source: str = ""
    media_type: str = ""


# From the first `HEAD_BYTES` of a finished job. Only then is its paper known.
TicketReader = Callable[[bytes], Ticket]
