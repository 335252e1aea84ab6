"""What either engine finds: where the start ends, and the long-run value of each column there."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...estimates import BATCHES, UNSEEN_EVENTS, Bounded, Floats, Series, Value, probability
from ...native.network import Hashes
from ...states import States, WeightedStates
from .process import MarkovProcess


@dataclass(frozen=True)
class Ends:
    """A row for each attractor if exact, or for each recorded run."""

    weights: Floats
    kinds: NDArray[np.uint8]
    hashes: Hashes
    """The hash of the attractor, or of its minimal trap space."""
    states: States
    values: NDArray[np.floating[Any]]
    """By column."""
    open: NDArray[np.bool_] | None = None
    """For runs: the values that may yet change, since the run is unsettled."""
    classes: Mapping[int, WeightedStates] = field(default_factory=dict)
    """By hash, the cyclic attractors whose states are listed."""
    cells: int = 0
    """For runs: how many distinct cells they began from, in turn. Errors follow this number."""

    def cells_in(self, runs: NDArray[np.intp]) -> int:
        return len(runs) if self.cells >= len(self.weights) else len(np.unique(runs % self.cells))

    def mean_where(self, rows: NDArray[np.bool_], columns: list[int]) -> list[Bounded]:
        """Return the mean of each of these columns over some of the ends."""
        cells = np.ix_(np.flatnonzero(rows), np.array(columns, np.intp))
        values, weights = self.values[cells].astype(float), self.weights[rows]
        means = weights @ values / weights.sum()
        if self.open is None:
            return [probability(Value(mean)) for mean in means]
        count, is_open = self.cells_in(np.flatnonzero(rows)), self.open[cells]
        errors = np.maximum(
            values.std(axis=0) / sqrt(max(count - 1, 1)), min(UNSEEN_EVENTS / count, 0.5)
        )
        lower = np.where(is_open, 0, values).mean(axis=0)
        upper = np.where(is_open, 1, values).mean(axis=0)
        return [
            probability(Bounded(mean, float(error), lower=low, upper=high))
            for mean, error, low, high in zip(means, errors, lower, upper, strict=True)
        ]


@dataclass(frozen=True)
class Solution:
    batches: Floats
    """By batch and column. An exact outcome has one batch."""
    ends: Ends | None
    work: int = 0
    runs: int = 0
    unsettled: int = 0
    margins: Floats | None = None
    """By column, how far unsettled runs could lower the value, and how far raise it."""
    certain: Mapping[int, int] = field(default_factory=dict)
    """The columns whose value follows from the start without any run."""
    rounding: float = 0.0
    """A bound on the error of an exact value, where an iteration has found it."""
    averaged: frozenset[int] = frozenset()
    """The columns that were averaged over time in some run, and so rest on a statistical test."""
    cells: int = 0
    """How many distinct cells the runs began from."""
    last: MarkovProcess | None = None
    """The process whose `ends` these are, which is the last phase of a protocol."""

    def series(self, column: int) -> Series:
        if column in self.certain:
            return Series.exactly(self.certain[column])
        if self.margins is None:
            return Series(self.batches[:, column], rounding=self.rounding)
        return Series(
            self.batches[:, column], UNSEEN_EVENTS / self.cells, *self.margins[:, column].tolist()
        )

    def probability(self, column: int) -> Bounded:
        return probability(self.series(column).summary())


def batch_means(totals: Floats, runs: int) -> Floats:
    """Turn totals by batch and column into means, whose own mean is that of all runs."""
    sizes = (np.arange(BATCHES) < runs % BATCHES) + runs // BATCHES
    means = totals.sum(axis=0) / runs
    # Batches may differ in size by one run. So each is taken by its gap from the mean.
    return np.asarray(means + (totals - sizes[:, None] * means) * (BATCHES / runs))
