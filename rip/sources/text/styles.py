"""A character's style, in one byte, and how text carries it between stages."""

from rip.model.typed_text import CONDENSED_CPI

BOLD, ITALIC, UNDERLINE = 1, 2, 4
# From here up, a style changes a character's width.
WIDE, CONDENSED, ELITE, FIFTEEN = 8, 16, 32, 64
WIDTH = WIDE | CONDENSED | ELITE | FIFTEEN

MARK = "\x1b"  # in text, this and two hex digits give the style of what follows


def mark(style: int) -> bytes:
    return b"\x1b%02x" % style


def pitch(style: int, cpi: float) -> float:
    """Characters to the inch in that style, on a page that is set at `cpi`."""
    if style & FIFTEEN:
        cpi = max(cpi, 15)
    elif style & CONDENSED:
        cpi = max(cpi, 20 if style & ELITE else CONDENSED_CPI)
    elif style & ELITE:
        cpi = max(cpi, 12)
    return cpi / 2 if style & WIDE else cpi
