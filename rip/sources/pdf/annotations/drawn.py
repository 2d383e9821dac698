"""Draws an annotation or a field that has no appearance of its own."""

from __future__ import annotations

import cmath
import math
import re
from typing import TYPE_CHECKING, Any

from rip.sources.pdf.annotations.shapes import SHAPES, dimension_line, open_line, own_color
from rip.sources.pdf.annotations.sketch import (
    COLOR_OPERATORS,
    Rectangle,
    Sketch,
    border_width,
    inside,
    turning,
)
from rip.sources.pdf.objects.filters import contents
from rip.sources.pdf.objects.syntax import written
from rip.sources.pdf.objects.values import (
    Stream,
    entry,
    floats,
    inherited,
    items,
    number,
    pairs,
    text,
)

if TYPE_CHECKING:
    from rip.sources.pdf.content.streams import PageStreams

_MULTILINE, _PASSWORD, _RADIO, _PUSH, _COMBO, _COMB = (1 << n for n in (12, 13, 15, 16, 17, 24))
_REMEDY = "save it again from a PDF viewer"
MAX_CHARACTERS = 20_000
_CAPTION_POINTS = 9
_STAMP_RED = [0.8, 0, 0]


def draw(
    page: PageStreams, note: Any, place: Rectangle, has_stored: bool, problems: list[str]
) -> Stream | None:
    """A form in the page's own space. None for nothing, or where the stored one is better."""
    kind, drawing = text(entry(note, "/Subtype")), _Drawing(page, note)
    if kind in SHAPES:
        SHAPES[kind](drawing, note, place)
    elif kind == "Line":
        drawing.captioned_line()
    elif kind == "Widget":
        drawing.field(place)
    elif kind == "FreeText":
        drawing.typed_note(place)
    elif kind == "Stamp":
        drawing.stamp(place)
    elif kind != "Screen":  # which marks a place for a film, and shows nothing itself
        problems.append(f"has an annotation ({kind}) that cannot be drawn; {_REMEDY}")
    if drawing.lacks and has_stored:
        return None
    if drawing.lacks:
        problems.append(
            f"has a field or note with letters that cannot be set ({drawing.lacks[:5]}); {_REMEDY}"
        )
    if not drawing.parts:
        return None
    opacity = number(entry(note, "/CA"), 1)
    if opacity < 1 or kind == "Highlight":
        blend = "/Multiply" if kind == "Highlight" else "/Normal"
        drawing.resources["/ExtGState"] = {"/Own": {"/CA": opacity, "/ca": opacity, "/BM": blend}}
        drawing.parts.insert(0, b"/Own gs")
    return Stream({"/Resources": drawing.resources}, b"\n".join(drawing.parts))


class _Drawing(Sketch):
    def __init__(self, page: PageStreams, note: Any) -> None:
        super().__init__()
        self._page, self._note = page, note
        self.lacks = ""

    def _setting(self, key: str) -> Any:
        own = inherited(self._note, key)
        return entry(self._page.catalog, "/AcroForm", key) if own is None else own

    def _frame(self, box: Rectangle, ground: list[float], edge: list[float]) -> Rectangle:
        """Returns what lies within it."""
        if self.color(ground):
            self.box(box)
            self.add(b"f")
        if edge and self.pen(self._note, edge):
            self.border(self._note, box)
        return inside(box, border_width(self._note) * bool(edge))

    def _words(
        self, words: str, box: Rectangle, turn: float = 0, defaults: bytes = b"", **how: Any
    ) -> None:
        if not words.strip() or min(box.width, box.height) <= 0:
            return
        from rip.sources.pdf.annotations import lettering

        words, own = words[:MAX_CHARACTERS], self._setting("/DA")
        defaults = defaults or (own if isinstance(own, bytes) else b"")
        style = lettering.read_style(self._page.catalog, defaults, words)
        layout = lettering.Layout(**{"align": number(self._setting("/Q")), **how})
        width, height = (box.height, box.width) if turn % 180 == 90 else (box.width, box.height)
        form = lettering.set_words(words, style, layout, width, height)
        self.resources["/XObject"], self.lacks = {"/Words": form}, style.lacks
        middle = complex(box.llx + box.urx, box.lly + box.ury) / 2
        self.add(b"cm /Words Do", *turning(turn, complex(width, height) / 2, middle))

    def field(self, place: Rectangle) -> None:
        note, looks = self._note, entry(self._note, "/MK")
        box = self._frame(place, floats(entry(looks, "/BG")), floats(entry(looks, "/BC")))
        kind, flags = text(inherited(note, "/FT")), int(number(inherited(note, "/Ff")))
        value, turn = inherited(note, "/V"), number(entry(looks, "/R"))
        padded = inside(box, 2, 0, 2, 0)
        if kind == "Btn" and flags & _PUSH:
            self._words(text(entry(looks, "/CA")), box, turn, align=1)
        elif kind == "Btn":
            if text(entry(note, "/AS") or (None if flags & _RADIO else value)) not in ("", "Off"):
                self._tick(box, round_mark=bool(flags & _RADIO))
        elif kind == "Ch":
            self._choice([text(item) for item in items(value)], padded, turn, bool(flags & _COMBO))
        elif kind == "Tx":
            words = "*" * len(_words_of(value)) if flags & _PASSWORD else _words_of(value)
            cells = int(number(inherited(note, "/MaxLen"))) if flags & _COMB else 0
            self._words(
                words, box if cells else padded, turn, wraps=bool(flags & _MULTILINE), cells=cells
            )

    def _choice(self, chosen: list[str], box: Rectangle, turn: float, is_combo: bool) -> None:
        options = [items(option) for option in items(inherited(self._note, "/Opt"))]
        shown = {text(option[0]): text(option[-1]) for option in options if option}
        if is_combo:
            self._words(" ".join(shown.get(key, key) for key in chosen), box, turn)
            return
        keys = list({**shown, **dict.fromkeys(chosen)})
        marked = [row for row, key in enumerate(keys) if key in chosen]
        words = "\n".join(" ".join(shown.get(key, key).split()) for key in keys)
        self._words(words, box, turn, marked=marked)

    def _tick(self, box: Rectangle, round_mark: bool) -> None:
        side = min(box.width, box.height)
        across, down = (box.width - side) / 2, (box.height - side) / 2
        square = inside(box, across, down, across, down)
        self.add(b"w [] 0 d 0 g 0 G", side / 8)
        if round_mark:
            self.ellipse(inside(square, side / 4))
        else:
            corners = ((0.2, 0.5), (0.42, 0.25), (0.8, 0.8))
            self.line((square.llx + x * side, square.lly + y * side) for x, y in corners)
        self.add(b"f" if round_mark else b"S")

    def typed_note(self, place: Rectangle) -> None:
        note = self._note
        if pairs(entry(note, "/CL")) and self.color([0], stroke=True):
            open_line(self, note, pairs(entry(note, "/CL")))
        has_edge = "/BS" in note or "/Border" in note
        box = self._frame(
            inside(place, *floats(entry(note, "/RD"))), floats(entry(note, "/C")), [0] * has_edge
        )
        words = text(entry(note, "/Contents")) or re.sub(
            r"<[^>]*>", "", _words_of(entry(note, "/RC"))
        )
        turn = number(entry(note, "/Rotate"))
        self._words(words, inside(box, 1), turn, _from_css(note), wraps=True)

    def captioned_line(self) -> None:
        if (
            (ends := dimension_line(self, self._note))
            and entry(self._note, "/Cap") is True
            and own_color(self._note)
        ):
            angle, words = cmath.phase(ends[1] - ends[0]), text(entry(self._note, "/Contents"))
            middle, half = (ends[0] + ends[1]) / 2, _CAPTION_POINTS * len(words) / 2
            self.add(b"cm", *turning(math.degrees(angle), 0, middle))
            style = _style(b"/Helv", _CAPTION_POINTS, own_color(self._note))
            self._words(words, Rectangle(-half, 1, half, 3 + _CAPTION_POINTS), 0, style, align=1)

    def stamp(self, place: Rectangle) -> None:
        color = floats(entry(self._note, "/C")) or _STAMP_RED
        box = inside(self._frame(place, [], color), 2)
        name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text(entry(self._note, "/Name")) or "Draft")
        self._words(name.upper(), box, 0, _style(b"/HeBo", 0, color), align=1)


def _words_of(value: Any) -> str:
    return text(contents(value) if isinstance(value, Stream) else value)


def _style(font: bytes, size: float, color: list[float]) -> bytes:
    """As a default appearance."""
    setter = COLOR_OPERATORS.get(len(color), b"")
    return b"%s %s Tf %s %s" % (font, written(size), written(*color), setter)


def _from_css(note: Any) -> bytes:
    """A note's default style, where it has one, is what viewers go by."""
    css = text(entry(note, "/DS"))
    if not (size := re.search(r"(\d+\.?\d*)pt", css)):
        return b""
    color = re.search(r"(?<!-)color:\s*#([0-9A-Fa-f]{6})", css)
    font = b"/" + "".join(re.findall("Courier|Times|Bold|Italic", css.title())).encode()
    parts = [part / 255 for part in bytes.fromhex(color[1])] if color else [0.0]
    return _style(font + b"-", float(size[1]), parts)
