"""Finds, from a page's operators and resources, all that decides how it must be drawn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rip.sources.pdf.content.spaces import CMYK, GRAY, PATTERN, PROCESS_NAMES, RGB, Space
from rip.sources.pdf.content.streams import MAX_DEPTH, Content, PageStreams, is_form
from rip.sources.pdf.fonts import new_font_name
from rip.sources.pdf.objects.filters import filters_of, inflate
from rip.sources.pdf.objects.values import Stream, entry, items, number

MAX_NESTED_FORMS = 200_000  # that PDFium would have to draw, beyond those that are written
MAX_CHECKED_BYTES = 256 << 10  # of a picture; checking a longer one would take as long as drawing
# Tiles, masks and glyphs are drawn anew for each object. Real files do not nest them this deep.
_SUSPECT_LEVELS = 3
_DEFAULT_SPACES = ("/DefaultGray", "/DefaultRGB", "/DefaultCMYK")


class _Load(NamedTuple):
    drawn: int = 0  # forms, tiles, masks and glyphs
    levels: int = 0  # of the last three within one another


class Survey:
    def __init__(self, streams: PageStreams, annotations: Sequence[Stream] = ()) -> None:
        self.streams = streams
        self.spaces: dict[Space, None] = {}  # in the order met
        self.blend_modes: set[str] = set()  # but for the normal one
        self.has_loops = False  # a form contains itself, or they nest past the limit
        self.renames_fonts = self.has_default_spaces = self.loses_marks = False
        # Layers, and graphics states' transfer functions and fonts, which PDFium's objects hide.
        self.has_hidden_state = False
        self.picture_bytes = self._written = 0
        self._drawn: dict[int, _Load | None] = {}  # None while within it
        drawn = self._visit(streams.content, 0).drawn
        drawn += sum(self._inner(streams.around_annotations, form, 0).drawn for form in annotations)
        self.multiplies_forms = drawn > self._written + MAX_NESTED_FORMS
        self.loses_marks |= not streams.is_whole

    @property
    def has_inks(self) -> bool:
        return any(space.has_inks for space in self.spaces)

    @property
    def has_patterns(self) -> bool:
        """PDFium gives a plain colour for these."""
        return PATTERN in self.spaces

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
            self.spaces[self.streams.space(space)] = None

    def _visit(self, content: Content, depth: int) -> _Load:
        operators, drawn, levels = content.operators, 0, 0
        brushes: list[_Load] = []

        def used(kind: str, *names: bytes) -> list[Any]:
            return [content.resource(kind, name) for name in operators.by_name(*names)]

        for operator, space in ((b"g", GRAY), (b"rg", RGB), (b"k", CMYK)):
            if operators.has(operator, operator.upper()):
                self.spaces[space] = None
        for name in operators.by_name(b"cs", b"CS"):
            self._note(content.named_space(name))
        for shading in used("/Shading", b"sh"):
            self.loses_marks |= shading is None
            self._note(entry(shading, "/ColorSpace"))
        for pattern in used("/Pattern", b"scn", b"SCN"):
            self.spaces[PATTERN] = None
            self._note(entry(pattern, "/Shading", "/ColorSpace"))
            if number(entry(pattern, "/PaintType")) == 1:
                brushes.append(self._inner(content, pattern, depth))
        for state in used("/ExtGState", b"gs"):
            modes = {mode for mode in items(entry(state, "/BM")) if isinstance(mode, str)}
            self.blend_modes |= modes - {"/Normal", "/Compatible"}
            settings = (entry(state, key) for key in ("/TR", "/TR2", "/Font"))
            self.has_hidden_state |= any(x not in (None, "/Identity", "/Default") for x in settings)
            if (mask := entry(state, "/SMask", "/G")) is not None:
                brushes.append(self._inner(content, mask, depth))
        for font in used("/Font", b"Tf"):
            self.renames_fonts |= bool(new_font_name(font))
            if entry(font, "/CharProcs") is not None:
                brushes.append(self._inner(content, font, depth))
        for load in brushes:
            uses = max(2, len(operators.table) // 2) if load.levels >= _SUSPECT_LEVELS else 1
            drawn, levels = drawn + uses * (1 + load.drawn), max(levels, load.levels + 1)
        for _, *places in operators.only([b"ID"]):
            self._note(content.image_space(content.inline_image(*places)))
        for layer in used("/Properties", b"BDC"):
            self._note_layer(layer)
        for name, rows in operators.by_name(b"Do").items():
            item = content.resource("/XObject", name)
            self._note_layer(entry(item, "/OC"))
            if is_form(item):
                self._written += len(rows)
                load = self._inner(content, item, depth)
                drawn, levels = drawn + len(rows) * (1 + load.drawn), max(levels, load.levels)
            elif not isinstance(item, Stream):
                self.loses_marks = True
            elif id(item) not in self._drawn:
                self._drawn[id(item)] = _Load()
                self._note_image(content, item)
        return _Load(drawn, levels)

    def _note_layer(self, layer: Any) -> None:
        """Unless it is sure to show."""
        if entry(layer, "/Type") == "/OCMD":
            self.has_hidden_state = True
        elif entry(layer, "/Type") == "/OCG":
            layers = entry(self.streams.catalog, "/OCProperties")
            self.has_hidden_state |= bool(
                any(layer is off for off in items(entry(layers, "/D", "/OFF")))
                or entry(layers, "/D", "/BaseState") == "/OFF"
                or entry(layers, "/Configs")
                or any(entry(layer, "/Usage", key) for key in ("/Print", "/View"))
            )

    def _note_image(self, content: Content, image: Stream) -> None:
        self.picture_bytes += len(image.raw)
        self.loses_marks |= _is_damaged(image)
        self.has_default_spaces |= any(content.resource("/ColorSpace", x) for x in _DEFAULT_SPACES)
        if "/ColorSpace" in image:
            self._note(content.image_space(image))
        elif "/JPXDecode" in filters_of(image):
            from rip.sources.pdf.content.samples import jpx_space

            self.spaces[jpx_space(image)] = None

    def _inner(self, outer: Content, source: Any, depth: int, font: Any = None) -> _Load:
        """Of a stream, or of a Type 3 font's heaviest glyph."""
        if not isinstance(source, dict):
            return _Load()
        if (key := id(source)) not in self._drawn and depth < MAX_DEPTH:
            self._drawn[key] = None
            if isinstance(source, Stream):
                self._drawn[key] = self._visit(outer.inner(source, font), depth + 1)
            else:
                glyphs = outer.colored_glyphs(source).values()
                loads = [self._inner(outer, glyph, depth, source) for glyph in glyphs]
                self._drawn[key] = max(loads, default=_Load())
        self.has_loops |= self._drawn.get(key) is None
        return self._drawn.get(key) or _Load()


def _is_damaged(image: Stream) -> bool:
    """PDFium draws what it can of such a picture, and says nothing."""
    if image.is_damaged is None:
        first, raw = (filters_of(image) or [None])[0], image.raw
        if first == "/DCTDecode":
            data = bytes(raw)
            image.is_damaged = data.rfind(b"\xff\xd9") <= data.rfind(b"\xff\xda")  # a scan's end
        elif first == "/FlateDecode" and raw:
            data, is_whole = inflate(bytes(raw[:MAX_CHECKED_BYTES]))
            image.is_damaged = not (is_whole or (data and len(raw) > MAX_CHECKED_BYTES))
        else:
            image.is_damaged = not raw
    return image.is_damaged
