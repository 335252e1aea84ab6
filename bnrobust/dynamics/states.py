"""Sets of states with weights: where runs start, and the attractors in which they end."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .estimates import Floats

States = NDArray[np.uint8]
"""One state a row."""
FREE = 2
"""In a subspace, the value of a node that may be either."""
_OFF_OR_ON = np.array([[0], [1]], np.uint8)
_BOTH = _OFF_OR_ON.tobytes()


class WeightedStates(NamedTuple):
    """The weights add up to 1. For an attractor they are shares of time, and equal on a cycle."""

    states: States
    weights: Floats

    @classmethod
    def equally(cls, states: States) -> WeightedStates:
        return cls(states, np.full(len(states), 1 / len(states)))

    def subspace(self) -> States:
        """Return the smallest subspace that holds all the states."""
        return np.where(
            self.states.min(axis=0) == self.states.max(axis=0), self.states[0], FREE
        ).astype(np.uint8)

    def mean_state(self) -> Floats:
        if (self.weights == self.weights[0]).all():
            return np.asarray(self.states.mean(axis=0))
        space = self.subspace()
        means = space.astype(float)
        for column in np.flatnonzero(space == FREE):
            means[column] = self.weights @ self.states[:, column]
        return means


class Draw(NamedTuple):
    """Rows that are drawn together."""

    rows: NDArray[np.intp]
    settings: WeightedStates
    stream: int
    """Of its random numbers. Variants keep it, and so start alike."""


@dataclass(frozen=True)
class StartDistribution:
    """First states, by the rows of a network. Rows in no draw have their value in `certain`."""

    certain: States
    draws: tuple[Draw, ...] = ()
    is_sample: bool = False
    """Whether its first draw is a sample, of which run r takes state r. Batches then stay independent."""
    missing: float = 0.0
    """The share of the true distribution that such a sample may lack."""

    @classmethod
    def of(cls, rows: int, draws: Iterable[Draw]) -> StartDistribution:
        certain, uncertain = np.zeros(rows, np.uint8), []
        for draw in draws:
            if len(draw.settings.weights) == 1:
                certain[draw.rows] = draw.settings.states[0]
            else:
                uncertain.append(draw)
        return cls(certain, tuple(uncertain))

    @classmethod
    def among(cls, states: WeightedStates) -> StartDistribution:
        rows = states.states.shape[1]
        return cls(np.zeros(rows, np.uint8), (Draw(np.arange(rows), states, 0),))

    @classmethod
    def in_turn(cls, sample: States) -> StartDistribution:
        """Run r starts from state r."""
        return replace(cls.among(WeightedStates.equally(sample)), is_sample=True)

    def holding(self, values: Mapping[int, int]) -> StartDistribution:
        """Return the start with these rows certain, and the others drawn as before."""
        certain, is_held = self.certain.copy(), np.zeros(len(self.certain), bool)
        certain[list(values)], is_held[list(values)] = list(values.values()), True
        draws = []
        for draw in self.draws:
            if len(draw.rows) == 1:
                draws += [draw] * (not is_held[draw.rows[0]])
            elif (kept := ~is_held[draw.rows]).all():
                draws.append(draw)
            elif kept.any():
                settings = draw.settings._replace(states=draw.settings.states[:, kept])
                draws.append(Draw(draw.rows[kept], settings, draw.stream))
        is_sample = self.is_sample and not is_held[self.draws[0].rows].all()
        return replace(self, certain=certain, draws=tuple(draws), is_sample=is_sample)

    def setting(self, chances: Mapping[int, float]) -> StartDistribution:
        """Return the start with these rows set anew, each ON with its chance."""
        if not chances:
            return self
        held = self.holding({row: int(chance) for row, chance in chances.items()})
        draws = (
            Draw(
                np.array([row]),
                WeightedStates(_OFF_OR_ON, np.array([1 - p, p])),
                len(self.certain) + row,
            )
            for row, p in chances.items()
            if 0 < p < 1
        )
        return replace(held, draws=(*held.draws, *draws))

    def taking(self, other: StartDistribution, rows: Collection[int]) -> StartDistribution:
        """Return the start with these rows drawn as in the other."""
        theirs = other.holding({row: 0 for row in range(len(self.certain)) if row not in rows})
        ours = self.holding(dict.fromkeys(rows, 0))
        return replace(
            theirs, certain=ours.certain | theirs.certain, draws=(*theirs.draws, *ours.draws)
        )

    def subspace(self) -> States:
        space = self.certain.copy()
        for draw in self.draws:
            is_free = self.is_sample or (
                len(draw.rows) == 1 and draw.settings.states.tobytes() == _BOTH
            )
            space[draw.rows] = FREE if is_free else draw.settings.subspace()
        return space

    def cells_among(self, runs: int) -> int:
        """Return how many of so many runs have a cell of their own. A sample's cells are reused."""
        return min(runs, len(self.draws[0].settings.weights)) if self.is_sample else runs

    def size(self) -> int:
        return prod(len(draw.settings.weights) for draw in self.draws)

    def listed(self) -> WeightedStates:
        states, weights = np.tile(self.certain, (self.size(), 1)), np.ones(self.size())
        run_length = 1
        for rows, (settings, chances), _ in self.draws:
            choice = np.arange(len(weights)) // run_length % len(chances)
            states[:, rows], weights = settings[choice], weights * chances[choice]
            run_length *= len(chances)
        return WeightedStates(states, weights)
