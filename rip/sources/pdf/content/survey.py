"""Finds the colour spaces that a page paints with, and how deeply its forms multiply."""

from __future__ import annotations

import collections
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from pikepdf import Object, Stream

from rip.sources.pdf.content.spaces import CMYK, DEVICE_SPACES, GRAY, PROCESS_NAMES, RGB, Space
from rip.sources.pdf.content.streams import (
    MAX_DEPTH,
    Content,
    PageStreams,
    busy_glyphs,
    has_transfer,
    is_form,
    new_font_name,
)
from rip.sources.pdf.content.values import entry, is_dictionary, items, number, text

MAX_NESTED_FORMS = 200_000  # that PDFium would have to draw, beyond those that are written
# Tiles, masks and glyphs are drawn anew for each object. Real files do not nest them this deep.
_SUSPECT_LEVELS = 3
_NORMAL = {"Normal", "Compatible"}
_DARKENING = {*_NORMAL, "Multiply", "Darken"}
_DEFAULT_SPACES = (b"/DefaultGray", b"/DefaultRGB", b"/DefaultCMYK")


class _Load(NamedTuple):
    drawn: int = 0  # forms, tiles, masks and glyphs
    levels: int = 0  # of the last three within one another


class Survey:
    def __init__(self, page: PageStreams, annotations: list[Stream]) -> None:
        self.spaces: dict[Space, None] = {}  # in the order met
        self.has_loops = False  # a form contains itself, or they nest past the limit
        self.renames_fonts = False
        self.has_layers = self.has_transfers = self.may_blend = False
        self._alters_pictures = False  # by masks or default colour spaces
        self._blends = False  # in a mode for which white differs from bare paper
        self._page, self._written = page, 0
        self._drawn: dict[Hashable, _Load | None] = {}  # None while within it
        drawn = self._visit(page.content, 0).drawn
        drawn += sum(self._inner(page.around_annotations, form, 0).drawn for form in annotations)
        self.multiplies_forms = drawn > self._written + MAX_NESTED_FORMS

    @property
    def has_inks(self) -> bool:
        return any(space.has_inks for space in self.spaces)

    @property
    def has_patterns(self) -> bool:
        return any(space.kind == "pattern" for space in self.spaces)

    @property
    def needs_white_ground(self) -> bool:
        """PDFium gives white for the colour of a shading pattern, and blends with white shapes."""
        return self._blends or self.has_patterns

    @property
    def has_plain_pictures(self) -> bool:
        """Whether nothing masks or hides a picture, or changes its tones."""
        return not (self._alters_pictures or self.has_layers or self.has_transfers)

    def painted_spaces(self) -> Iterator[Space]:
        """Those beneath palettes and patterns, in their stead."""
        for space in self.spaces:
            while space.kind in ("indexed", "pattern") and space.base:
                space = space.base
            yield space

    def spots(self) -> dict[str, Space]:
        """Each spot ink, with a space that has it: its own, where there is one."""
        found: dict[str, Space] = {}
        for space in self.painted_spaces():
            for name in space.names:
                if name not in found or len(space.names) < len(found[name].names):
                    found[name] = space
        return {n: space for n, space in found.items() if n not in (*PROCESS_NAMES, "All", "None")}

    def _note(self, space: Any) -> None:
        if space is not None:
            self.spaces[self._page.space(space)] = None

    def _visit(self, content: Content, depth: int) -> _Load:
        operators, drawn, levels = content.operators, 0, 0
        brushes: list[_Load] = []
        for name, space in ((b"g", GRAY), (b"rg", RGB), (b"k", CMYK)):
            if operators.has(name, name.upper()):
                self.spaces[space] = None

        def used(kind: str, *names: bytes) -> list[Any]:
            return [content.resource(kind, x) for x in dict.fromkeys(operators.operands(*names))]

        for operands in dict.fromkeys(operators.operands(b"cs", b"CS")):
            self._note(content.space_object(operands))
        for shading in used("/Shading", b"sh"):
            self._note(entry(shading, "/ColorSpace"))
        for pattern in used("/Pattern", b"scn", b"SCN"):
            if pattern is not None:
                self.spaces[DEVICE_SPACES["Pattern"]] = None
            self._note(entry(pattern, "/Shading", "/ColorSpace"))
            if number(entry(pattern, "/PaintType")) == 1:
                brushes.append(self._inner(content, pattern, depth))
        for state in used("/ExtGState", b"gs"):
            modes = set(map(text, items(entry(state, "/BM"))))
            self.may_blend |= not modes <= _NORMAL
            self._blends |= not modes <= _DARKENING
            self.has_transfers |= has_transfer(state)
            if (mask := entry(state, "/SMask", "/G")) is not None:
                brushes.append(self._inner(content, mask, depth))
        for font in used("/Font", b"Tf"):
            self.renames_fonts |= bool(new_font_name(font))
            if entry(font, "/CharProcs") is not None:
                brushes.append(self._inner(content, font, depth))
        for load in brushes:
            uses = max(2, len(operators.table) // 2) if load.levels >= _SUSPECT_LEVELS else 1
            drawn, levels = drawn + uses * (1 + load.drawn), max(levels, load.levels + 1)
        for _, start, own, end in operators.only([b"ID"]):
            self._alters_pictures = True
            if b"/C" in operators.data[start:own]:  # not a stencil
                self._note(content.image_space(content.inline_image(start, own, end)))
        self.has_layers |= b"/OC" in operators.data and any(
            b"/OC" in operands for operands in operators.operands(b"BDC")
        )
        for operands, times in collections.Counter(operators.operands(b"Do")).items():
            item = content.resource("/XObject", operands)
            self.has_layers |= entry(item, "/OC") is not None
            if is_form(item):
                self._written += times
                load = self._inner(content, item, depth)
                drawn, levels = drawn + times * (1 + load.drawn), max(levels, load.levels)
            elif isinstance(item, Stream):
                self._note_image(content, item)
        return _Load(drawn, levels)

    def _note_image(self, content: Content, image: Stream) -> None:
        self._alters_pictures |= (
            any(key in image for key in ("/SMask", "/Mask"))
            or entry(image, "/ImageMask") is True
            or "JPXDecode" in map(text, items(image.get("/Filter")))
            or any(content.resource("/ColorSpace", name) is not None for name in _DEFAULT_SPACES)
        )
        if "/ColorSpace" in image:
            self._note(content.image_space(image))
        elif "JPX" in text(image.get("/Filter")):
            from rip.sources.pdf.content.samples import jpx_space

            self.spaces[jpx_space(image)] = None

    def _inner(self, outer: Content, source: Any, depth: int, font: Object | None = None) -> _Load:
        """Of a stream, or of a Type 3 font's heaviest glyph."""
        if not is_dictionary(source):
            return _Load()
        key = self._page.key(source)
        if key not in self._drawn and depth < MAX_DEPTH:
            self._drawn[key] = None
            if isinstance(source, Stream):
                self._drawn[key] = self._visit(outer.inner(source, font), depth + 1)
            else:
                glyphs = busy_glyphs(source).values()
                loads = [self._inner(outer, glyph, depth, source) for glyph in glyphs]
                self._drawn[key] = max(loads, default=_Load())
        self.has_loops |= self._drawn.get(key) is None
        return self._drawn.get(key) or _Load()
