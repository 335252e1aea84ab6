"""Expected activities and c-sensitivities of families of functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import comb
from typing import Literal

from ..support.arguments import whole_number
from .counting import (
    EXACT_CORE_WIDTH,
    Means,
    count_of_depth,
    depth_means,
    mixed,
    random_table_means,
    sensitivities_from_activities,
)
from .layers import MAX_INPUTS, checked_layers, layer_activities

Number = Fraction | float
Over = Literal["parameters", "functions"]


@dataclass(frozen=True)
class Family:
    """Expectations over a family of functions of n inputs. They hold for no one function as such.

    The activities run from the most dominant variable to the least. The c-sensitivities, for
    c = 0..n, are normalized.
    """

    description: str
    expected_activities: tuple[Number, ...]
    expected_c_sensitivities: tuple[Number, ...]
    expected_sensitivity: Number
    expected_plain_c_sensitivities: tuple[Number, ...] = field(repr=False)

    @property
    def n(self) -> int:
        return len(self.expected_activities)


def _family(description: str, means: Means, exact: bool) -> Family:
    def numbers(values: Sequence[Fraction]) -> tuple[Number, ...]:
        return tuple(values) if exact else tuple(map(float, values))

    n, plain = len(means.activities), numbers(means.sensitivities)
    normalized = [value / comb(n, c) for c, value in enumerate(means.sensitivities)]
    return Family(description, numbers(means.activities), numbers(normalized), plain[1], plain)


def _from_activities(activities: list[Fraction]) -> Means:
    return Means(activities, sensitivities_from_activities(len(activities), activities))


def k_canalizing(n: int, k: int, over: Over = "parameters") -> Family:
    """Return the family of functions of depth at least k (Theorems 3.2 and 3.3).

    The paper's mean, `over="parameters"`, draws the canalized outputs and the remaining function
    uniformly for a fixed order of the variables. `over="functions"` counts each distinct function
    once. For k = 0 both take every function.

    Parameters
    ----------
    n : int
        The number of variables.
    k : int
        The least depth.
    over : {"parameters", "functions"}
        What the mean is uniform over.

    Returns
    -------
    Family

    Examples
    --------
    >>> [str(activity) for activity in k_canalizing(3, 2).expected_activities]
    ['1/2', '1/3', '1/6']
    """
    n = whole_number("n", n, 1, MAX_INPUTS)
    k = whole_number("k", k, 0, n)
    if over not in ("parameters", "functions"):
        raise ValueError(f"over must be 'parameters' or 'functions', not {over!r}")
    description = f"{k}-canalizing functions of {n} inputs, uniform over {over}"
    exact = n - k <= EXACT_CORE_WIDTH
    if not k:
        return _family(description, random_table_means(n), exact=True)
    if over == "functions":
        depths = range(k, n + 1) if exact else ()
        strata = [(count_of_depth(n, depth), depth_means(n, depth)) for depth in depths]
        return _family(description, mixed(strata) if exact else depth_means(n, k), exact)
    # One constant is excluded, which tilts the remaining function a little away from one half.
    tables = 2 ** (2 ** (n - k)) if exact else 0
    tilted = Fraction(tables // 2, tables - 1) if exact else Fraction(1, 2)
    activities = [Fraction(1, 2**j) for j in range(1, k)]
    activities += [tilted / 2 ** (k - 1), *[tilted / 2**k] * (n - k)]
    return _family(description, _from_activities(activities), exact)


def nested_canalizing(n: int, over: Over = "parameters") -> Family:
    """Return the family of nested canalizing functions (Corollary 3.4), which are the n-canalizing ones.

    Parameters
    ----------
    n : int
        The number of variables.
    over : {"parameters", "functions"}
        What the mean is uniform over.

    Returns
    -------
    Family

    Examples
    --------
    >>> [nested_canalizing(4, over).expected_sensitivity for over in ("parameters", "functions")]
    [Fraction(1, 1), Fraction(53, 46)]
    """
    return k_canalizing(n, n, over)


def exact_depth(n: int, depth: int) -> Family:
    """Return the family of non-constant functions of exactly this depth, each counted once.

    Parameters
    ----------
    n : int
        The number of variables.
    depth : int
        The canalizing depth.

    Returns
    -------
    Family

    Examples
    --------
    >>> exact_depth(3, 1).expected_sensitivity
    Fraction(7, 5)
    """
    n = whole_number("n", n, 1, MAX_INPUTS)
    depth = whole_number("the depth", depth, 0, n)
    description = f"functions of {n} inputs and depth {depth}, uniform over functions"
    return _family(description, depth_means(n, depth), n - depth <= EXACT_CORE_WIDTH)


def layered(n: int, layers: Sequence[int], v: int | None = None) -> Family:
    """Return the family with these layer sizes, whose core differs from the last output in v rows.

    This is Theorem 3.5. The activities in the layers hold for every such function. Those in the
    core are means over all cores with v such rows, canalizing ones included. Where the layers hold
    all n variables, v is 1 and may be left out.

    Parameters
    ----------
    n : int
        The number of variables.
    layers : sequence of int
        The layer sizes, the dominant first.
    v : int, optional

    Returns
    -------
    Family

    Examples
    --------
    >>> [str(activity) for activity in layered(4, [2], v=2).expected_activities]
    ['1/4', '1/4', '1/6', '1/6']
    """
    n = whole_number("n", n, 1, MAX_INPUTS)
    depth = sum(checked_layers(n, layers, has_core=True))
    rows = 2 ** (n - depth)
    if v is None and depth < n:
        raise ValueError(f"the core has {rows} rows, so v is needed, from 1 to {rows}")
    v = whole_number("v", 1 if v is None else v, 1, rows)
    sizes = checked_layers(n, layers, has_core=v < rows)
    activities = layer_activities(sizes, Fraction(v, rows))
    if depth < n:
        activities += [Fraction(v * (rows - v), 2 ** (n - 1) * (rows - 1))] * (n - depth)
    description = f"functions of {n} inputs with layers {sizes} and v = {v}"
    return _family(description, _from_activities(activities), exact=True)
