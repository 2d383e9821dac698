"""Takes from a side the lines that the printer can type, and leaves the rest to be drawn."""

from collections.abc import Iterator
from typing import NamedTuple

from rip.model.pages import Box, Sheet
from rip.model.typed_text import Typable, TypedPage
from rip.pipeline.side import Placed, Side

_SLACK = 0.012  # a dot of the coarsest grid, nearly


class Typed(NamedTuple):
    page: TypedPage
    rest: Side | None  # None if there is nothing to draw
    warnings: tuple[str, ...] = ()


def typed_part(side: Side) -> Typed | None:
    if len(side.pages) != 1 or not isinstance((placed := side.pages[0]).page, Typable):
        return None
    if placed.turned or placed.flip_across or placed.flip_down:
        return None
    page, rest = placed.page.for_typing()
    warnings: tuple[str, ...] = ()
    if any(_off_the_sheet(_moved(page, placed, side.sheet), side.sheet)):
        # A printer would wrap such a line, or start a form, and all that follows would slip.
        placed = _without_correction(placed, side.sheet)
        warnings = (
            f"{placed.page.label} has no room for the calibration's offset, and is typed without "
            "it; move the paper instead",
        )
    drawn = side._replace(pages=(placed._replace(page=rest),)) if rest else None
    return Typed(_moved(page, placed, side.sheet), drawn, warnings)


def _moved(page: TypedPage, placed: Placed, sheet: Sheet) -> TypedPage:
    content, dpi, height = placed.content, sheet.dpi, placed.page.size[1]
    left, top = content.left / dpi.x, content.top / dpi.y
    scale = 1 if abs(content.height - height * dpi.y) <= 1 else content.height / dpi.y / height
    lines = (x._replace(left=left + x.left, top=top + x.top * scale) for x in page.lines)
    return TypedPage(tuple(lines), top + page.end * scale)


def _off_the_sheet(page: TypedPage, sheet: Sheet) -> Iterator[bool]:
    right = sheet.printable.right / sheet.dpi.x + _SLACK
    for line in page.lines:
        yield min(line.left, line.top) < 0 or line.right > right
        yield line.top >= sheet.media.height - _SLACK


def _without_correction(placed: Placed, sheet: Sheet) -> Placed:
    width, height = (round(n * d) for n, d in zip(placed.page.size, sheet.dpi, strict=True))
    left, top = (0, 0) if placed.page.paper else sheet.printable[:2]
    return placed._replace(content=Box(left, top, left + width, top + height))
