"""Regroups bands into strips of a fixed height, so that compressed bytes do not depend on bands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.pages import Band

if TYPE_CHECKING:
    from rip.model.pages import Bytes


class Strips:
    def __init__(self, rows: int, sheet_height: int) -> None:
        self._rows, self._height = rows, sheet_height
        self._parts: list[Bytes] = []  # of the next strip

    def add(self, band: Band) -> Iterator[Band]:
        """The strips that this band completes."""
        top, planes = band
        while planes.shape[1]:
            room = self._rows - sum(part.shape[1] for part in self._parts)
            part, planes = planes[:, :room], planes[:, room:]
            self._parts.append(part)
            top += part.shape[1]
            if part.shape[1] == room or top == self._height:
                parts, self._parts = self._parts, []
                strip = np.concatenate(parts, 1) if parts[1:] else np.ascontiguousarray(part)
                yield Band(top - strip.shape[1], strip)
