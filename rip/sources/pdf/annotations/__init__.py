"""A page's printable annotations and form fields, each as a form and its place."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from rip.sources.pdf.annotations.sketch import Rectangle, turning
from rip.sources.pdf.objects.values import (
    Stream,
    entries,
    entry,
    floats,
    inherited,
    items,
    number,
    text,
)
from rip.sources.pdf.pdfium.geometry import IDENTITY, mapped, then

if TYPE_CHECKING:
    from rip.sources.pdf.content.streams import PageStreams

_HIDDEN, _PRINT, _UPRIGHT = 2, 4, 16


class Appearance(NamedTuple):
    form: Stream
    matrix: tuple[float, ...]
    layer: Any  # the optional content that it belongs to, or None


def printed_annotations(page: PageStreams, problems: list[str]) -> list[Appearance]:
    """In the order that they are drawn. What cannot be drawn is added to `problems`."""
    found = []
    for note in items(entry(page.page, "/Annots")):
        flags, corners = int(number(entry(note, "/F"))), floats(entry(note, "/Rect"))
        if flags & (_HIDDEN | _PRINT) != _PRINT or len(corners) != 4:
            continue
        if text(entry(note, "/Subtype")) == "Popup":
            continue
        place = Rectangle(*map(min, corners[:2], corners[2:]), *map(max, corners[:2], corners[2:]))
        form = _stored(note)
        matrix = None if form is None else _fitted(form, place)
        if _wants_drawing(page, note, form):
            from rip.sources.pdf.annotations.drawn import draw

            if (drawn := draw(page, note, place, form is not None, problems)) is not None:
                form, matrix = drawn, IDENTITY
        if form is None or matrix is None:
            continue
        if flags & _UPRIGHT or text(entry(note, "/Subtype")) == "Text":
            turn = number(inherited(page.page, "/Rotate"))  # undone about its top left corner
            corner = complex(place.llx, place.ury)
            matrix = then(matrix, turning(turn, corner, corner))
        found.append(Appearance(form, matrix, entry(note, "/OC")))
    return found


def _stored(note: Any) -> Stream | None:
    normal = entry(note, "/AP", "/N")
    if isinstance(normal, dict) and not isinstance(normal, Stream):
        state = text(entry(note, "/AS")) or text(inherited(note, "/V")) or "Off"
        normal = next((form for key, form in entries(normal) if text(key) == state), None)
    return normal if isinstance(normal, Stream) else None


def _wants_drawing(page: PageStreams, note: Any, form: Stream | None) -> bool:
    if entry(note, "/AP", "/N") is None:
        return True
    # Programs that fill in forms often set the value, and leave the old appearance.
    is_stale = entry(page.catalog, "/AcroForm", "/NeedAppearances") is True
    has_words = text(inherited(note, "/FT")) in ("Tx", "Ch") and inherited(note, "/V") is not None
    return (is_stale or form is None) if has_words else (is_stale and form is None)


def _fitted(form: Stream, place: Rectangle) -> tuple[float, ...] | None:
    """Takes the form's box, as its own matrix leaves it, to the annotation's."""
    box, own = floats(entry(form, "/BBox")), floats(entry(form, "/Matrix"))
    if len(box) != 4:
        return 1, 0, 0, 1, place.llx, place.lly
    shown = Rectangle(*mapped(box, own if len(own) == 6 else IDENTITY))
    if not shown.width or not shown.height:
        return None
    across, down = place.width / shown.width, place.height / shown.height
    return across, 0, 0, down, place.llx - shown.llx * across, place.lly - shown.lly * down
