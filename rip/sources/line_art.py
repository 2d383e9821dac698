"""Tells line art from photographs, by content alone."""

from collections.abc import Sequence

FLAT_COLORS = 16  # a picture with no more than these is a drawing
SAMPLE_SIDE = 256


def is_line_art(histogram: Sequence[int]) -> bool:
    """Even when saved as JPEG or scanned, it is dark and light with little between."""
    dark, middle, light = sum(histogram[:48]), sum(histogram[48:208]), sum(histogram[208:])
    return middle < min(dark, light) / 20


def is_on_paper(histogram: Sequence[int]) -> bool:
    """A label, form or page: mostly white, with black marks, and perhaps a logo or some tints."""
    dark, middle, light = sum(histogram[:48]), sum(histogram[48:208]), sum(histogram[208:])
    return light > dark + middle and dark > middle / 4
