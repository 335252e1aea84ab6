"""A value with its error, which is the one shape of an estimate.

`Series` is a value in the making. `Bounded` and a variant's `Shift` are values with more to say.
Only `DamageCurve` differs: its released fields are one tuple of values and one of errors.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from math import fsum, hypot, sqrt

import numpy as np
from numpy.typing import NDArray

from ..support.data import Row

Floats = NDArray[np.float64]

BATCHES = 64
CLEAR_ERRORS = 4
"""A difference counts beyond this many standard errors. A scan tests thousands of them."""
UNSEEN_EVENTS = 1.5
"""With no event in n trials its chance is below 3/n, at 95%. That is two such standard errors."""
ROUNDING = 1e-12


@dataclass(frozen=True)
class Value:
    """A number, exact or estimated. `float(value)` gives the number.

    Attributes
    ----------
    value : float
    standard_error : float
        0 if, and only if, the value is exact.
    """

    value: float
    standard_error: float = 0.0

    def __float__(self) -> float:
        return self.value

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest value that unsettled runs allow."""
        return self.value, self.value

    @property
    def is_clear(self) -> bool:
        """Whether it is told apart from zero, even in the worst case of any unsettled runs."""
        lower, upper = self.bounds
        return max(lower, -upper) > CLEAR_ERRORS * self.standard_error


@dataclass(frozen=True, kw_only=True)
class Bounded(Value):
    """A value that counts unsettled runs as they were, though they could end anywhere.

    Attributes
    ----------
    lower, upper : float
        The value in the worst case of those runs, to either side. The standard error adds to that.
    """

    lower: float
    upper: float

    @property
    def bounds(self) -> tuple[float, float]:
        return self.lower, self.upper

    @classmethod
    def of(cls, one: Value) -> Bounded:
        return cls(one.value, one.standard_error, lower=one.bounds[0], upper=one.bounds[1])


@dataclass(frozen=True)
class Series:
    """One exact value, or the means of independent batches with the least error they may claim.

    Batches hold whatever randomness runs share. Those of two series from one seed are paired.
    Unsettled runs may hide a mean that is up to `below` lower, or `above` higher. An exact value
    may be off by `rounding`, so a difference within that counts as none.
    """

    batches: Floats
    least_error: float = 0.0
    below: float = 0.0
    above: float = 0.0
    rounding: float = 0.0

    @classmethod
    def exactly(cls, value: float) -> Series:
        return cls(np.array([float(value)]))

    @property
    def mean(self) -> float:
        return float(np.add.reduce(self.batches)) / len(self.batches)

    def __neg__(self) -> Series:
        return Series(-self.batches, self.least_error, self.above, self.below, self.rounding)

    def __add__(self, other: Series) -> Series:
        total, rounding = self.batches + other.batches, self.rounding + other.rounding
        total[np.abs(total) < ROUNDING + rounding] = 0
        least_error = max(self.least_error, other.least_error)
        below, above = self.below + other.below, self.above + other.above
        return Series(total, least_error, below, above, rounding)

    def times(self, factor: float) -> Series:
        one, size = -self if factor < 0 else self, abs(factor)
        return Series(*(size * part for part in vars(one).values()))

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def summary(self) -> Value:
        count, mean = len(self.batches), self.mean
        # NumPy's own `std` takes ten times as long, and a screen has thousands of these.
        squares = float(np.add.reduce(np.square(self.batches - mean)))
        spread = sqrt(squares / (count - 1)) / sqrt(count) if count > 1 else 0.0
        error = max(spread, self.least_error)
        if self.below or self.above:
            return Bounded(mean, error, lower=mean - self.below, upper=mean + self.above)
        return Value(mean, error)

    def bounded(self, is_share: bool) -> Bounded:
        """Summarize a share, which is kept between 0 and 1, or else a score."""
        return (probability if is_share else Bounded.of)(self.summary())


def not_negative(series: Series) -> Value:
    """Summarize a series that cannot be negative, though noise may take its estimate below zero."""
    value = series.summary()
    return replace(value, value=max(value.value, 0.0))


def probability(one: Value) -> Bounded:
    """Clip a value to between 0 and 1. What only rounding keeps from 1 becomes 1."""
    value, lower, upper = (
        1.0 if number > 1 - ROUNDING else max(float(number), 0.0)
        for number in (one.value, *one.bounds)
    )
    return Bounded(value, one.standard_error, lower=lower, upper=upper)


def share_of_runs(
    count: float, runs: int, unsettled: float = 0, cells: int | None = None
) -> Bounded:
    """Return the share of runs that count. The unsettled ones might all have counted too.

    Runs from the same cell are not independent, so the error follows the `cells` if they are fewer.
    """
    share, independent = count / runs, min(runs, cells or runs)
    error = max(sqrt(share * (1 - share) / independent), UNSEEN_EVENTS / independent)
    return Bounded(share, error, lower=share, upper=min(share + unsettled / runs, 1.0))


def total_size(changes: Collection[Series]) -> Value:
    """Add up the sizes of the clear changes. If none is clear, the error says what could hide."""
    values = [(series, series.summary()) for series in changes]
    clear = [series if value.value > 0 else -series for series, value in values if value.is_clear]
    if not clear:
        hidden = sum(
            max(-value.bounds[0], value.bounds[1]) for s, value in values if s.below or s.above
        )
        error = max((value.standard_error for _, value in values), default=0.0)
        return Bounded(0.0, error, lower=0.0, upper=hidden) if hidden else Value(0.0, error)
    total = sum(clear[1:], clear[0]).summary()
    return replace(total, value=fsum(series.mean for series in clear))


def summed(values: Iterable[Value]) -> Value | None:
    parts = list(values)
    errors = (part.standard_error for part in parts)
    return Value(fsum(part.value for part in parts), hypot(*errors)) if parts else None


def flat(values: Mapping[str, Value | None], with_bounds: bool = False) -> Row:
    """Return columns for each value: itself, its standard error, and perhaps its bounds."""
    row: Row = {}
    for name, one in values.items():
        row |= {name: one and one.value, f"{name}_error": one and one.standard_error}
        if with_bounds:
            row |= {f"{name}_lower": one and one.bounds[0], f"{name}_upper": one and one.bounds[1]}
    return row
