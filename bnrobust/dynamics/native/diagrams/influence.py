"""What flipping each variable does to the leaf that a diagram gives, without building new ones."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..arrays import empty
from ..compiling import helper, inlined, kernel
from .nodes import Counters, Integers, hashed
from .prefetching import prefetch

Floats = NDArray[np.float64]
DISTANCES = 3


@kernel
def reach(listed: Integers, chances: Floats) -> None:
    """Fill in the chance that a random state passes each listed edge. The root is last."""
    chances[-1] = 1
    for row in range(len(listed) - 1, -1, -1):
        if listed[row, 1] >= 0:
            chances[listed[row, 1]] += chances[row] / 2
            chances[listed[row, 2]] += chances[row] / 2


@inlined
def _ask_ahead(graph: Integers, memo: Floats, a: int, b: int) -> None:
    prefetch(memo, hashed(min(a, b), max(a, b), 0, len(memo)))
    prefetch(graph, a)
    prefetch(graph, b)


@helper
def _mean_distance(
    graph: Integers, distances: Floats, memo: Floats, stack: Counters, sums: Floats, a: int, b: int
) -> int:
    """Leave the means between two subdiagrams in `sums[0]`, and return the work."""
    depth = work = 0
    for kind in range(DISTANCES):
        sums[0, kind] = 0
    while True:
        a, b = min(a, b), max(a, b)
        if a != b:
            slot, key = hashed(a, b, 0, len(memo)), a * len(graph) + b
            if graph[a, 1] < 0 and graph[b, 1] < 0:
                for kind in range(DISTANCES):
                    sums[depth, kind] += distances[graph[a, 2], graph[b, 2], kind]
            elif memo[slot, DISTANCES] == key:
                for kind in range(DISTANCES):
                    sums[depth, kind] += memo[slot, kind]
            else:
                level = min(graph[a, 0], graph[b, 0])
                stack[depth, 0], stack[depth, 1] = slot, key
                stack[depth, 2] = graph[a, 2] if graph[a, 0] == level else a
                stack[depth, 3] = graph[b, 2] if graph[b, 0] == level else b
                a = graph[a, 1] if graph[a, 0] == level else a
                b = graph[b, 1] if graph[b, 0] == level else b
                _ask_ahead(graph, memo, a, b)
                _ask_ahead(graph, memo, stack[depth, 2], stack[depth, 3])
                depth, work = depth + 1, work + 1
                if work > stack[-1, 0]:
                    return work
                for kind in range(DISTANCES):
                    sums[depth, kind] = 0
                continue
        while depth and stack[depth - 1, 2] < 0:
            depth -= 1
            slot = stack[depth, 0]
            memo[slot, DISTANCES] = stack[depth, 1]
            for kind in range(DISTANCES):
                memo[slot, kind] = sums[depth + 1, kind] / 2
                sums[depth, kind] += memo[slot, kind]
        if not depth:
            return work
        a, b, stack[depth - 1, 2] = stack[depth - 1, 2], stack[depth - 1, 3], -1


@kernel
def add_influences(
    graph: Integers,
    chances: Floats,
    distances: Floats,
    memo: Floats,
    start: int,
    allowed: int,
    by_level: Floats,
) -> tuple[int, int]:
    """Add the mean distance between the leaves of x, and of x with one level's variable flipped.

    A row of `graph` is a level and two rows, or for a leaf the last level, -1 and its number. Works
    from row `start` until the work passes what is allowed, and returns the next row and the work.
    """
    stack = empty((len(by_level) + 2, 4), np.int64)
    sums = empty((len(by_level) + 2, DISTANCES), np.float64)
    work = 0
    for row in range(start, len(graph)):
        if graph[row, 1] >= 0:
            stack[-1, 0] = allowed - work
            low, high = np.int64(graph[row, 1]), np.int64(graph[row, 2])
            work += _mean_distance(graph, distances, memo, stack, sums, low, high)  # type: ignore[arg-type]
            if work > allowed:
                return row, work
            for kind in range(DISTANCES):
                by_level[graph[row, 0], kind] += chances[row] * sums[0, kind]
    return len(graph), work
