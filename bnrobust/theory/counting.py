"""Count functions by depth and weight, and find the true means that the paper had to sample.

All functions together are easy to average over. Taking away the canalizing ones, whose cores are
smaller non-canalizing functions, leaves the non-canalizing ones.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate
from math import comb, factorial, perm, prod
from typing import NamedTuple

from ..support.arguments import whole_number
from .layers import MAX_COUNTED_INPUTS, MAX_INPUTS, layer_activities, shape_of

EXACT_CORE_WIDTH = 13
_COUNT_BITS = 2**20
_HALF = Fraction(1, 2)


class Means(NamedTuple):
    """A family's mean activities, most dominant variable first, and mean plain c-sensitivities."""

    activities: list[Fraction]
    sensitivities: list[Fraction]


def non_canalizing_count(n: int, weight: int) -> int:
    """Count the functions of n inputs with this Hamming weight that are neither canalizing nor constant.

    The count is by inclusion and exclusion over the half-cubes on which the function is constant.

    Parameters
    ----------
    n : int
        The number of variables.
    weight : int
        The Hamming weight: how many rows of the truth table give 1.

    Returns
    -------
    int

    Examples
    --------
    >>> [non_canalizing_count(3, weight) for weight in range(9)]
    [0, 0, 4, 32, 64, 32, 4, 0, 0]
    """
    n = whole_number("n", n, 0, MAX_COUNTED_INPUTS)
    return _non_canalizing(n, whole_number("the weight", weight, 0, 1 << n))


@lru_cache(maxsize=4096)
def _non_canalizing(n: int, weight: int) -> int:
    rows = 1 << n
    if weight in (0, rows):
        return 0
    _check_countable(n, min(weight, rows - weight))
    within_a_half = sum(
        (1 if j % 2 else -1)
        * comb(n, j)
        * (1 << j)
        * (comb(rows >> j, weight) + comb(rows >> j, rows - weight))
        for j in range(1, n + 1)
    )
    # A literal has both its 1s and its 0s within a half, and was taken away twice.
    return comb(rows, weight) - within_a_half + 2 * n * (2 * weight == rows)


def _check_countable(n: int, rows_chosen: int) -> None:
    if min(2**n, n * rows_chosen) > _COUNT_BITS:
        raise ValueError(f"the count would pass the limit of {_COUNT_BITS:,} binary digits")


@cache
def ordered_partitions(k: int) -> tuple[int, ...]:
    """Count the ways of dealing 0..k variables into layers."""
    whole_number("the depth", k, 0, MAX_INPUTS)
    counts = [1]
    for size in range(1, k + 1):
        counts.append(sum(comb(size, first) * counts[size - first] for first in range(1, size + 1)))
    return tuple(counts)


def count_with_core(n: int, depth: int) -> int:
    """Count the functions of exactly this depth whose core is not constant."""
    cores = _core_count(n - depth)
    return (
        comb(n, depth) * ordered_partitions(depth)[depth] * (2 << depth) * cores if depth else cores
    )


def count_without_core(n: int, depth: int) -> int:
    """Count the functions that are nested canalizing in `depth` variables and ignore the others."""
    if depth < 2:
        return 2 * n * depth
    partitions = ordered_partitions(depth)
    return comb(n, depth) * (partitions[depth] - depth * partitions[depth - 1]) * (2 << depth)


def function_count(n: int, depth: int, weight: int | None = None) -> int:
    """Count the non-constant functions of n inputs with exactly this depth, and this weight if given.

    Parameters
    ----------
    n : int
        The number of variables.
    depth : int
        The canalizing depth.
    weight : int, optional
        The Hamming weight: how many rows of the truth table give 1.

    Returns
    -------
    int

    Examples
    --------
    >>> function_count(4, 4)
    736
    """
    n = whole_number("n", n, 1, MAX_COUNTED_INPUTS)
    depth = whole_number("the depth", depth, 0, n)
    if weight is not None:
        weight = whole_number("the weight", weight, 0, 1 << n)
    return count_of_depth(n, depth, weight)


def count_of_depth(n: int, depth: int, weight: int | None = None) -> int:
    if weight is None:
        return count_with_core(n, depth) + count_without_core(n, depth)
    shape = shape_of(n, depth, weight)
    if shape is None:
        return 0
    cores = 1 if shape.core_weight is None else _non_canalizing(n - depth, shape.core_weight)
    return perm(n, depth) // prod(map(factorial, shape.layers)) * (1 << depth) * cores


@cache
def _core_count(n: int) -> int:
    _check_countable(n, 2**n)
    return (1 << (1 << n)) - 2 - sum(count_of_depth(n, depth) for depth in range(1, n + 1))


def mean_sensitivity(n: int, depth: int, weight: int | None = None) -> Fraction | float:
    """Return the mean average sensitivity of non-constant functions of n inputs and exactly this depth.

    Each distinct function counts once, and may have inessential variables. With `weight`, only
    the functions of that Hamming weight count.

    Parameters
    ----------
    n : int
        The number of variables.
    depth : int
        The canalizing depth.
    weight : int, optional
        The Hamming weight: how many rows of the truth table give 1.

    Returns
    -------
    Fraction or float

    Examples
    --------
    >>> mean_sensitivity(4, 4), mean_sensitivity(3, 0)
    (Fraction(53, 46), Fraction(123, 68))
    """
    n = whole_number("n", n, 1, MAX_INPUTS)
    depth = whole_number("the depth", depth, 0, n)
    if weight is None:
        mean = sum(depth_means(n, depth).activities, Fraction())
    else:
        weight = whole_number("the weight", weight, 0, 1 << n)
        if not count_of_depth(n, depth, weight):
            raise ValueError(f"no function of {n} inputs has depth {depth} and weight {weight}")
        mean = _mean_of_weight(n, depth, weight)
    return mean if n - depth <= EXACT_CORE_WIDTH else float(mean)


def mean_over_weight(n: int, weight: int) -> Fraction:
    """Return the mean average sensitivity of all tables with this weight."""
    return Fraction(2 * n * weight * (2**n - weight), 2**n * (2**n - 1)) if n else Fraction()


@lru_cache(maxsize=4096)
def _mean_of_weight(n: int, depth: int, weight: int) -> Fraction:
    """Return the mean average sensitivity of the functions with this depth and weight."""
    shape = shape_of(n, depth, weight)
    assert shape is not None
    if not depth:
        deeper = ((k, count_of_depth(n, k, weight)) for k in range(1, n + 1))
        total = comb(2**n, weight) * mean_over_weight(n, weight)
        total -= sum(count * _mean_of_weight(n, k, weight) for k, count in deeper if count)
        return total / _non_canalizing(n, weight)
    if shape.core_weight is None:
        return sum(layer_activities(shape.layers, Fraction(1)), Fraction())
    core_on = Fraction(shape.core_weight, 2 ** (n - depth))
    last_output = (shape.first_output + len(shape.layers) - 1) % 2
    in_layers = sum(
        layer_activities(shape.layers, 1 - core_on if last_output else core_on), Fraction()
    )
    return in_layers + _mean_of_weight(n - depth, 0, shape.core_weight) / (1 << depth)


@lru_cache(maxsize=256)
def depth_means(n: int, depth: int) -> Means:
    """Return the means over functions of exactly this depth.

    Past EXACT_CORE_WIDTH the core is taken to be any function. The canalizing share that this
    lets in is below 2^-8000, and the caller rounds to floats.
    """
    free = n - depth
    if not depth and n < 2:
        raise ValueError(f"no function of {n} input is non-canalizing without being constant")
    if free > EXACT_CORE_WIDTH:
        return _under_layers(_mean_layer_activities(depth, has_core=True), random_table_means(free))
    if not depth:
        strata = [(-count_of_depth(n, k), depth_means(n, k)) for k in range(1, n + 1)]
        sensitivities = mixed(
            [(2 ** (2**n), random_table_means(n)), (-2, _constant_means(n)), *strata]
        ).sensitivities
        return Means([sensitivities[1] / n] * n, sensitivities)
    without = _under_layers(_mean_layer_activities(depth, has_core=False), _constant_means(free))
    if free < 2:
        return without
    with_core = _under_layers(_mean_layer_activities(depth, has_core=True), depth_means(free, 0))
    return mixed([(count_with_core(n, depth), with_core), (count_without_core(n, depth), without)])


def random_table_means(n: int) -> Means:
    return Means([_HALF] * n, [Fraction(comb(n, c) if c else 0, 2) for c in range(n + 1)])


def _constant_means(n: int) -> Means:
    return Means([Fraction()] * n, [Fraction()] * (n + 1))


def mixed(parts: list[tuple[int, Means]]) -> Means:
    """Return the means of several families together, given their sizes. A negative size takes one away."""
    total = sum(size for size, _ in parts)

    def mean(rows: list[list[Fraction]]) -> list[Fraction]:
        return [
            sum((size * value for (size, _), value in zip(parts, column, strict=True)), Fraction())
            / total
            for column in zip(*rows, strict=True)
        ]

    return Means(mean([m.activities for _, m in parts]), mean([m.sensitivities for _, m in parts]))


def sensitivities_from_activities(n: int, activities: list[Fraction]) -> list[Fraction]:
    """Apply Theorem 3.3, by which a set of flips acts as its most dominant variable does."""
    return [Fraction()] + [
        sum((comb(n - j, c - 1) * activity for j, activity in enumerate(activities, 1)), Fraction())
        for c in range(1, n + 1)
    ]


def _under_layers(activities: list[Fraction], core: Means) -> Means:
    depth, reach = len(activities), Fraction(1, 2 ** len(activities))
    sensitivities = sensitivities_from_activities(depth + len(core.activities), activities)
    for c, value in enumerate(core.sensitivities):
        sensitivities[c] += reach * value
    return Means(activities + [reach * value for value in core.activities], sensitivities)


def _mean_layer_activities(depth: int, has_core: bool) -> list[Fraction]:
    """Return the mean activity of each rank, over all the ways of dealing the variables into layers."""
    if depth == 1 and not has_core:
        return [Fraction(1)]
    # For the last m variables: the ways to deal them, and summed over those ways, the chance that
    # they and the core do not give the output of the layer before, scaled by 2^(m + 1).
    ways, differs = [1], [1 if has_core else 2]
    for m in range(1, depth + 1):
        firsts = [j for j in range(1, m + 1) if has_core or m > 1]
        ways.append(sum(comb(m, j) * ways[m - j] for j in firsts))
        differs.append((ways[m] << m + 1) - sum(comb(m, j) * differs[m - j] for j in firsts))
    before = ordered_partitions(depth)
    steps = [0] * (depth + 1)
    for start in range(depth):
        for end in range(start + 1, depth + 1):
            if has_core or start < depth - 1:
                total = comb(depth, end) * comb(end, start) * before[start] * differs[depth - end]
                steps[start] += total
                steps[end] -= total
    return [Fraction(total, ways[depth] << depth) for total in accumulate(steps[:-1])]


def proper_count(n: int) -> int:
    """Return how many functions depend on all of n variables."""
    return sum((-1) ** idle * comb(n, idle) << (1 << n - idle) for idle in range(n + 1))
