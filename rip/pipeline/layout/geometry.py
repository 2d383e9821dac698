"""Sizes and rectangles, and their quarter turns, which are all counter-clockwise."""

from typing import NamedTuple, TypeVar

from rip.model.pages import Box

T = TypeVar("T")
Size = tuple[float, float]
_SLACK = 1e-6


class Part(NamedTuple):
    """A rectangle in shares of another one's width and height."""

    left: float
    top: float
    width: float
    height: float

    def turned(self, turns: int) -> "Part":
        left, top, width, height = self
        for _ in range(turns % 4):
            left, top, width, height = top, 1 - left - width, height, width
        return Part(left, top, width, height)

    def of(self, box: Box) -> Box:
        left, top = box.left + self.left * box.width, box.top + self.top * box.height
        right, bottom = left + self.width * box.width, top + self.height * box.height
        return Box(round(left), round(top), round(right), round(bottom))


def turn(pair: tuple[T, T], turns: int) -> tuple[T, T]:
    return (pair[1], pair[0]) if turns % 2 else pair


def fits(size: Size, room: Size) -> bool:
    return size[0] <= room[0] + _SLACK and size[1] <= room[1] + _SLACK


def grown(box: Box, across: int, down: int) -> Box:
    return Box(box.left - across, box.top - down, box.right + across, box.bottom + down)


def mirrored(box: Box, width: int) -> Box:
    return Box(width - box.right, box.top, width - box.left, box.bottom)


def around(boxes: list[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def reading_order(grid: tuple[int, int], order: str, held: int) -> list[tuple[int, int]]:
    """The column and row of each cell on the sheet as it is fed.

    `grid` and `order` are as the sheet is read, which is after `held` quarter turns.
    """
    columns = range(grid[0])[:: -1 if "rl" in (order[:2], order[2:]) else 1]
    rows = range(grid[1])[:: -1 if "bt" in (order[:2], order[2:]) else 1]
    if order[0] in "lr":
        cells = [(x, y) for y in rows for x in columns]
    else:
        cells = [(x, y) for x in columns for y in rows]
    for turns in range(held % 4):
        cells = [(y, turn(grid, turns)[0] - 1 - x) for x, y in cells]
    return cells
