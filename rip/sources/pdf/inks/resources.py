"""Makes the forms, images, patterns, fonts and graphics states of one pass."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from pikepdf import Array, Dictionary, Name, Object, Stream

from rip.sources.pdf.content.samples import jpx_space
from rip.sources.pdf.content.spaces import BY_COMPONENTS, GRAY, Space
from rip.sources.pdf.content.streams import MAX_DEPTH, Content, busy_glyphs, new_font_name
from rip.sources.pdf.content.values import entry, floats, is_dictionary, number
from rip.sources.pdf.inks.separation import Pass, luminosity
from rip.sources.pdf.inks.shadings import shading_for_pass
from rip.sources.pdf.inks.state import (
    TEXT_INK,
    TEXT_SPACE,
    Brush,
    PlatesDifferError,
    State,
    space_of,
)

if TYPE_CHECKING:
    from rip.sources.pdf.inks.images import Images
    from rip.sources.pdf.inks.target import Target

    Rewrite = Callable[["PassResources", Content, State | None], tuple[bytes, Dictionary]]

# Spot inks take only the blend modes that work on each ink alone and keep paper white.
_DARKEN_PAPER = ("Difference", "Exclusion")
_ACROSS_INKS = ("Hue", "Saturation", "Color", "Luminosity")
_NOT_FOR_SPOTS = (*_DARKEN_PAPER, *_ACROSS_INKS)
_OURS_TO_APPLY = ("/OP", "/op", "/OPM", "/SMask", "/HT", "/BG", "/BG2", "/UCR", "/UCR2")


class PassResources:
    def __init__(self, own: Pass, target: Target, images: Images, rewrite: Rewrite) -> None:
        self.own, self.target, self._images, self._rewrite = own, target, images, rewrite
        self.inked = False  # whether any of its plates may get ink
        self.painted: set[str] = set()  # the inks that the stream being made has named so far
        self._inks: dict[Hashable, frozenset[str]] = {}  # the same of each finished one
        self.blends = self.fades = False  # whether the form being made has so far
        self._effects: dict[Hashable, tuple[bool, bool]] = {}
        self.problems: set[str] = set()
        self.name_numbers = itertools.count()  # distinct, as the glyphs of a font pool their names
        self._made: dict[Hashable, Any] = {}
        self._open: set[Hashable] = set()

    def once(self, key: Hashable, make: Callable[..., Any], *arguments: Any) -> Any:
        if key not in self._made:
            self._made[key] = make(*arguments)
        return self._made[key]

    def stream(
        self, outer: Content, source: Stream, state: State | None, font: Object | None = None
    ) -> Stream | None:
        """A form, tile or glyph, which starts in black without a state. None within itself."""
        key = outer.page.key(source)
        if key in self._open or len(self._open) >= MAX_DEPTH:
            return None

        def make() -> Stream:
            self._open.add(key)
            around, self.painted = self.painted, set()
            data, resources = self._rewrite(self, outer.inner(source, font), state)
            self._open.remove(key)
            new = self.target.stream(data, source, ("/Resources", "/Group"), Resources=resources)
            if (group := self.group(source)) is not None:
                new.Group = group
            self._inks[new.objgen], self.painted = frozenset(self.painted), around
            return new

        made: Stream = self.once((key, state), make)
        self.painted |= self._inks[made.objgen]
        return made

    def form(self, outer: Content, source: Stream, state: State) -> Stream | None:
        group, around = source.get("/Group"), (self.blends, self.fades)
        self.blends = self.fades = False
        made = self.stream(outer, source, state.within_form(group))
        blends, fades = self._effects.setdefault(outer.page.key(source), (self.blends, self.fades))
        if entry(group, "/K") is True and (blends or fades):
            self.problems.add("a knockout group")
        if blends and state.fill.alpha < 1 and group is not None and entry(group, "/I") is not True:
            self.problems.add("blending within a translucent group")
        self.blends, self.fades = around[0] or blends, around[1] or fades
        return made

    @functools.cached_property
    def _masks(self) -> PassResources:
        masks = PassResources(luminosity(), self.target, self._images, self._rewrite)
        masks._open = self._open
        return masks

    def group(self, owner: Object) -> Dictionary | None:
        group = owner.get("/Group")
        return self.target.dictionary(group, ["/CS"]) if is_dictionary(group) else None

    def image(self, content: Content, image: Stream) -> tuple[Object, Space]:
        source = content.image_space(image)
        space = jpx_space(image) if source is None else content.page.space(source)
        if self.own.keeps(space):
            keys = {} if source is None else {"ColorSpace": self.target.copy(source)}
            return self.target.same_data(image, ["/ColorSpace"], **keys), space
        new, inked = self._images.for_pass(image, content.page.key(image), space, self.own)
        self.inked |= inked
        return new, space

    def shading(self, content: Content, shading: Any) -> tuple[Object, Space]:
        space = content.page.space(entry(shading, "/ColorSpace"))
        if self.own.keeps(space):
            return self.target.copy(shading), space
        self.inked = True
        return shading_for_pass(shading, space, self.own, self.target), space

    def pattern(self, content: Content, pattern: Any) -> tuple[Object | None, Space]:
        if "/Shading" in pattern:
            new = self.target.dictionary(pattern, ("/Shading", "/ExtGState"))
            new.Shading, space = self.shading(content, pattern.Shading)
            return self.target.indirect(new), space
        if number(pattern.get("/PaintType")) == 2:
            return self.target.copy(pattern), GRAY
        tile = self.stream(content, pattern, None)
        return tile, GRAY if tile is None else space_of(self._inks[tile.objgen])

    def font(self, content: Content, font: Any) -> tuple[Object, frozenset[str]]:
        """With the inks that its glyphs choose."""
        inks: frozenset[str] = frozenset()
        if findable := new_font_name(font):
            new = self.target.dictionary(font)
            new.BaseFont = Name("/" + findable)
            return self.target.indirect(new), inks
        if not (glyphs := busy_glyphs(font)):
            return self.target.indirect(self.target.copy(font)), inks
        inherited = Brush(painted=TEXT_SPACE, has_ink=False)
        start = State(inherited, inherited)
        new = self.target.dictionary(font, ["/CharProcs"])
        new.CharProcs = self.target.dictionary(font.CharProcs, glyphs)
        resources: dict[str, Dictionary] = {}  # glyphs share the font's
        for name, glyph in glyphs.items():
            if (made := self.stream(content, glyph, start, font)) is not None:
                inks |= self._inks[made.objgen]
                new.CharProcs[name] = made
                for kind, table in made.Resources.items():
                    for key, value in table.items():
                        resources.setdefault(kind, Dictionary())[key] = value
        if len(glyphs) < len(font.CharProcs):
            inks |= {TEXT_INK}
        new.Resources = Dictionary(resources)
        return self.target.indirect(new), inks

    def graphics_state(self, content: Content, source: Any) -> Object:
        new = self.target.dictionary(source, _OURS_TO_APPLY)
        blend, plate = State().after(source).blend, self.own.plates.start
        if plate >= self.own.separation.process and blend in _NOT_FOR_SPOTS:
            new.BM = Name.Normal
        elif blend in _DARKEN_PAPER:
            self.inked = True
        elif blend in _ACROSS_INKS and len(self.own.plates) == 1 and plate < 3:
            self.problems.add(f"the blend mode {blend} beside overprint")
        for key in ("/TR", "/TR2"):
            if key in new and not self.own.separation.keeps_light:
                new[key] = self._transfer(new[key])
        if "/SMask" in source:
            new.SMask = self._soft_mask(content, source.SMask)
        return new

    def _transfer(self, functions: Any) -> Any:
        """There is one for all process inks, or one for each. Spot inks have none."""
        plates, process = self.own.plates, self.own.separation.process
        if plates.start >= process:
            return Name.Identity
        if not isinstance(functions, Array) or len(functions) != 4:
            return functions
        if len(plates) > 1:
            raise PlatesDifferError
        return functions[plates.start - process]

    def _soft_mask(self, content: Content, mask: Any) -> Object:
        """It is the same for all plates. PDFium would not take solid K for black."""
        if not isinstance(form := entry(mask, "/G"), Stream):
            return Name("/None")
        masks = self._masks
        new, group = self.target.dictionary(mask, ("/G", "/BC")), masks.stream(content, form, None)
        if group is None:
            return Name("/None")
        new.G = group
        if backdrop := tuple(floats(mask.get("/BC"))):
            source = entry(form, "/Group", "/CS")
            space = BY_COMPONENTS[len(backdrop)] if source is None else content.page.space(source)
            new.BC = Array([1 - masks.own.separation.color(space, backdrop)[0] / 255])
            group.Group = Dictionary(S=Name.Transparency, CS=Name.DeviceGray)
        return new
