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
from ..native.runs import UNSETTLED
from ..options import FateOptions
from ..states import WeightedStates
from .exact import EXACT_BUDGET, core_chain, name_of_set
from .experiment import Experiment
from .likeliest import Listed
from .sampled import affordable_runs, ends_from

_BUDGET, _LEAST_BUDGET = 2 * EXACT_BUDGET, 2**16
_BUDGET_BESIDE_ESTIMATES = 2**21
"""Where the start is too wide to list, most flips are as well."""
_STREAM = 100
_EVENTS, _MOST_RUNS, _FEWEST_RUNS_A_FLIP = 20_000_000, 10_000, 4

Tips = list[tuple[int, int | None, Bounded]]
"""The flipped row, the place of the attractor that it leads to, and the probability."""


class Recovery(NamedTuple):
    place: int
    flipped: Sequence[int]
    table: Floats
    """By flipped row, the chance of each listed attractor, of any other, and of an unsettled run."""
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
            Bounded(value, error, lower=value, upper=value + table[:, -1].sum() / len(rows))
        )

    def tips(self) -> Tips:
        table, runs = self.table, self.runs
        tips: Tips = []
        for number, to in zip(*np.nonzero(table[:, :-1]), strict=True):
            if to != self.place:
                chance = table[number, to]
                own = (
                    share_of_runs(round(chance * runs), runs, table[number, -1] * runs)
                    if runs
                    else Value(chance)
                )
                tips.append(
                    (
                        self.flipped[number],
                        int(to) if to < table.shape[1] - 2 else None,
                        probability(own),
                    )
                )
        return sorted(tips, key=lambda tip: -round(tip[2].value, 12))


def recoveries(
    experiment: Experiment,
    listed: Sequence[Listed],
    flippable: Sequence[int],
    options: FateOptions,
    is_exact: bool,
) -> Iterator[Recovery | None]:
    """Exact where the budget allows. Otherwise simulated, or None if the method is "exact"."""
    core = set(experiment.kinetics.core)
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
    for place, own in enumerate(on_core):
        found = None if flipped else Recovery(place, [], np.zeros((0, len(listed) + 2)))
        part = budget.share(min(EXACT_BUDGET, budget.left // 2))
        if not found and own and len(places) == len(listed) and part.left > _LEAST_BUDGET:
            with suppress(NotExact):
                found = Recovery(
                    place, flipped, _exact_table(experiment, own, flipped, places, part)
                )
        budget.settle(part)
        if not found and options.method != "exact":
            each = max(runs() // len(flipped), _FEWEST_RUNS_A_FLIP)
            found = Recovery(
                place,
                flipped,
                _sampled_table(experiment, listed, place, flipped, each, options.seed),
                each,
            )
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
    places: dict[int, int],
    budget: Budget,
) -> Floats:
    table, count = np.zeros((len(flipped), len(places) + 2)), len(own.weights)
    at_a_time = max(min(budget.most_states * 8, MAX_CELLS // experiment.rows) // count, 1)
    for first in range(0, len(flipped), at_a_time):
        rows = flipped[first : first + at_a_time]
        sources = np.tile(own.states, (len(rows), 1))
        sources[np.arange(len(sources)), np.repeat(rows, count)] ^= 1
        chain = core_chain(experiment, sources, budget)
        reached = [places.get(name, len(places)) for name in chain.names().tolist()]
        for number, numbers in enumerate(chain.sources.reshape(len(rows), count), start=first):
            table[number] = np.bincount(
                reached, chain.basin_shares(numbers, own.weights), len(places) + 2
            )
    table /= table.sum(axis=1, keepdims=True)
    return table


def _sampled_table(
    experiment: Experiment,
    listed: Sequence[Listed],
    place: int,
    flipped: Sequence[int],
    each: int,
    seed: int,
) -> Floats:
    states, weights = listed[place].members
    random = np.random.default_rng([seed, _STREAM, place])
    sources = states[random.choice(len(weights), each * len(flipped), p=weights)]
    sources[np.arange(len(sources)), np.tile(flipped, each)] ^= 1
    names, kinds = [], []
    for first in range(
        0, len(sources), at_a_time := max(MAX_CELLS // 8 // len(experiment.network.roots), 1)
    ):
        stream = _STREAM + place + len(listed) * first
        ends = ends_from(experiment, sources[first : first + at_a_time], seed, stream)
        names += ends.names.tolist()
        kinds += ends.kinds.tolist()
    places, table = _places_by_name(experiment, listed), np.zeros((len(flipped), len(listed) + 2))
    reached = [
        len(listed) + 1 if kind == UNSETTLED else places.get(name, len(listed))
        for name, kind in zip(names, kinds, strict=True)
    ]
    np.add.at(table, (np.tile(np.arange(len(flipped)), each), np.array(reached)), 1 / each)
    return table


def _places_by_name(experiment: Experiment, listed: Sequence[Listed]) -> dict[int, int]:
    """A run names its end by the attractor's states, or by its minimal trap space."""
    firsts = np.array([one.members.states[0] for one in listed])
    spaces = name_states(
        np.ascontiguousarray(experiment.trap_spaces(firsts)[:, : experiment.rows])
    ).tolist()
    # Where two share a trap space, a run that ends there is as good as unsettled.
    places = {
        name: place if spaces.count(name) == 1 else len(listed) + 1
        for place, name in enumerate(spaces)
    }
    return places | {
        name_of_set(one.members.states): k for k, one in enumerate(listed) if not one.is_sampled
    }
