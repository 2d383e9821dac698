"""Solves many small least-squares problems whose unknowns lie between 0 and 1."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import inline, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.model.lightness import Floats

    Ints = NDArray[np.int64]


def bounded_least_squares(
    matrices: Floats, targets: Floats, costs: Floats, ridge: float, start: Floats
) -> Floats:
    """For each problem, the x with the least |matrix x - target|²/2 + ridge |x|²/2 + cost x.

    The ridge makes it unique, and so continuous in the problem. `start` only saves time.
    """
    found, size = start.clip(0, 1).astype(float, order="C"), start.shape[1]
    _solve_all(
        np.ascontiguousarray(matrices, float),
        np.ascontiguousarray(targets, float),
        np.ascontiguousarray(costs, float),
        float(ridge),
        np.empty((size, size + 1)),
        np.empty((size, size + 1)),
        np.empty(size, np.int64),
        found,
    )
    return found


@inline
def _downhill(system: Floats, x: Floats, i: int) -> float:
    slope: float = system[i, len(x)]
    for j in range(len(x)):
        slope -= system[i, j] * x[j]
    return slope


@inline
def _newton_step(system: Floats, x: Floats, free: Ints, count: int, work: Floats) -> None:
    """Leaves the step of each free unknown in column `count` of `work`."""
    for i in range(count):
        for j in range(count):
            work[i, j] = system[free[i], free[j]]
        work[i, count] = _downhill(system, x, free[i])
    for i in range(count):
        inverse = 1 / work[i, i]
        for j in range(i + 1, count + 1):
            work[i, j] *= inverse
        for other in range(count):
            if other != i:
                for j in range(i + 1, count + 1):
                    work[other, j] -= work[other, i] * work[i, j]


@inline
def _solve(system: Floats, x: Floats, free: Ints, work: Floats) -> None:
    """An active-set method: unknowns are held at the bounds that they meet, and freed in turn."""
    count = 0
    for i in range(len(x)):
        if 0 < x[i] < 1:
            free[count] = i
            count += 1
    for _ in range(6 * len(x)):
        _newton_step(system, x, free, count, work)
        reach, stopped = 1.0, -1
        for i in range(count):
            step, room = work[i, count], 1 - x[free[i]] if work[i, count] > 0 else x[free[i]]
            if abs(step) * reach > room:
                reach, stopped = room / abs(step), i
        for i in range(count):
            x[free[i]] = min(max(x[free[i]] + reach * work[i, count], 0.0), 1.0)
        if stopped >= 0:
            x[free[stopped]] = 1.0 if work[stopped, count] > 0 else 0.0
            count -= 1
            free[stopped] = free[count]
            continue
        steepest, freed = 1e-5, -1
        for i in range(len(x)):
            if x[i] == 0 or x[i] == 1:
                inwards = _downhill(system, x, i) * (1 - 2 * x[i])
                if inwards > steepest:
                    steepest, freed = inwards, i
        if freed < 0:
            return
        free[count] = freed
        count += 1


@kernel
def _solve_all(
    matrices: Floats,
    targets: Floats,
    costs: Floats,
    ridge: float,
    system: Floats,
    work: Floats,
    free: Ints,
    found: Floats,
) -> None:
    size = found.shape[1]
    for n in range(len(found)):
        matrix = matrices[n]
        for i in range(size):
            for j in range(i + 1):
                total = ridge if i == j else 0.0
                for row in range(len(matrix)):
                    total += matrix[row, i] * matrix[row, j]
                system[i, j] = system[j, i] = total
            total = -costs[n, i]
            for row in range(len(matrix)):
                total += matrix[row, i] * targets[n, row]
            system[i, size] = total
        _solve(system, found[n], free, work)
