"""How often two copies of a node differ after one step, counted exactly.

Let q(x) be the probability that the node is ON after a step from state x. With independent noise,
the copies started in x and y differ with probability q(x) + q(y) − 2·q(x)·q(y). So everything
follows from the mean of q, and from its correlation at each Hamming distance.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import repeat
from math import comb, lcm
from typing import NamedTuple

from ..function.canalization import Structure, find_layers
from ..function.compiling import Function


class ByDistance(NamedTuple):
    """For c = 0..n, a probability summed over all the ways of flipping c of n variables.

    For the probability that a rule changes, these are its plain c-sensitivities.
    """

    numerators: tuple[int, ...]
    denominator: int

    @classmethod
    def of(cls, values: Sequence[Fraction]) -> ByDistance:
        common = lcm(*(value.denominator for value in values))
        return cls(tuple(int(value * common) for value in values), common)

    @classmethod
    def certain(cls, n: int) -> ByDistance:
        return cls(binomials(n), 1)

    @property
    def n(self) -> int:
        return len(self.numerators) - 1

    def plain(self) -> tuple[float, ...]:
        return tuple([count / self.denominator for count in self.numerators])

    def normalized(self) -> tuple[float, ...]:
        ways = zip(self.numerators, binomials(self.n), strict=True)
        return tuple([count / (self.denominator * subsets) for count, subsets in ways])


def combination(terms: Iterable[tuple[Fraction | int, ByDistance]]) -> ByDistance:
    """Return a weighted sum, over one number of variables."""
    total: Iterable[int] = repeat(0)
    common = 1
    for factor, (numerators, denominator) in terms:
        denominator *= factor.denominator
        widening = lcm(common, denominator) // common
        common *= widening
        scale = factor.numerator * (common // denominator)
        total = [
            widening * so_far + scale * count
            for so_far, count in zip(total, numerators, strict=False)
        ]
    return ByDistance(tuple(total), common)


@cache
def binomials(n: int) -> tuple[int, ...]:
    return tuple(comb(n, c) for c in range(n + 1))


class Update:
    """A node's next state: functions of the same variables, each drawn with its probability.

    Sets of variables are bit masks. Nodes with the same logic share one Update and its results.
    """

    def __init__(
        self, functions: Sequence[Function], probabilities: Sequence[Fraction | int] = (1,)
    ) -> None:
        """Take a node's alternative functions, and find the sign of each essential variable."""
        self.functions = functions
        self.probabilities = probabilities
        self.width = functions[0].width
        self._weights = [function.weight for function in functions]
        self._changes = [function.rises_and_falls() for function in functions]
        self._correlations: dict[int, ByDistance] = {}
        self._sensitivities: dict[int, ByDistance] = {}
        self._restrictions: dict[tuple[int, int], Update] = {}
        live = [changes for changes, p in zip(self._changes, probabilities, strict=True) if p]
        self.signs: dict[int, str] = {}
        """The sign of each essential variable."""
        for variable, counts in enumerate(zip(*live, strict=True)):
            rises, falls = map(any, zip(*counts, strict=True))
            if rises or falls:
                self.signs[variable] = (
                    "dual" if rises and falls else "positive" if rises else "negative"
                )
        self.essential = sum(1 << variable for variable in self.signs)

    @cached_property
    def probability_on(self) -> Fraction:
        ones = sum(p * weight for p, weight in zip(self.probabilities, self._weights, strict=True))
        return Fraction(ones, 1 << self.width)

    @cached_property
    def structure(self) -> Structure | None:
        """The layers, or None for a mixture of rules."""
        return find_layers(self._weights[0], self._changes[0]) if len(self.functions) == 1 else None

    def copies(self, variable: int) -> bool:
        """Tell whether the next state is always just this variable."""
        return (
            self.signs == {variable: "positive"}
            and self.effects.by_variable[variable] == self.effects.denominator
        )

    def restrict(self, variable: int, value: int) -> Update:
        if (variable, value) not in self._restrictions:
            held = [function.restrict(variable, value) for function in self.functions]
            self._restrictions[variable, value] = Update(held, self.probabilities)
        return self._restrictions[variable, value]

    def correlation(self, other: Update, flippable: int) -> ByDistance:
        """Return the probability that this is ON in one copy and `other` is ON in the other."""
        if other is self and flippable in self._correlations:
            return self._correlations[flippable]
        result = combination(
            (p * q, ByDistance(tuple(f.pair_counts(g, flippable)), 1 << self.width))
            for p, f in zip(self.probabilities, self.functions, strict=True)
            for q, g in zip(other.probabilities, other.functions, strict=True)
        )
        if other is self:
            self._correlations[flippable] = result
        return result

    def sensitivities(self, flippable: int) -> ByDistance:
        """Return the probability that the copies differ, when only these variables can be flipped."""
        if flippable not in self._sensitivities:
            both = self.correlation(self, flippable)
            half, denominator = combination(
                [(self.probability_on, ByDistance.certain(both.n)), (-1, both)]
            )
            self._sensitivities[flippable] = ByDistance(
                tuple([2 * count for count in half]), denominator
            )
        return self._sensitivities[flippable]

    @cached_property
    def effects(self) -> Effects:
        if len(self.functions) == 1:
            flips = self._changes[0]
            return Effects(0, {v: 2 * sum(flips[v]) for v in self.signs}, 1 << self.width)
        unflipped = self.sensitivities(0)
        (noise,), denominator = unflipped
        by_variable = {v: self.sensitivities(1 << v) for v in self.signs}
        common = lcm(denominator, *(one.denominator for one in by_variable.values()))
        noise *= common // denominator
        extra = {
            v: one.numerators[1] * (common // one.denominator) - noise
            for v, one in by_variable.items()
        }
        return Effects(noise, extra, common)

    @cached_property
    def summary(self) -> Summary:
        noise, by_variable, denominator = self.effects
        sensitivities = self.sensitivities(self.essential)
        plain = sensitivities.plain()
        return Summary(
            probability_on=float(self.probability_on),
            activities=tuple([(noise + extra) / denominator for extra in by_variable.values()]),
            average_sensitivity=plain[1] if self.signs else 0.0,
            c_sensitivities=sensitivities.normalized(),
            plain_c_sensitivities=plain,
        )


class Effects(NamedTuple):
    """The chance that the copies differ with no flip, and what a flip of each variable adds.

    Without noise, what a flip adds is the variable's activity.
    """

    noise: int
    by_variable: dict[int, int]
    denominator: int


class Summary(NamedTuple):
    probability_on: float
    activities: tuple[float, ...]
    average_sensitivity: float
    c_sensitivities: tuple[float, ...]
    plain_c_sensitivities: tuple[float, ...]
