"""Numbers as spreadsheets and meters write them."""

import re

MEASURES = ("density", "lightness", "dot-area")
# Ink, percent, reading, and the line that they are on.
Row = tuple[str, float, float, int]
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.I)


def number(cell: str) -> float | None:
    text = cell.strip("'= ").removesuffix("%").strip().replace("\u2212", "-")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def require_number(cells: list[str], column: int, line: int) -> float:
    cell = cells[column] if column < len(cells) else ""
    if (found := number(cell)) is None:
        raise ValueError(
            f"line {line} has {cell!r} where a number belongs; correct or remove the line"
        )
    return found
