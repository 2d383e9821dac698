"""Rewrites a content stream's colours as the shades of one pass.

Every object stays, so that all passes have the same ones in the same order. One that is to leave
the pass's plates alone becomes wholly transparent.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from rip.sources.pdf.content.operators import last_name, numbers
from rip.sources.pdf.content.spaces import CMYK, GRAY, RGB, Space
from rip.sources.pdf.content.streams import Content, is_form, is_stencil
from rip.sources.pdf.inks.separation import Action
from rip.sources.pdf.inks.state import Brush, State, inks_of
from rip.sources.pdf.objects.syntax import operands_in, written
from rip.sources.pdf.objects.values import Dictionary, Stream

if TYPE_CHECKING:
    from rip.sources.pdf.inks.resources import PassResources

    # From an operator and its operands to what replaces both, or None to keep them.
    Handler = Callable[[bytes, bytes], bytes | None]

_DEVICE_SPACES = {b"g": GRAY, b"rg": RGB, b"k": CMYK}
_FILLS, _STROKES = (b"f", b"F", b"f*"), (b"S", b"s")
_BOTH, _TEXT = (b"B", b"B*", b"b", b"b*"), (b"Tj", b"TJ", b"'", b'"')


def rewrite(made: PassResources, content: Content, state: State | None) -> tuple[bytes, Dictionary]:
    """The new stream, which leaves the graphics state as it found it, and its resources."""
    return _Rewriter(made, content, state or State()).run(starts_black=state is None)


class _Rewriter:
    def __init__(self, made: PassResources, content: Content, state: State) -> None:
        self._made, self._content, self._own, self._state = made, content, made.own, state
        self._saved: list[State] = []
        self._open_marks = 0
        self._resources: Dictionary = {}
        self._names: dict[Hashable, bytes] = {}
        self._found: dict[tuple[str, bytes], Dictionary | None] = {}
        self._guards: dict[Hashable, tuple[bytes, bytes]] = {}

    def run(self, starts_black: bool) -> tuple[bytes, Dictionary]:
        operators, handlers = self._content.operators, self._handlers()
        data, done = operators.data, 0
        parts = (
            [self._device_color(name, b"0") or b"0 " + name for name in (b"g", b"G")]
            if starts_black
            else []
        )
        for name, start, own, end in operators.only([*handlers, b"ID"]):
            if name == b"ID":
                new: bytes | None = self._image(self._content.inline_image(start, own, end))
            else:
                new = handlers[name](name, data[start:own])
            if new is not None:
                parts += [data[done:start], new]
                done = end
        parts += [data[done:], b"n", b"EMC " * self._open_marks, b"Q " * len(self._saved)]
        return b"\n".join(parts), self._resources

    def _handlers(self) -> dict[bytes, Handler]:
        groups: list[tuple[tuple[bytes, ...], Handler]] = [
            ((b"q", b"Q"), self._save_or_restore),
            ((b"BMC", b"BDC", b"EMC"), self._mark),
            ((b"g", b"G", b"rg", b"RG", b"k", b"K"), self._device_color),
            ((b"cs", b"CS"), self._choose_space),
            ((b"sc", b"SC", b"scn", b"SCN"), self._color_or_pattern),
            ((*_FILLS, *_STROKES, *_BOTH, *_TEXT), self._paint),
            ((b"gs",), self._graphics_state),
            ((b"Tf",), self._font),
            ((b"Tr",), self._text_mode),
            ((b"sh",), self._shading),
            ((b"Do",), self._object),
        ]
        return {name: handler for names, handler in groups for name in names}

    def _named(self, kind: str, value: Any, key: Hashable = None) -> bytes:
        """The name of a resource in the new stream."""
        if (key := (kind, key or id(value))) not in self._names:
            name = f"/R{next(self._made.name_numbers)}"
            self._resources.setdefault(kind, {})[name] = value
            self._names[key] = name.encode()
        return self._names[key]

    def _resource(self, kind: str, operands: bytes) -> Dictionary | None:
        if (kind, operands) not in self._found:
            found = self._content.resource(kind, last_name(operands))
            self._found[kind, operands] = found if isinstance(found, dict) else None
        return self._found[kind, operands]

    def _remade(self, make: Callable[[Content, Any], Any], source: Dictionary) -> Any:
        return self._made.once((make.__name__, id(source)), make, self._content, source)

    def _save_or_restore(self, name: bytes, _: bytes) -> bytes | None:
        if name == b"q":
            self._saved.append(self._state)
        elif self._saved:
            self._state = self._saved.pop()
        else:
            return b""
        return None

    def _mark(self, name: bytes, operands: bytes) -> bytes | None:
        self._open_marks = max(0, self._open_marks + (-1 if name == b"EMC" else 1))
        is_layer = b"OC" in operands and operands_in(operands)[:1] == ["/OC"]
        if name == b"BDC" and is_layer and (layer := self._resource("/Properties", operands)):
            return b"/OC %s BDC" % self._named("/Properties", layer)
        return None

    def _brush(self, name: bytes) -> Brush:
        return self._state.stroke if name.isupper() else self._state.fill

    def _set_brush(self, name: bytes, space: Space, painted: Space, color: Any = None) -> bytes:
        """Returns the operands of the colour's shades, where there is one to replace."""
        old, shades = self._brush(name), []
        if color is not None and not self._own.keeps(painted):
            amounts = self._own.separation.color(painted, color)
            shades = [1 - amounts[plate] / 255 for plate in self._own.plates]
        zeros = tuple(not part for part in color) if color and painted.kind == "cmyk" else ()
        has_ink, solid = min(shades, default=0) < 1, not max(shades, default=1)
        new = Brush(space, painted, zeros, has_ink, solid, old.alpha, old.overprints)
        fill, stroke = (self._state.fill, new) if name.isupper() else (new, self._state.stroke)
        self._state = State(fill, stroke, *self._state[2:])
        return written(*shades)

    def _flat_color(self, name: bytes, space: Space, values: list[float]) -> bytes | None:
        shades = self._set_brush(name, space, space, _components(space, values))
        setter = b"g" if len(self._own.plates) == 1 else b"rg"
        return shades + b" " + _like(name, setter) if shades else None

    def _device_color(self, name: bytes, operands: bytes) -> bytes | None:
        space, values = _DEVICE_SPACES[name.lower()], numbers(operands)
        return self._flat_color(name, space, values) if len(values) >= len(space.ranges) else b""

    def _choose_space(self, name: bytes, operands: bytes) -> bytes | None:
        if (source := self._content.named_space(last_name(operands))) is None:
            return b""
        space = self._content.page.space(source)
        if space.kind == "pattern":
            self._set_brush(name, space, GRAY)
            return b""  # until a pattern is chosen
        new = self._flat_color(name, space, list(space.initial_color))
        return new or self._named("/ColorSpace", source) + b" " + name

    def _color_or_pattern(self, name: bytes, operands: bytes) -> bytes | None:
        space, values = self._brush(name).space, numbers(operands)
        if not last_name(operands):
            return b"" if space.kind == "pattern" else self._flat_color(name, space, values)
        source = self._resource("/Pattern", operands)
        pattern, painted = self._remade(self._made.pattern, source) if source else (None, GRAY)
        if pattern is None:
            self._set_brush(name, space, _NO_INK)
            return b""
        chosen = self._named("/Pattern", pattern)
        base, choose, paint = space.base, _like(name, b"cs"), _like(name, b"scn")
        if space.kind != "pattern" or not base or not values:
            self._set_brush(name, space, painted)
            return b"/Pattern %s %s %s" % (choose, chosen, paint)
        color = _components(base, values)
        self._set_brush(name, space, base, color)
        amounts = self._own.separation.color(base, color)
        shades = written(*(1 - amounts[plate] / 255 for plate in self._own.plates))
        under = self._named("/ColorSpace", ["/Pattern", self._own.space_name], "tile")
        return b" ".join((under, choose, shades, chosen, paint))

    def _graphics_state(self, _: bytes, operands: bytes) -> bytes:
        if not (source := self._resource("/ExtGState", operands)):
            return b""
        self._state = self._state.after(source)
        self._made.blends |= self._state.blend not in ("Normal", "Compatible")
        self._made.fades |= self._state.fill.alpha < 1
        return self._named("/ExtGState", self._remade(self._made.graphics_state, source)) + b" gs"

    def _font(self, _: bytes, operands: bytes) -> bytes | None:
        if not (source := self._resource("/Font", operands)):
            return None
        font, inks = self._remade(self._made.font, source)
        self._state = self._state._replace(glyph_inks=inks)
        return b"%s %s Tf" % (self._named("/Font", font), written(*numbers(operands)[-1:]))

    def _text_mode(self, _: bytes, operands: bytes) -> None:
        mode = (numbers(operands) or [0])[-1]
        self._state = self._state._replace(text_mode=int(mode))

    def _paint(self, name: bytes, operands: bytes) -> bytes | None:
        state = self._state
        strokes = state.text_mode % 4 in (1, 2) if name in _TEXT else name not in _FILLS
        fill, stroke = None if name in _STROKES else state.fill, state.stroke if strokes else None
        if fill and state.glyph_inks and name in _TEXT:
            fill = state.for_text(fill)
        before, after = self._guard(fill, stroke)
        return b" ".join((before, operands + name, after)) if before else None

    def _guard(self, fill: Brush | None, stroke: Brush | None) -> tuple[bytes, bytes]:
        """What goes before and after an object, so that it overprints."""
        state = self._state
        if (key := (fill, stroke, state)) not in self._guards:
            before: dict[str, Any] = {}
            after: dict[str, Any] = {}
            for brush, alpha in ((fill, "/ca"), (stroke, "/CA")):
                action = brush and state.action(brush, self._own)
                self._made.painted |= inks_of(brush.painted) if brush else set()
                if brush and action is Action.LEAVE:
                    before[alpha], after[alpha] = 0, brush.alpha
                elif brush:
                    self._made.inked |= brush.has_ink
                    if action is Action.ADD:
                        before["/BM"], after["/BM"] = "/Multiply", "/Normal"
            self._guards[key] = (self._setting(before), self._setting(after))
        return self._guards[key]

    def _setting(self, changes: dict[str, Any]) -> bytes:
        return self._named("/ExtGState", changes, repr(changes)) + b" gs" if changes else b""

    def _in_own_colors(self, space: Space, painting: bytes) -> bytes:
        """Overprint mode 1 is not for images and shadings."""
        brush = self._state.fill._replace(painted=space, zeros=(), has_ink=False, solid=False)
        before, after = self._guard(brush, None)
        return b" ".join((before, painting, after))

    def _shading(self, _: bytes, operands: bytes) -> bytes:
        if not (source := self._resource("/Shading", operands)):
            return b""
        shading, space = self._remade(self._made.shading, source)
        return self._in_own_colors(space, self._named("/Shading", shading) + b" sh")

    def _object(self, _: bytes, operands: bytes) -> bytes:
        if not isinstance(source := self._resource("/XObject", operands), Stream):
            return b""
        if not is_form(source):
            return self._image(source) if "/Width" in source else b""
        form = self._made.form(self._content, source, self._state)
        return b"" if form is None else self._named("/XObject", form) + b" Do"

    def _image(self, source: Stream) -> bytes:
        if is_stencil(source):
            before, after = self._guard(self._state.fill, None)
            return b" ".join((before, self._named("/XObject", source), b"Do", after))
        image, space = self._remade(self._made.image, source)
        return self._in_own_colors(space, self._named("/XObject", image) + b" Do")


_NO_INK = Space("inks", ((0, 1),), names=("None",))


def _like(name: bytes, operator: bytes) -> bytes:
    """Operators for strokes are in upper case."""
    return operator.upper() if name.isupper() else operator


def _components(space: Space, values: list[float]) -> tuple[float, ...]:
    count = len(space.ranges)
    return (*values[-count:], *[0.0] * (count - len(values)))
