"""A device's grid of dots."""

from typing import NamedTuple

from rip.support.parsers import integer

MAX_DPI = 5080


class Resolution(NamedTuple):
    """Dots per inch, across and down."""

    x: int
    y: int

    def __str__(self) -> str:
        return str(self.x) if self.x == self.y else f"{self.x}x{self.y}"


def parse_resolution(value: object) -> Resolution:
    parts = value if isinstance(value, tuple | list) else None
    parts = parts or str(value).lower().strip().removesuffix("dpi").split("x")
    try:
        across, down = map(integer(10, MAX_DPI), parts * 2 if len(parts) == 1 else parts)
    except ValueError:
        raise ValueError(f"give dots per inch from 10 to {MAX_DPI}, as 600 or 240x216") from None
    return Resolution(across, down)
