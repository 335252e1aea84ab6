"""The family from which a node's random rule is drawn, and its exact means."""

from __future__ import annotations

from fractions import Fraction
from math import comb
from typing import NamedTuple

from ..theory.counting import (
    count_of_depth,
    mean_over_weight,
    mean_sensitivity,
    non_canalizing_count,
)


class Family(NamedTuple):
    """What a random rule keeps of the model's, and how many of its regulators can be flipped."""

    n: int
    depth: int | None
    weight: int | None
    flippable: int
    allow_idle: bool


def expectations(family: Family) -> tuple[Fraction, Fraction]:
    """The mean exposure of a random rule, and its chance of being canalizing.

    An idle regulator changes neither sensitivity nor depth, and doubles the weight. So the rules
    with none follow by inclusion and exclusion over the idle ones.
    """
    n, depth, weight, flippable, allow_idle = family
    totals = [Fraction()] * 3
    for idle in range(1 if allow_idle else n + 1):
        if weight is None or weight % (1 << idle) == 0:
            part = _totals(n - idle, depth, None if weight is None else weight >> idle)
            totals = [
                a + (-1) ** idle * comb(n, idle) * b for a, b in zip(totals, part, strict=True)
            ]
    count, sensitivity, canalizing = totals
    return sensitivity / count * flippable / n, canalizing / count


def _totals(n: int, depth: int | None, weight: int | None) -> tuple[int, Fraction, int]:
    """Over all such tables: their number, their summed sensitivity, and the canalizing ones."""
    if depth is not None:
        count = count_of_depth(n, depth, weight) if n and depth <= n else 0
        mean = Fraction(mean_sensitivity(n, depth, weight) if count else 0)
        return count, count * mean, count * (depth > 0)
    if weight is not None:
        count = comb(2**n, weight)
        return count, count * mean_over_weight(n, weight), count - non_canalizing_count(n, weight)
    count = 2 ** (2**n)
    return count, Fraction(count * n, 2), count - count_of_depth(n, 0) - 2
