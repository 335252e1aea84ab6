"""The usual order of events in a cyclic attractor, solved exactly on its Markov chain.

A round is counted from a rise of median frequency. Of two events, the earlier is the one that more
often comes first after that. Events that are under half as frequent are no part of a usual round.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cmp_to_key
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...events import Event, events_along
from ...markov_chain import Budget, MarkovChain
from ...states import WeightedStates
from .. import limits
from ..setup.process import MarkovProcess

_DIGITS = 9


class UsualOrder(NamedTuple):
    events: tuple[Event, ...] | None = None
    share: float | None = None
    """The chance that the rises come in just this order."""
    in_every_round: bool = True
    """Whether each of them is sure to come before the first event comes again."""


def usual_order(
    process: MarkovProcess, members: WeightedStates, row_of: Mapping[str, int], budget: Budget
) -> UsualOrder:
    """Return the order of an attractor's events, or none if that passes the budget."""
    if len(members.weights) == 1:
        return UsualOrder(())
    with budget.attempt(limits.BUDGET_AN_ORDER) as part:
        if len(members.weights) <= limits.MOST_ORDERED_STATES:
            chain = MarkovChain(process.network, range(process.rows), members.states, part)
            return _order_in(chain, members.weights, row_of)
    return UsualOrder()


def _order_in(chain: MarkovChain, weights: Floats, row_of: Mapping[str, int]) -> UsualOrder:
    """Order the events of a chain that is one attractor, with these shares of time."""
    nodes, states = list(row_of), chain.all_states()[:, list(row_of.values())]
    tails, heads, rates = chain.edges()
    if len(tails) == len(states):
        path = [int(np.lexsort(states.T)[0])]
        while len(path) < len(states):
            path.append(heads[path[-1]])
        events = events_along(states[path], nodes)
        return UsualOrder(events, 1.0 if events else None)
    varying = np.flatnonzero(np.ptp(states, axis=0))
    if len(varying) > limits.MOST_ORDERED_NODES:
        return UsualOrder()
    before, after = states[:, varying][tails], states[:, varying][heads]
    # By edge, whether it has each event: the rises, and then the falls.
    has = np.hstack([after > before, after < before])
    flux = np.bincount(chain.sources, weights)[tails] * (rates / rates.max())
    if not (totals := flux @ has).any():
        return UsualOrder()
    frequencies = totals / totals.max()
    first = int(
        np.argsort(-frequencies[: len(varying)].round(_DIGITS), kind="stable")[
            (len(varying) - 1) // 2
        ]
    )
    first = int(np.flatnonzero(np.isclose(frequencies, frequencies[first], 1e-9, 0))[0])
    if not frequencies[first]:
        return UsualOrder()
    start = np.bincount(heads, flux * has[:, first], len(states)) / (flux @ has[:, first])

    @cache
    def gap(a: int, b: int) -> tuple[float, float]:
        """Return the chances that each of two events comes no later than the other."""
        stops = chain.first_stops(start, has[:, a] | has[:, b])
        return min(float(stops @ has[:, a]), 1.0), min(float(stops @ has[:, b]), 1.0)

    def chance(a: int, b: int) -> float:
        return gap(min(a, b), max(a, b))[a > b]

    def compared(a: int, b: int) -> int:
        return int(np.sign(round(chance(b, a) - chance(a, b), _DIGITS)))

    usual = np.flatnonzero(2 * frequencies >= frequencies[first] * (1 - 1e-9)).tolist()
    order = [first, *sorted((one for one in usual if one != first), key=cmp_to_key(compared))]
    shares = [1.0, 1.0, *(chance(a, b) for a, b in pairwise(order[1:]))]
    events = tuple(
        Event(step, nodes[varying[one % len(varying)]], one < len(varying), share)
        for step, (one, share) in enumerate(zip(order, shares, strict=False), start=1)
    )
    rises = [one for one in order[1:] if one < len(varying)]
    # Where no other node rises in most rounds, the first one's rises are no cycle of the whole.
    in_a_round = [round(chance(one, first), _DIGITS) for one in rises]
    if len(varying) > 1 and max(in_a_round, default=0) <= 0.5:
        return UsualOrder()
    is_sure = min(in_a_round, default=1) == 1 and len(rises) + 1 == len(varying)
    return UsualOrder(events, _chance_in_turn(chain, start, has[:, rises]), is_sure)


def _chance_in_turn(chain: MarkovChain, start: Floats, has: NDArray[np.bool_]) -> float:
    """Return the chance that each of these events first happens no earlier than the one before it."""
    heads, count = chain.edges()[1], has.shape[1]
    # By how many of them have happened, the mass in each state.
    masses = np.zeros((count + 1, len(start)))
    masses[0] = start
    for seen in range(count):
        new = has[:, seen:].sum(axis=1)
        is_in_turn = has[:, seen:].cumprod(axis=1).sum(axis=1) == new
        stops = chain.first_stops(masses[seen], new > 0)
        np.add.at(masses, (seen + new, heads), stops * is_in_turn)
    return min(float(masses[-1].sum()), 1.0)
