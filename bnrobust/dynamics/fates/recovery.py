"""How robust a fate is: where a cell that has settled ends, after one node is flipped."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..estimates import UNSEEN_EVENTS, Bounded, Floats, Value, probability, share_of_runs
from ..markov_chain import MAX_CELLS, Budget
from ..method import NotExact
from ..native.network import name_states
from ..options import FateOptions
from ..states import WeightedStates
from .arrivals import ANY_OTHER, UNKNOWN, Arrivals
from .exact import EXACT_BUDGET, core_chain, name_of_set
from .experiment import Experiment
from .likeliest import Group, Listed, Unlisted
from .sampled import affordable_runs, ends_from

_BUDGET, _LEAST_BUDGET = 2 * EXACT_BUDGET, 2**16
_BUDGET_BESIDE_ESTIMATES = 2**21
"""Where the start is too wide to list, most flips are as well."""
_STREAM = 100
_EVENTS, _MOST_RUNS, _FEWEST_RUNS_A_FLIP = 20_000_000, 10_000, 4

Tips = list[tuple[int, int | None, Bounded, int | None]]
"""The flipped row, the place of the attractor that it leads to, the probability, and its group."""


class Destinations(NamedTuple):
    """A column for each listed attractor, for the rest of each group, any other, and unsettled runs."""

    listed: Sequence[Listed]
    groups: Sequence[Group]

    @property
    def width(self) -> int:
        return len(self.listed) + len(self.groups) + 2

    def known(self) -> Iterator[tuple[int, Listed | Unlisted]]:
        """Each with its column."""
        yield from enumerate(self.listed)
        for column, group in enumerate(self.groups, start=len(self.listed)):
            yield from ((column, one) for one in group.within_reach)

    def place_and_group(self, column: int) -> tuple[int | None, int | None]:
        if column < len(self.listed):
            own = (number for number, group in enumerate(self.groups) if column in group.members)
            return column, next(own, None)
        return None, None if column == self.width + ANY_OTHER else column - len(self.listed)


class Recovery(NamedTuple):
    place: int
    flipped: Sequence[int]
    table: Floats
    """By flipped row, the chance of each of the `Destinations`."""
    runs: int = 0
    """For each row, or 0 if the table is exact."""

    def over(self, rows: Collection[int]) -> Bounded | None:
        """For a flip of any of these rows. One that is not in the table always recovers."""
        if not rows:
            return None
        table = self.table[np.array([row in rows for row in self.flipped], bool)]
        back, error = table[:, self.place], 0.0
        value = float(back.sum() + len(rows) - len(back)) / len(rows)
        if self.runs:
            spread = sqrt(max(float((back * (1 - back)).sum()), 0) / (self.runs - 1)) / len(rows)
            error = max(spread, UNSEEN_EVENTS / (self.runs * len(rows)))
        return probability(
            Bounded(value, error, lower=value, upper=value + table[:, UNKNOWN].sum() / len(rows))
        )

    def tips(self, destinations: Destinations) -> Tips:
        table, runs = self.table, self.runs
        tips: Tips = []
        for number, to in zip(*np.nonzero(table[:, :UNKNOWN]), strict=True):
            if to != self.place:
                chance = table[number, to]
                own = (
                    share_of_runs(round(chance * runs), runs, table[number, UNKNOWN] * runs)
                    if runs
                    else Value(chance)
                )
                place, group = destinations.place_and_group(int(to))
                tips.append((self.flipped[number], place, probability(own), group))
        return sorted(tips, key=lambda tip: -round(tip[2].value, 12))


def recoveries(
    experiment: Experiment,
    destinations: Destinations,
    flippable: Sequence[int],
    options: FateOptions,
    is_exact: bool,
) -> Iterator[Recovery | None]:
    """Exact where the budget allows. Otherwise simulated, or None if the method is "exact"."""
    core, listed = set(experiment.kinetics.core), destinations.listed
    # A node behind all feedback comes back, and takes no other with it for good.
    flipped = [row for row in flippable if row in core]
    budget = Budget(
        _BUDGET if is_exact else _BUDGET_BESIDE_ESTIMATES if options.method == "auto" else 0
    )
    runs = cache(
        lambda: options.runs or affordable_runs(experiment, _EVENTS // len(listed), _MOST_RUNS, 1)
    )
    on_core = [None if one.is_sampled else _on_core(experiment, one.members) for one in listed]
    places = {name_of_set(own.states): place for place, own in enumerate(on_core) if own}
    columns = {
        name_of_set(_on_core(experiment, one.members).states): column
        for column, one in destinations.known()
        if column >= len(listed) and not one.is_sampled
    } | places
    known = [one for _, one in destinations.known()]
    arrivals = cache(lambda: Arrivals(experiment, known, options.seed))
    for place, own in enumerate(on_core):
        found = None if flipped else Recovery(place, [], np.zeros((0, destinations.width)))
        part = budget.share(min(EXACT_BUDGET, budget.left // 2))
        if not found and own and len(places) == len(listed) and part.left > _LEAST_BUDGET:
            with suppress(NotExact):
                table = _exact_table(experiment, own, flipped, columns, destinations.width, part)
                found = Recovery(place, flipped, table)
        budget.settle(part)
        if not found and options.method != "exact":
            each = max(runs() // len(flipped), _FEWEST_RUNS_A_FLIP)
            table = _sampled_table(
                experiment, destinations, arrivals(), place, flipped, each, options.seed
            )
            found = Recovery(place, flipped, table, each)
        yield found


def _on_core(experiment: Experiment, members: WeightedStates) -> WeightedStates:
    states = members.states.copy()
    states[:, experiment.kinetics.downstream] = 0
    _, firsts, of_state = np.unique(name_states(states), return_index=True, return_inverse=True)
    return WeightedStates(states[firsts], np.bincount(of_state, members.weights).astype(float))


def _exact_table(
    experiment: Experiment,
    own: WeightedStates,
    flipped: Sequence[int],
    columns: dict[int, int],
    width: int,
    budget: Budget,
) -> Floats:
    table, count = np.zeros((len(flipped), width)), len(own.weights)
    at_a_time = max(min(budget.most_states * 8, MAX_CELLS // experiment.rows) // count, 1)
    for first in range(0, len(flipped), at_a_time):
        rows = flipped[first : first + at_a_time]
        sources = np.tile(own.states, (len(rows), 1))
        sources[np.arange(len(sources)), np.repeat(rows, count)] ^= 1
        chain = core_chain(experiment, sources, budget)
        reached = [columns.get(name, width + ANY_OTHER) for name in chain.names().tolist()]
        for number, numbers in enumerate(chain.sources.reshape(len(rows), count), start=first):
            table[number] = np.bincount(reached, chain.basin_shares(numbers, own.weights), width)
    table /= table.sum(axis=1, keepdims=True)
    return table


def _sampled_table(
    experiment: Experiment,
    destinations: Destinations,
    arrivals: Arrivals,
    place: int,
    flipped: Sequence[int],
    each: int,
    seed: int,
) -> Floats:
    listed = destinations.listed
    states, weights = listed[place].members
    random = np.random.default_rng([seed, _STREAM, place])
    sources = states[random.choice(len(weights), each * len(flipped), p=weights)]
    sources[np.arange(len(sources)), np.tile(flipped, each)] ^= 1
    columns, reached = [*(column for column, _ in destinations.known()), ANY_OTHER, UNKNOWN], []
    at_a_time = max(MAX_CELLS // 8 // len(experiment.network.roots), 1)
    for first in range(0, len(sources), at_a_time):
        stream = _STREAM + place + len(listed) * first
        ends = ends_from(experiment, sources[first : first + at_a_time], seed, stream)
        reached.append(np.array(columns)[arrivals.of(ends, stream)])
    table = np.zeros((len(flipped), destinations.width))
    np.add.at(table, (np.tile(np.arange(len(flipped)), each), np.concatenate(reached)), 1 / each)
    return table
