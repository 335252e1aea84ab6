"""Collective canalization: how far sets of inputs, rather than single ones, decide a function.

All the measures come from one array over the 3ⁿ subcubes, in which each input is 0, 1 or free.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .truth_table import TruthTable

MAX_WIDTH = 14
_FREE = 2


class CollectiveMeasures(NamedTuple):
    kset_proportions: tuple[float, ...]
    strength: float
    edge_effectiveness: tuple[float, ...]


def collective_measures(table: TruthTable) -> CollectiveMeasures:
    """Return the measures of a function that has at least one variable, and depends on them all."""
    n = table.width
    decided = _decided(table)
    fixed_inputs = np.zeros(1, np.uint8)
    for _ in range(n):
        fixed_inputs = np.concatenate([fixed_inputs + 1, fixed_inputs + 1, fixed_inputs])
    counts = np.bincount(fixed_inputs[decided], minlength=n + 1).tolist()
    proportions = tuple(count / (comb(n, k) << k) for k, count in enumerate(counts))
    scaled = [proportions[k] * 2**k / (2**k - 1) for k in range(1, n)]
    return CollectiveMeasures(
        proportions, sum(scaled) / (n - 1) if scaled else 1.0, _effectiveness(decided, n)
    )


def _decided(table: TruthTable) -> NDArray[np.bool_]:
    # Bit 0 says that the function is 0 somewhere in the subcube, and bit 1 that it is 1 somewhere.
    return np.asarray(
        _over_subcubes(table.to_array() + np.uint8(1), table.width, np.bitwise_or) != 3
    )


def _effectiveness(decided: NDArray[np.bool_], n: int) -> tuple[float, ...]:
    """Return each input's share of a state's prime implicants that need it, averaged over states."""
    prime, covering = _primes(decided, n)
    return _needing(prime, 1 / covering, n)


def layered_effectiveness(
    outputs: Sequence[int], core: TruthTable
) -> tuple[list[float], tuple[float, ...]]:
    """Return the effectiveness of each canalizing input and of each in the core, at any depth.

    `outputs` has the inputs' outputs, the dominant first. A prime implicant is one input at its
    canalizing value, or one of the core's, with all earlier inputs of the other output at theirs not.
    """
    prime, covering = _primes(_decided(core), core.width)
    values, shares, weights = core.to_array(), [0.0] * len(outputs), np.zeros(len(covering))
    for output in (0, 1):
        own, others = list[int](), list[int]()
        # So far no input of the other output has its canalizing value. The first that has it ends this.
        for place, one in enumerate(outputs):
            if one != output:
                _share_out(shares, own, others, 0.5 ** (len(others) + 1) * (1 - 0.5 ** len(own)), 0)
            (own if one == output else others).append(place)
        chances = np.array([comb(len(own), k) / 2 ** len(own) for k in range(len(own) + 1)])
        of_core, in_layers = covering * (values == output), np.arange(len(own) + 1)
        counts, of_state = np.unique(of_core, return_inverse=True)
        inverse = 0.5 ** len(others) * chances / np.maximum(counts[:, None] + in_layers, 1)
        each = inverse.sum(axis=1)[of_state]
        weights += each * (values == output)
        _share_out(
            shares, own, others, (inverse @ in_layers)[of_state].mean(), (each * of_core).mean()
        )
    return shares, _needing(prime, weights, core.width)


def _share_out(
    shares: list[float], own: Sequence[int], others: Sequence[int], of_inputs: float, of_core: float
) -> None:
    """Add the weights of the implicants of these inputs, which are all alike, and of the core's."""
    each = float(of_inputs) / max(len(own), 1)
    for place in own:
        shares[place] += each
    for place in others:
        shares[place] += each * (len(own) - bisect(own, place)) + float(of_core)


def _primes(decided: NDArray[np.bool_], n: int) -> tuple[NDArray[np.bool_], NDArray[np.int32]]:
    """Return which subcubes are prime implicants, and how many of them cover each state."""
    prime = decided.copy()
    for axis in range(n):
        _along(prime, axis)[:, :_FREE] &= ~_along(decided, axis)[:, _FREE:]
    covering = prime.astype(np.int32)
    for axis in range(n):
        split = covering.reshape(2**axis, 3, -1)
        covering = split[:, :_FREE] + split[:, _FREE:]
    return prime, covering.ravel()


def _needing(prime: NDArray[np.bool_], weights: NDArray[Any], n: int) -> tuple[float, ...]:
    """Return for each input the mean over states of their weights, times their implicants that need it."""
    primes = np.flatnonzero(prime)
    share = _over_subcubes(weights, n, np.add)[primes]
    return tuple(
        float(share[primes // 3 ** (n - 1 - axis) % 3 != _FREE].sum()) / 2**n for axis in range(n)
    )


def _along(subcubes: NDArray[Any], axis: int) -> NDArray[Any]:
    return subcubes.reshape(3**axis, 3, -1)


def _over_subcubes(by_state: NDArray[Any], n: int, join: np.ufunc) -> NDArray[Any]:
    """Join the values of the states within each subcube."""
    values = by_state
    for axis in reversed(range(n)):
        halves = values.reshape(2**axis, 2, -1)
        values = np.concatenate([halves, join(halves[:, :1], halves[:, 1:])], axis=1)
    return values.ravel()
