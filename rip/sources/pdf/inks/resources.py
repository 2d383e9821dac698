"""Makes the forms, images, patterns, fonts and graphics states of one pass."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from rip.sources.pdf.content.samples import jpx_space
from rip.sources.pdf.content.spaces import BY_COMPONENTS, GRAY, Space
from rip.sources.pdf.content.streams import MAX_DEPTH, Content
from rip.sources.pdf.fonts import new_font_name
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
from rip.sources.pdf.objects.values import (
    Dictionary,
    Stream,
    entries,
    entry,
    floats,
    items,
    number,
    without,
)

if TYPE_CHECKING:
    from rip.sources.pdf.inks.images import Images

    Rewrite = Callable[["PassResources", Content, State | None], tuple[bytes, Dictionary]]

# Spot inks take only the blend modes that work on each ink alone and keep paper white.
_DARKEN_PAPER = ("Difference", "Exclusion")
_ACROSS_INKS = ("Hue", "Saturation", "Color", "Luminosity")
_NOT_FOR_SPOTS = (*_DARKEN_PAPER, *_ACROSS_INKS)
_OURS_TO_APPLY = ("/OP", "/op", "/OPM", "/SMask", "/HT", "/BG", "/BG2", "/UCR", "/UCR2")


class PassResources:
    def __init__(self, own: Pass, images: Images, rewrite: Rewrite) -> None:
        self.own, self._images, self._rewrite = own, images, rewrite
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
        """The arguments are kept too, as the key may be the `id` of one."""
        if key not in self._made:
            self._made[key] = make(*arguments), arguments
        return self._made[key][0]

    def stream(
        self, outer: Content, source: Stream, state: State | None, font: Any = None
    ) -> Stream | None:
        """A form, tile or glyph, which starts in black without a state. None within itself."""
        if (key := id(source)) in self._open or len(self._open) >= MAX_DEPTH:
            return None

        def make() -> Stream:
            self._open.add(key)
            around, self.painted = self.painted, set()
            data, resources = self._rewrite(self, outer.inner(source, font), state)
            self._open.remove(key)
            keys = without(source, "/Filter", "/DecodeParms", "/Group") | self.group(source)
            new = Stream(keys | {"/Resources": resources}, data)
            self._inks[id(new)], self.painted = frozenset(self.painted), around
            return new

        made: Stream = self.once((key, state), make)
        self.painted |= self._inks[id(made)]
        return made

    def form(self, outer: Content, source: Stream, state: State) -> Stream | None:
        group, around = entry(source, "/Group"), (self.blends, self.fades)
        self.blends = self.fades = False
        made = self.stream(outer, source, state.within_form(group))
        blends, fades = self._effects.setdefault(id(source), (self.blends, self.fades))
        if entry(group, "/K") is True and (blends or fades):
            self.problems.add("a knockout group")
        if blends and state.fill.alpha < 1 and group is not None and entry(group, "/I") is not True:
            self.problems.add("blending within a translucent group")
        self.blends, self.fades = around[0] or blends, around[1] or fades
        return made

    @functools.cached_property
    def _masks(self) -> PassResources:
        masks = PassResources(luminosity(), self._images, self._rewrite)
        masks._open = self._open
        return masks

    def group(self, owner: Dictionary) -> Dictionary:
        """The owner's entry for its group, if it has one."""
        group = entry(owner, "/Group")
        return {"/Group": without(group, "/CS")} if isinstance(group, dict) else {}

    def image(self, content: Content, image: Stream) -> tuple[Stream, Space]:
        source = content.image_space(image)
        space = jpx_space(image) if source is None else content.page.space(source)
        if self.own.keeps(space):
            is_same = source is entry(image, "/ColorSpace")
            return image if is_same else Stream(image | {"/ColorSpace": source}, image.raw), space
        new, inked = self._images.for_pass(image, space, self.own)
        self.inked |= inked
        return new, space

    def shading(self, content: Content, shading: Any) -> tuple[Dictionary, Space]:
        space = content.page.space(entry(shading, "/ColorSpace"))
        if self.own.keeps(space):
            return shading, space
        self.inked = True
        return shading_for_pass(shading, space, self.own), space

    def pattern(self, content: Content, pattern: Dictionary) -> tuple[Dictionary | None, Space]:
        if "/Shading" in pattern:
            shading, space = self.shading(content, entry(pattern, "/Shading"))
            return without(pattern, "/ExtGState") | {"/Shading": shading}, space
        if number(entry(pattern, "/PaintType")) == 2 or not isinstance(pattern, Stream):
            return pattern, GRAY
        tile = self.stream(content, pattern, None)
        return tile, GRAY if tile is None else space_of(self._inks[id(tile)])

    def font(self, content: Content, font: Dictionary) -> tuple[Dictionary, frozenset[str]]:
        """With the inks that its glyphs choose."""
        inks: frozenset[str] = frozenset()
        if findable := new_font_name(font):
            return font | {"/BaseFont": f"/{findable}"}, inks
        if not (colored := content.colored_glyphs(font)):
            return font, inks
        inherited = Brush(painted=TEXT_SPACE, has_ink=False)
        glyphs = without(entry(font, "/CharProcs"), *colored)
        inks |= {TEXT_INK} if glyphs else set()
        resources: Dictionary = {}  # glyphs share the font's
        for name, glyph in colored.items():
            if (made := self.stream(content, glyph, State(inherited, inherited), font)) is not None:
                inks |= self._inks[id(made)]
                glyphs[name] = made
                for kind, table in entries(made["/Resources"]):
                    resources.setdefault(kind, {}).update(table)
        return font | {"/CharProcs": glyphs, "/Resources": resources}, inks

    def graphics_state(self, content: Content, source: Dictionary) -> Dictionary:
        new = without(source, *_OURS_TO_APPLY)
        blend, plate = State().after(source).blend, self.own.first
        is_simulated = plate != self.own.plates.start
        if (plate >= self.own.separation.process or is_simulated) and blend in _NOT_FOR_SPOTS:
            new["/BM"] = "/Normal"
        elif blend in _DARKEN_PAPER:
            self.inked = True
        elif blend in _ACROSS_INKS and len(self.own.plates) == 1 and plate < 3:
            self.problems.add(f"the blend mode {blend} beside overprint")
        for key in ("/TR", "/TR2"):
            if key in new and not self.own.keeps_light:
                new[key] = self._transfer(entry(new, key))
        if "/SMask" in source:
            new["/SMask"] = self._soft_mask(content, entry(source, "/SMask"))
        return new

    def _transfer(self, functions: Any) -> Any:
        """There is one for all process inks, or one for each. Spot inks have none."""
        plates, process = self.own.plates, self.own.separation.process
        if plates.start >= process:
            return "/Identity"
        if len(items(functions)) != 4:
            return functions
        if len(plates) > 1:
            raise PlatesDifferError
        return functions[plates.start - process]

    def _soft_mask(self, content: Content, mask: Any) -> Dictionary | str:
        """It is the same for all plates. PDFium would not take solid K for black."""
        form, masks = entry(mask, "/G"), self._masks
        if not isinstance(form, Stream) or (group := masks.stream(content, form, None)) is None:
            return "/None"
        new = without(mask, "/BC") | {"/G": group}
        backdrop, source = tuple(floats(entry(mask, "/BC"))), entry(form, "/Group", "/CS")
        space = BY_COMPONENTS.get(len(backdrop)) if source is None else content.page.space(source)
        if backdrop and space and len(space.ranges) == len(backdrop):
            new["/BC"] = [1 - masks.own.separation.color(space, backdrop)[0] / 255]
            group["/Group"] = {"/S": "/Transparency", "/CS": "/DeviceGray"}
        return new
