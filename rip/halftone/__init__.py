"""Halftoning: ink amounts in, dots out. `catalogue` names the methods and their engines.

Under every method an amount of 0 gets no dot, and a coverage of SOLID gets no hole.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from rip.model.halftone_methods import METHODS

if TYPE_CHECKING:
    from rip.model.pages import Bytes, Curve
    from rip.model.resolution import Resolution
    from rip.options.halftone import HalftoneOptions

    # Takes a band's first row on the sheet and its amounts, and fills the packed rows given last.
    Screener = Callable[[int, Bytes, Bytes], None]

SOLID = 65535


class Screen(NamedTuple):
    """One ink's halftone, ready for any number of pages."""

    start: Callable[[int], Screener]  # begins a page of this many dots across
    identity: object  # for cache keys: its `repr` changes with anything that moves a dot
    in_order: bool = False  # it carries state, so bands come from the top, one at a time
    block: int = 1  # bands start at multiples of this
    lookahead: int = 0  # rows of amounts that it wants below a band, where the sheet has them


def make_screen(options: HalftoneOptions, ink: str, dpi: Resolution, curve: Curve) -> Screen:
    engine = importlib.import_module(f"rip.halftone.{METHODS[options.halftone[ink]]}")
    screen: Screen = engine.make_screen(options, ink, dpi, curve)
    return screen
