"""Regroups bands into strips of a fixed height, so that compressed bytes do not depend on bands."""

from collections.abc import Iterator

import numpy as np

from rip.model.pages import Band


class Strips:
    def __init__(self, rows: int, sheet_height: int) -> None:
        self._rows, self._height = rows, sheet_height
        self._waiting: list[Band] = []

    def add(self, band: Band) -> Iterator[Band]:
        """The strips that this band completes."""
        self._waiting.append(band)
        top, bottom = self._waiting[0].top, band.top + band.planes.shape[1]
        ready = (
            bottom - top if bottom == self._height else (bottom - top) // self._rows * self._rows
        )
        if ready:
            planes = np.concatenate([waiting.planes for waiting in self._waiting], axis=1)
            self._waiting = [Band(top + ready, planes[:, ready:])]
            for row in range(0, ready, self._rows):
                yield Band(top + row, planes[:, row : row + self._rows])
