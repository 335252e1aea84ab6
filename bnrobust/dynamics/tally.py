"""What either engine finds, by row of the circuit, and how that becomes a value with its error."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum, sqrt

import numpy as np
from numpy.typing import NDArray

from ..support.data import Row

Floats = NDArray[np.float64]

MEASURES = ("coherence", "quasicoherence", "fragility", "final_distance", "settled_derrida_1")
COHERENCE, QUASICOHERENCE, FRAGILITY, FINAL_DISTANCE, SETTLED_DERRIDA_1 = range(len(MEASURES))
CLEAR_ERRORS = 4
"""A difference counts beyond this many standard errors. A scan tests thousands of them."""

# With no event in n trials its chance is below 3/n, at 95%. That is two such standard errors.
_UNSEEN_EVENTS = 1.5
_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class Value:
    """The standard error is 0 if, and only if, the value is exact."""

    value: float
    standard_error: float = 0.0

    @property
    def is_clear(self) -> bool:
        """Whether it is told apart from zero."""
        return abs(self.value) > CLEAR_ERRORS * self.standard_error


@dataclass(frozen=True)
class Series:
    """One exact value, or the means of independent batches with the least error they may claim.

    Batches hold whatever randomness runs share. Those of two series from one seed are paired.
    """

    batches: Floats
    least_error: float = 0.0

    def __sub__(self, other: Series) -> Series:
        difference = self.batches - other.batches
        difference[np.abs(difference) < _ROUNDING] = 0
        return Series(difference, max(self.least_error, other.least_error))

    def __add__(self, other: Series) -> Series:
        return self - Series(-other.batches, other.least_error)

    def summary(self) -> Value:
        count = len(self.batches)
        if count == 1:
            return Value(float(self.batches[0]))
        error = float(self.batches.std(ddof=1)) / sqrt(count)
        return Value(float(self.batches.mean()), max(error, self.least_error))


@dataclass(frozen=True)
class Sampling:
    pairs: int
    """For each flipped node."""
    steps: int
    runs: int
    unsettled: int
    shared_schedule: bool
    largest: Floats
    """For each measure, the size of an event that the runs may have missed."""
    control: Floats | None
    """By batch and measure, with no flip."""


@dataclass(frozen=True)
class Tally:
    on: Floats
    """By batch and row."""
    by_flip: Floats
    """By batch, measure and flipped row. NaN where a measure is not defined."""
    sampling: Sampling | None = None

    def _least_error(self, size: float, rows: int) -> float:
        if self.sampling is None:
            return 0.0
        independent = self.sampling.pairs * (1 if self.sampling.shared_schedule else rows)
        return _UNSEEN_EVENTS * size / independent

    def probability_on(self, row: int) -> Series:
        rows = self.sampling.runs // self.sampling.pairs if self.sampling else 1
        return Series(self.on[:, row], self._least_error(1, rows))

    def measure(self, measure: int, rows: Sequence[int]) -> Series | None:
        """The mean over these flipped rows."""
        values = self.by_flip[:, measure, rows]
        if not rows or np.isnan(values).any():
            return None
        if self.sampling is None:
            return Series(np.array([fsum(values[0]) / len(rows)]))
        size = float(self.sampling.largest[measure])
        return Series(values.mean(axis=1), self._least_error(size, len(rows)))

    def control(self, measure: int) -> Series | None:
        if self.sampling is None or (control := self.sampling.control) is None:
            return None
        least = self._least_error(float(self.sampling.largest[measure]), 1)
        return None if np.isnan(control[:, measure]).any() else Series(control[:, measure], least)


def level(series: Series | None) -> Value | None:
    """A measure's value. Noise can take an estimate of fragility below zero, where none lies."""
    if series is None:
        return None
    value = series.summary()
    return Value(max(value.value, 0.0), value.standard_error)


def flat(values: Mapping[str, Value | None]) -> Row:
    """Two columns for each: the value, and its standard error."""
    return {
        name + suffix: value and getattr(value, part)
        for name, value in values.items()
        for suffix, part in (("", "value"), ("_error", "standard_error"))
    }
