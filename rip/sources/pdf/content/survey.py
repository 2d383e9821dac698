"""Finds the colour spaces that a page paints with, and how deeply its forms multiply."""

from __future__ import annotations

import collections
from collections.abc import Hashable, Iterator
from typing import Any

from pikepdf import Object, Stream

from rip.sources.pdf.content.spaces import CMYK, DEVICE_SPACES, GRAY, PROCESS_NAMES, RGB, Space
from rip.sources.pdf.content.streams import (
    MAX_DEPTH,
    Content,
    PageStreams,
    colored_glyphs,
    is_form,
)
from rip.sources.pdf.content.values import entry, identity, number, text

MAX_NESTED_FORMS = 200_000  # that PDFium would have to draw, beyond those that are written


class Survey:
    def __init__(self, page: PageStreams, annotations: list[Stream]) -> None:
        self.spaces: dict[Space, None] = {}  # in the order met
        self.has_loops = False  # a form contains itself, or they nest past the limit
        self._page, self._written = page, 0
        self._drawn: dict[Hashable, int | None] = {}  # forms that each draws; None while within it
        self._fonts: set[Hashable] = set()
        drawn = self._visit(page.content, 0)
        drawn += sum(self._inner(page.around_annotations, form, 0) for form in annotations)
        self.multiplies_forms = drawn > self._written + MAX_NESTED_FORMS

    @property
    def has_inks(self) -> bool:
        return any(space.has_inks for space in self.spaces)

    @property
    def has_patterns(self) -> bool:
        return any(space.kind == "pattern" for space in self.spaces)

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

    def _visit(self, content: Content, depth: int) -> int:
        operators, drawn = content.operators, 0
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
                drawn += self._inner(content, pattern, depth)
        for state in used("/ExtGState", b"gs"):
            drawn += self._inner(content, entry(state, "/SMask", "/G"), depth)
        for font in used("/Font", b"Tf"):
            if entry(font, "/CharProcs") is not None and identity(font) not in self._fonts:
                self._fonts.add(identity(font))
                for glyph in colored_glyphs(font).values():
                    drawn += self._inner(content, glyph, depth, font)
        for _, start, own, end in operators.only([b"ID"]):
            if b"/C" in operators.data[start:own]:  # not a stencil
                self._note(content.image_space(content.inline_image(start, own, end)))
        for operands, times in collections.Counter(operators.operands(b"Do")).items():
            item = content.resource("/XObject", operands)
            if is_form(item):
                self._written += times
                drawn += times * (1 + self._inner(content, item, depth))
            elif isinstance(item, Stream):
                self._note_image(content, item)
        return drawn

    def _note_image(self, content: Content, image: Stream) -> None:
        if "/ColorSpace" in image:
            self._note(content.image_space(image))
        elif "JPX" in text(image.get("/Filter")):
            from rip.sources.pdf.content.samples import jpx_space

            self.spaces[jpx_space(image)] = None

    def _inner(self, outer: Content, stream: Any, depth: int, font: Object | None = None) -> int:
        if not isinstance(stream, Stream):
            return 0
        key = self._page.key(stream)
        if key not in self._drawn and depth < MAX_DEPTH:
            self._drawn[key] = None
            self._drawn[key] = self._visit(outer.inner(stream, font), depth + 1)
        self.has_loops |= self._drawn.get(key) is None
        return self._drawn.get(key) or 0
