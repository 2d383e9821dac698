"""Clustered dots on a small lattice of the printer's own grid, so that equal tones pack well."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.halftone import SOLID

if TYPE_CHECKING:
    from numpy.typing import NDArray

_CENTRE = 0.41, 0.29  # off the grid's own symmetry, so that no two places tie


class Lattice(NamedTuple):
    """Clusters lie `across` and `down` dots from their four diagonal neighbours.

    A cell is the dots that belong to one cluster.
    """

    across: int
    down: int
    least_dots: int  # in a cluster: toner does not hold a lone dot

    def lpi(self, dpi: int) -> float:
        """That of a square screen with as many clusters to the square inch."""
        return dpi / math.sqrt(2 * self.across * self.down)

    def cell(self) -> NDArray[np.int64]:
        """Each dot's row and column from the cluster's first, in the order that they are inked."""
        return _cell(self.across, self.down)

    def thresholds(self, columns: int, rows: int) -> NDArray[np.uint16]:
        """A tile of so many periods. Its clusters take each step in turn, for more levels."""
        width, height = 2 * self.across * columns, 2 * self.down * rows
        cell, firsts = self.cell(), _in_turn(self.across, self.down, columns, rows)
        steps, turns = np.arange(len(cell)), np.arange(len(firsts))[:, None]
        least = self.least_dots
        ranks = np.where(steps < least, (turns + 0.5) * least, steps * len(firsts) + turns + 0.5)
        tile = np.empty((height, width), np.uint16)
        places = (firsts[:, None] + cell) % (height, width)
        tile[places[..., 0], places[..., 1]] = ranks * (SOLID / tile.size)
        return tile


@functools.cache
def _cell(across: int, down: int) -> NDArray[np.int64]:
    places = np.mgrid[-down : down + 1, -across : across + 1].reshape(2, -1).T
    y, x = places[:, :1] - _CENTRE[1], places[:, 1:] - _CENTRE[0]
    m, n = np.mgrid[-2:3, -2:3].reshape(2, -1)
    distances, is_cluster = np.hypot(x - m * across, y - n * down), (m + n) % 2 == 0
    to_own = np.hypot(x, y)[:, 0]
    to_hole = distances[:, ~is_cluster].min(axis=1)
    is_own = to_own <= distances[:, is_cluster].min(axis=1)
    order = np.argsort((to_own / (to_own + to_hole))[is_own], kind="stable")
    return np.asarray(places[is_own][order])


def _in_turn(across: int, down: int, columns: int, rows: int) -> NDArray[np.int64]:
    """The first dots of a tile's clusters, each as far as can be from those before it."""
    grid = np.mgrid[: 2 * rows, : 2 * columns].reshape(2, -1).T
    firsts = grid[grid.sum(axis=1) % 2 == 0] * (down, across)
    apart = np.abs(firsts[:, None] - firsts)
    apart = np.minimum(apart, (2 * rows * down, 2 * columns * across) - apart)
    nearness = np.rint(1e9 / (1 + (apart**2).sum(axis=2)) ** 1.5)  # whole, so that ties are exact
    crowding, order = np.zeros(len(firsts)), []
    for _ in firsts:
        order.append(emptiest := crowding.argmin())
        crowding += nearness[emptiest]
        crowding[emptiest] = np.inf
    return np.asarray(firsts[order])
