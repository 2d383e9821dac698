"""The part of the graphics state that decides which plates an object touches."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

from rip.sources.pdf.content.spaces import GRAY, PROCESS_NAMES, Space
from rip.sources.pdf.inks.separation import Action, Pass
from rip.sources.pdf.objects.values import entry, items, number, text

# What a Type 3 glyph paints in until it chooses a colour. The text as a whole overprints.
TEXT_INK = ""
TEXT_SPACE = Space("inks", names=("All",))


def inks_of(space: Space) -> frozenset[str]:
    while space.kind == "indexed" and space.base:
        space = space.base
    return frozenset([TEXT_INK] if space is TEXT_SPACE else space.names or PROCESS_NAMES)


@functools.lru_cache(maxsize=256)
def space_of(inks: frozenset[str]) -> Space:
    """Stands for a tile or glyph in these inks, which overprints as one object."""
    return Space("inks", names=("All",) if "All" in inks else tuple(inks) or ("None",))


class PlatesDifferError(Exception):
    """An object overprints some of a pass's plates and not others: each needs its own pass."""


class Brush(NamedTuple):
    space: Space = GRAY  # that the operands of `sc` are in
    painted: Space = GRAY  # the same, but for a pattern that of its colours
    zeros: tuple[bool, ...] = ()  # the CMYK components that are 0
    has_ink: bool = True  # on some plate of the pass
    solid: bool = False  # on all of them
    alpha: float = 1
    overprints: bool = False


class State(NamedTuple):
    fill: Brush = Brush()
    stroke: Brush = Brush()
    skips_zeros: bool = False  # overprint mode 1
    blend: str = "Normal"
    text_mode: int = 0
    isolated: bool = False  # within a group that cannot see the page
    glyph_inks: frozenset[str] = frozenset()  # that the glyphs of a Type 3 font paint with

    def after(self, changes: Any) -> State:
        """With a graphics state dictionary applied."""
        fill, stroke = self.fill, self.stroke
        on_strokes = entry(changes, "/OP")
        on_fills = entry(changes, "/op") if "/op" in changes else on_strokes
        fill = fill._replace(
            alpha=number(entry(changes, "/ca"), fill.alpha),
            overprints=fill.overprints if on_fills is None else on_fills is True,
        )
        stroke = stroke._replace(
            alpha=number(entry(changes, "/CA"), stroke.alpha),
            overprints=stroke.overprints if on_strokes is None else on_strokes is True,
        )
        mode = bool(number(entry(changes, "/OPM"), self.skips_zeros))
        blend = next(map(text, items(entry(changes, "/BM"))), self.blend)
        return self._replace(fill=fill, stroke=stroke, skips_zeros=mode, blend=blend)

    def within_form(self, group: Any) -> State:
        """Opacity and blending apply to a group as a whole, and to a plain form's objects."""
        if text(entry(group, "/S")) != "Transparency":
            return self
        fill, stroke = self.fill._replace(alpha=1), self.stroke._replace(alpha=1)
        isolated = self.isolated or entry(group, "/I") is True
        return self._replace(fill=fill, stroke=stroke, blend="Normal", isolated=isolated)

    def for_text(self, brush: Brush) -> Brush:
        own = self.glyph_inks - {TEXT_INK}
        if not own:
            return brush
        inks = own | inks_of(brush.painted) if TEXT_INK in self.glyph_inks else own
        return brush._replace(painted=space_of(inks), zeros=(), solid=False)

    def action(self, brush: Brush, own: Pass) -> Action:
        zeros = brush.zeros if self.skips_zeros else ()
        actions = own.separation.actions(brush.painted, brush.overprints, zeros)
        action, *others = set(actions[own.plates.start : own.plates.stop])
        if others:
            raise PlatesDifferError
        if action is Action.LEAVE and self.isolated and self.blend == "Normal":
            # It keeps what the group has there, but still covers the page.
            return Action.LEAVE if inks_of(brush.painted) == {"None"} else Action.ADD
        # Blending is slow, and changes nothing beneath a solid.
        plain = action is Action.ADD and (brush.solid or self.blend != "Normal")
        return Action.REPLACE if plain else action
