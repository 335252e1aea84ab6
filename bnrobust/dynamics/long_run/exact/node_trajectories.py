"""A node's trajectory in the long run: the cyclic word of 0s and 1s that it repeats, with its phase.

One diagram gives the trajectory for every first state. Few trajectories occur, however long the common
period of all cycles is, and each measure of a flip is a mean distance between two of them.
"""

from __future__ import annotations

from math import gcd

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...method import NotExact
from ...native.diagrams import influence
from ...native.diagrams.nodes import VARIABLE, Integers
from .. import limits
from .composition import Window
from .diagrams import Functions

OUT_OF_STEP, SHARE_ON, KIND = range(influence.DISTANCES)
"""The share of time at which two trajectories differ, the gap between their means, and whether one of
always OFF, always ON and varying becomes another."""


class Trajectories:
    def __init__(self, values: Functions, window: Window) -> None:
        """List a node's trajectories, where `values` is its function at each time of the window."""
        self._diagrams = values.owner
        self._root, self._listed, openings = _openings(values)
        self._leaves = self._listed[:, 1] < 0
        self._words = _continued(openings, len(values))
        self._periods = _periods(self._words, window)
        within = np.arange(len(values)) < self._periods[:, None]
        self._means: Floats = (self._words * within).sum(axis=1) / self._periods
        self._chances = np.zeros(len(self._listed))
        influence.reach(self._listed, self._chances)

    def share_at(self, value: int) -> float:
        return float(self._chances[self._leaves] @ (self._means if value else 1 - self._means))

    def influences(self) -> Floats:
        """Return, for each variable, the three mean distances that its flip causes."""
        diagrams, graph = self._diagrams, self._listed.copy()
        graph[:, 0] = diagrams.levels[diagrams.nodes[graph[:, 0] >> 1, VARIABLE]]
        graph[self._leaves, 2] = np.arange(len(self._words))
        distances, by_level = self._distances(), np.zeros((diagrams.width, influence.DISTANCES))
        memo = np.zeros(
            (min(16 << len(graph).bit_length(), limits.LARGEST_MEMO), influence.DISTANCES + 1)
        )
        diagrams.spend(len(memo) // 16 + len(self._words) ** 2 // 4)
        row, allowed = 0, limits.WORK_BETWEEN_INTERRUPTS
        while row < len(graph):
            start = row
            row, work = influence.add_influences(
                graph, self._chances, distances, memo, row, allowed, by_level
            )
            diagrams.spend(work // limits.MEMO_DISCOUNT)
            allowed *= 2 if row == start else 1
        return by_level[diagrams.levels[:-1]]

    def _distances(self) -> Floats:
        """Return the three distances between every two trajectories."""
        means, count = self._means, len(self._words)
        kinds = (means > 0).astype(int) + (means == 1)
        distances = np.empty((count, count, influence.DISTANCES))
        distances[..., SHARE_ON] = np.abs(means[:, None] - means)
        distances[..., KIND] = kinds[:, None] != kinds
        groups = {p: np.flatnonzero(self._periods == p) for p in set(self._periods.tolist())}
        for p, ours in groups.items():
            for q, theirs in groups.items():
                # Over time, two trajectories meet in every pair of places that agree modulo the gcd.
                common = gcd(p, q)
                a = self._words[ours, :p].reshape(len(ours), -1, common).mean(axis=1)
                b = self._words[theirs, :q].reshape(len(theirs), -1, common).mean(axis=1)
                apart = (a @ (1 - b).T + (1 - a) @ b.T) / common
                distances[ours[:, None], theirs, OUT_OF_STEP] = apart
        return distances


def _openings(values: Functions) -> tuple[Functions, Integers, Integers]:
    """Return the diagram of the trajectories' first values, its edges as listed, and each leaf's values.

    A shifted trajectory is a trajectory too. So once a further value tells no more of them apart, none
    will (Morse and Hedlund 1938).
    """
    diagrams, root, count = values.owner, values.owner.off, 0
    for start in range(0, len(values), limits.VALUES_AT_A_TIME):
        root = values[start : start + limits.VALUES_AT_A_TIME].tuples().tuples(after=root)
        listed = diagrams.list_edges(root)[0]
        leaves = listed[listed[:, 1] < 0, 0]
        if len(leaves) > limits.MAX_TRAJECTORIES:
            raise NotExact(
                f"a node has more trajectories than the limit of {limits.MAX_TRAJECTORIES:,}"
            )
        if len(leaves) == count:
            break
        count = len(leaves)
    pieces = diagrams.leaf_values(leaves, start // limits.VALUES_AT_A_TIME + 1)
    openings = [
        diagrams.leaf_values(
            piece, min(limits.VALUES_AT_A_TIME, len(values) - place * limits.VALUES_AT_A_TIME)
        )
        for place, piece in enumerate(pieces.T)
    ]
    return root, listed, np.concatenate(openings, axis=1)


def _continued(openings: Integers, length: int) -> Integers:
    """Extend the trajectories to that length, as an opening's last value follows from the others."""
    if openings.shape[1] == length:
        return openings
    numbers = {opening[:-1].tobytes(): number for number, opening in enumerate(openings)}
    shifted = np.array([numbers[opening[1:].tobytes()] for opening in openings])
    words, current = np.empty((len(openings), length), np.int32), np.arange(len(openings))
    for time in range(length):
        words[:, time], current = openings[current, 0], shifted[current]
    return words


def _periods(words: NDArray[np.int32], window: Window) -> NDArray[np.int64]:
    periods = np.full(len(words), words.shape[1] if window.whole else 0)
    for period in range(1, window.longest + 1):
        if periods.all():
            break
        periods[(periods == 0) & (words[:, period:] == words[:, :-period]).all(axis=1)] = period
    return periods
