"""Threshold matrices: the published ones, and the user's own."""

from __future__ import annotations

import math
import os
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.halftone import SOLID
from rip.model import halftone_methods
from rip.options.halftone import PATTERN_SIZE
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag
from rip.support.text_files import looks_like_text, read_text

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.options.halftone import HalftoneOptions

    Matrix = NDArray[Any]

BAYER_SIZES = (2, 3, 4, 6, 8, 12, 16)
MAX_SIDE = 2048


def parse_rows(text: str) -> list[list[str]]:
    """Rows end at line ends or `/`. Comments, brackets, quotes and empty cells are dropped."""
    text = re.sub(r"#.*|^\s*\"?sep=.*", "", text)
    rows = []
    for line in re.split(r"[\n/]|\]\s*,?\s*\[", text):
        if ";" in line or "\t" in line.strip():  # then a comma between digits is a decimal one
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        rows.append(re.findall(r"[^\s,;|\[\]\"']+", line))
    return [row for row in rows if row]


def parse_matrix(text: str, name: str = "the matrix") -> Matrix:
    rows = parse_rows(text)
    while rows and 2 * sum(cell[0] in "+-.0123456789" for cell in rows[0]) < len(rows[0]):
        del rows[0]  # a title
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise RipError(f"row {number} of {name} has {len(row)} values; give it {len(rows[0])}")
    try:
        return np.array(rows, float)
    except ValueError as error:
        raise RipError(f"{name} holds more than numbers ({error}); remove the rest") from None


def bayer(size: int) -> Matrix:
    if size in halftone_methods.BAYER_SEEDS:
        return parse_matrix(halftone_methods.BAYER_SEEDS[size])
    quarter = 4 * bayer(size // 2)
    return np.block([[quarter, quarter + 2], [quarter + 3, quarter + 1]])


def spiral(size: int) -> Matrix:
    """A pattern that grows as one round dot from the cell's middle."""
    down, across = np.indices((size, size)) - (size - 1) / 2
    return np.asarray(down**2 + across**2 + np.arctan2(down, across) / (4 * math.pi))


def _published(method: str, size: int | None) -> Matrix:
    if method == "pattern":
        return spiral(size or PATTERN_SIZE)
    table = halftone_methods.CLUSTERED if method == "clustered" else halftone_methods.DISPERSED
    sizes = BAYER_SIZES if method == "bayer" else tuple(table)
    if size and size not in sizes:
        raise UsageError(
            f"{method} has no {flag('size', size)}; choose from {', '.join(map(str, sizes))}",
            option="size",
        )
    return bayer(size or sizes[-1]) if method == "bayer" else parse_matrix(table[size or sizes[-1]])


def _users_matrix(source: Any) -> Matrix:
    if source is None:
        raise UsageError(
            f"{flag('halftone', 'matrix')} needs a matrix; add {flag('matrix', 'FILE')}",
            option="matrix",
        )
    name = f"matrix {source}" if isinstance(source, str) else "the matrix"
    try:
        matrix = _read_file(source) if isinstance(source, str) else np.array(source, float)
    except (TypeError, ValueError):
        raise UsageError(f"{name} is not a table of numbers; give rows of equal length") from None
    if matrix.ndim != 2 or not matrix.size or max(matrix.shape) > MAX_SIDE:
        raise RipError(f"{name} is empty or too large; give 1 to {MAX_SIDE} rows and columns")
    if not np.isfinite(matrix).all():
        raise RipError(f"{name} has values that are not finite; give plain numbers")
    return matrix


def _read_file(path: str) -> Matrix:
    from PIL import Image

    if os.path.isfile(path):
        with open(path, "rb") as file:
            head = file.read(4096)
        if not looks_like_text(head) or re.match(rb"P[1-6]\s", head):
            try:
                with Image.open(path) as image:
                    if max(image.size) > MAX_SIDE:
                        return np.empty(0)
                    return np.asarray(image if image.mode[0] in "IF" else image.convert("L"), float)
            except (OSError, SyntaxError, Image.DecompressionBombError):
                raise RipError(
                    f"matrix {path} is neither text nor a whole picture; save it again"
                ) from None
    return parse_matrix(read_text(path, "matrix"), f"matrix {path}")


def by_rank(matrix: Matrix) -> NDArray[np.uint16]:
    """Thresholds that keep tone, whatever scale the values are on. Equal values ink together."""
    _, which, counts = np.unique(matrix, return_inverse=True, return_counts=True)
    middles = (counts.cumsum() - counts / 2) / matrix.size
    thresholds: NDArray[np.uint16] = (middles[which] * SOLID).astype(np.uint16)
    return thresholds.reshape(matrix.shape)


def matrix_thresholds(options: HalftoneOptions, ink: str) -> NDArray[np.uint16]:
    method = options.halftone[ink]
    matrix = (
        _users_matrix(options.matrix) if method == "matrix" else _published(method, options.size)
    )
    # Black keeps the matrix as it is. The others move it, so that light tints lie side by side.
    moves = {"k": (0, 0), "c": (0, 1), "m": (1, 0), "y": (1, 1)}[options.stagger(ink)]
    steps = (1, 1) if method in ("bayer", "dispersed") else [side // 2 for side in matrix.shape]
    return np.roll(by_rank(matrix), np.multiply(moves, steps), axis=(0, 1))
