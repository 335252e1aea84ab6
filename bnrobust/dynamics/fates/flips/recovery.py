"""How robust a fate is: where a cell that has settled ends, after one node is flipped."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from math import fsum, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import BATCHES, UNSEEN_EVENTS, Bounded, Floats, Value, probability, share_of_runs
from ...markov_chain import MAX_CELLS, Budget
from ...native.network import hash_states
from ...options import FateOptions
from ...states import States, WeightedStates
from ...streams import Stream
from .. import limits
from ..attractors.likeliest import Group, Listed, Unlisted
from ..probabilities.exact import core_chain, hash_of_set
from ..probabilities.run_counts import affordable_runs
from ..probabilities.sampled import ends_from
from ..setup.process import MarkovProcess
from .arrivals import ANY_OTHER, UNKNOWN, Arrivals

Tips = list[tuple[int, int | None, Bounded, int | None]]
"""The flipped row, the place of the attractor that it leads to, the probability, and its group."""
_Met = dict[int, tuple[States, dict[int, float]]]
"""By hash of an attractor, one of its states and its chance after each flip."""


class Destinations(NamedTuple):
    """A column for each listed attractor, for the rest of each group, any other, and unsettled runs."""

    listed: Sequence[Listed]
    groups: Sequence[Group]

    @property
    def width(self) -> int:
        return len(self.listed) + len(self.groups) + 2

    def known(self) -> Iterator[tuple[int, Listed | Unlisted]]:
        """Yield each attractor that is known, with its column."""
        yield from enumerate(self.listed)
        for column, group in enumerate(self.groups, start=len(self.listed)):
            yield from ((column, one) for one in group.within_reach)

    def place_and_group(self, column: int) -> tuple[int | None, int | None]:
        if column < len(self.listed):
            own = (number for number, group in enumerate(self.groups) if column in group.members)
            return column, next(own, None)
        return None, None if column == self.width + ANY_OTHER else column - len(self.listed)


class Flip(NamedTuple):
    """A flip of one row, and by state of an attractor the chance that its species moves so."""

    row: int
    chances: Floats | None
    """None for a Boolean node, which flips in every state."""


def flips_in(states: States, species: Sequence[tuple[int, ...]]) -> Iterator[Flip]:
    """Yield the flips that move a species to a neighbouring level, each neighbour alike."""
    for rows in species:
        if len(rows) == 1:
            yield Flip(rows[0], None)
            continue
        levels = states[:, rows].sum(axis=1)
        neighbours = np.where((levels > 0) & (levels < len(rows)), 2, 1)
        for place, row in enumerate(rows):
            if (chances := np.isin(levels, (place, place + 1)) / neighbours).any():
                yield Flip(row, chances)


def _weights_before(flip: Flip, weights: Floats) -> Floats:
    """Return the distribution of the attractor's state, given that this is the flip."""
    return weights if flip.chances is None else weights * flip.chances / (weights @ flip.chances)


class FurtherAttractors(NamedTuple):
    """The attractors that flips lead to, beyond the first so many that are `listed`."""

    listed: int
    states: States
    """One for each of the likeliest."""
    chances: Floats
    """By flipped row, the chance of each of those."""
    others: Floats
    """By flipped row, the chance of all others."""

    @classmethod
    def of(cls, listed: int, flips: int, met: _Met) -> FurtherAttractors:
        every = sorted(met.values(), key=lambda one: -round(sum(one[1].values()), 12))
        kept = every[: limits.MOST_FURTHER_MET]
        chances = np.zeros((flips, len(kept) + 1))
        for place, (_, own) in enumerate(every):
            chances[list(own), min(place, len(kept))] += list(own.values())
        return cls(listed, np.array([state for state, _ in kept]), chances[:, :-1], chances[:, -1])


class Recovery(NamedTuple):
    place: int
    weights: Mapping[int, float]
    """For each row that can flip, the chance of that flip once its species is drawn."""
    flipped: Sequence[int]
    """The rows in the table. A flip of any other always recovers."""
    table: Floats
    """By flipped row, the chance of each of the `Destinations`."""
    further: FurtherAttractors
    runs: int = 0
    """For each row, or 0 if the table is exact."""
    tried: float = 1.0
    """The share of the flips that are in the table, of those that may fail to recover."""

    def over(self, rows: Collection[int]) -> Bounded | None:
        """Return the chance of coming back after a flip of any of these rows."""
        if not (total := fsum(self.weights.get(row, 0) for row in rows)):
            return None
        weights = np.array([self.weights[row] * (row in rows) for row in self.flipped])
        back, error, weights = self.table[:, self.place], 0.0, weights / self.tried
        value = float(weights @ back + total - fsum(weights)) / total
        if self.tried < 1:
            spread = float((weights * (1 - back)).std(ddof=1)) * sqrt(len(back))
            error = max(spread, UNSEEN_EVENTS / self.tried) / total
        elif self.runs:
            variance = max(float(weights**2 @ (back * (1 - back))), 0) / (self.runs - 1)
            error = max(sqrt(variance), UNSEEN_EVENTS / self.runs) / total
        unknown = float(weights @ self.table[:, UNKNOWN]) / total
        return probability(Bounded(value, error, lower=value, upper=value + unknown))

    def leaving(self) -> float:
        """Return the sum over the species of the chance that a flip is seen to lead elsewhere."""
        away = np.delete(self.table[:, :UNKNOWN], self.place, axis=1).sum(axis=1)
        return float(away @ [self.weights[row] for row in self.flipped]) / self.tried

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
    process: MarkovProcess,
    destinations: Destinations,
    options: FateOptions,
    is_exact: bool,
    first: int = 0,
    effort: float = 1.0,
) -> Iterator[Recovery | None]:
    """Yield each listed attractor's recovery: exact where the budget allows, and else simulated.

    With the method "exact" it is then None. Those before the `first` are left out, and the others
    get the share `effort` of the usual work.
    """
    core, listed = set(process.kinetics.core), destinations.listed
    beside_estimates = limits.RECOVERY_BUDGET_BESIDE_ESTIMATES if options.method == "auto" else 0
    budget = Budget(int(effort * (limits.RECOVERY_BUDGET if is_exact else beside_estimates)))
    events = int(effort * limits.RECOVERY_EVENTS) // max(len(listed) - first, 1)
    runs = cache(
        lambda: options.runs or affordable_runs(process, events, limits.MOST_RECOVERY_RUNS, 1)
    )
    columns = {
        hash_of_set(_on_core(process, one.members.states)[0]): column
        for column, one in reversed(list(destinations.known()))
        if not one.is_sampled
    }
    are_all_listed = set(range(len(listed))) <= set(columns.values())
    known = [one for _, one in destinations.known()]
    arrivals = cache(lambda: Arrivals(process, known, options.seed))
    for place in range(first, len(listed)):
        states, times = listed[place].members
        flips = list(flips_in(states, process.kinetics.flippable))
        weights = {row: 1.0 if one is None else float(times @ one) for row, one in flips}
        # A node behind all feedback comes back, and takes no other with it for good.
        flips = [flip for flip in flips if flip.row in core and weights[flip.row]]
        flipped, found = [flip.row for flip in flips], None
        if not flips:
            nowhere = np.zeros((0, destinations.width)), FurtherAttractors.of(0, 0, {})
            found = Recovery(place, weights, [], *nowhere)
        with budget.attempt(min(limits.EXACT_BUDGET, budget.left // 2)) as part:
            if not found and are_all_listed and part.left > limits.LEAST_RECOVERY_BUDGET:
                members = listed[place].members
                tables = _exact_table(process, members, flips, columns, destinations, part)
                found = Recovery(place, weights, flipped, *tables)
        if not found and options.method != "exact":
            each, tried = max(runs() // len(flips), limits.FEWEST_RUNS_A_FLIP), flips
            most = max(runs(), limits.RECOVERY_VALUES // process.rows // len(listed), BATCHES)
            if each * len(flips) > most:
                random = np.random.default_rng([options.seed, place])
                each = limits.RUNS_A_SAMPLED_FLIP
                tried = [flips[k] for k in np.sort(random.permutation(len(flips))[: most // each])]
            tables = _sampled_table(
                process, destinations, arrivals(), place, tried, each, options.seed
            )
            flipped = [flip.row for flip in tried]
            found = Recovery(place, weights, flipped, *tables, each, len(tried) / len(flips))
        yield found


def _on_core(process: MarkovProcess, states: States) -> tuple[States, NDArray[np.intp]]:
    """Return the distinct states of the core, and for each state its place among them."""
    states = states.copy()
    states[:, process.kinetics.downstream] = 0
    _, firsts, of_state = np.unique(hash_states(states), return_index=True, return_inverse=True)
    return states[firsts], of_state


def _exact_table(
    process: MarkovProcess,
    members: WeightedStates,
    flips: Sequence[Flip],
    columns: dict[int, int],
    destinations: Destinations,
    budget: Budget,
) -> tuple[Floats, FurtherAttractors]:
    """Solve for where each flip leads, or raise NotExact."""
    width, listed, met = destinations.width, len(destinations.listed), _Met()
    states, of_member = _on_core(process, members.states)
    table, count = np.zeros((len(flips), width)), len(states)
    at_a_time = max(min(budget.most_states * 8, MAX_CELLS // process.rows) // count, 1)
    for first in range(0, len(flips), at_a_time):
        own = flips[first : first + at_a_time]
        weights = np.array(
            [np.bincount(of_member, _weights_before(flip, members.weights)) for flip in own]
        )
        numbers, places = np.nonzero(weights)
        sources = states[places]
        sources[np.arange(len(sources)), np.array([flip.row for flip in own])[numbers]] ^= 1
        chain = core_chain(process, sources, budget)
        hashes, ends = chain.hashes().tolist(), chain.one_state_each()
        reached = np.array([columns.get(hashed, width + ANY_OTHER) for hashed in hashes])
        by_flip = np.split(chain.sources, np.searchsorted(numbers, np.arange(1, len(own))))
        for number, (starts, chances) in enumerate(zip(by_flip, weights, strict=True), start=first):
            shares = chain.basin_shares(starts, chances[chances > 0])
            table[number] = np.bincount(reached, shares, width)
            for end in np.flatnonzero((reached >= listed) & (shares > 0)):
                met.setdefault(hashes[end], (ends[end], {}))[1][number] = shares[end]
    table /= table.sum(axis=1, keepdims=True)
    return table, FurtherAttractors.of(listed, len(flips), met)


def _sampled_table(
    process: MarkovProcess,
    destinations: Destinations,
    arrivals: Arrivals,
    place: int,
    flips: Sequence[Flip],
    each: int,
    seed: int,
) -> tuple[Floats, FurtherAttractors]:
    """Estimate where each flip leads, from so many runs of each."""
    listed, met = destinations.listed, _Met()
    states, weights = listed[place].members
    random = np.random.default_rng([seed, Stream.RECOVERY, place])
    drawn = random.choice(len(weights), (each, len(flips)), p=weights)
    for number, flip in enumerate(flips):
        if flip.chances is not None:
            drawn[:, number] = random.choice(len(weights), each, p=_weights_before(flip, weights))
    sources, flipped = states[drawn.ravel()], [flip.row for flip in flips]
    sources[np.arange(len(sources)), np.tile(flipped, each)] ^= 1
    columns, reached = [*(column for column, _ in destinations.known()), ANY_OTHER, UNKNOWN], []
    at_a_time = max(MAX_CELLS // 8 // len(process.network.roots), 1)
    for first in range(0, len(sources), at_a_time):
        stream = Stream.RECOVERY + place + len(listed) * first
        ends = ends_from(process, sources[first : first + at_a_time], seed, stream)
        reached.append(np.array(columns)[arrivals.of(ends, stream)])
        for run in np.flatnonzero(
            (reached[-1] == ANY_OTHER) | (reached[-1] >= len(listed))
        ).tolist():
            own = met.setdefault(int(ends.hashes[run]), (ends.states[run], {}))[1]
            number = (first + run) % len(flips)
            own[number] = own.get(number, 0) + 1 / each
    table = np.zeros((len(flipped), destinations.width))
    np.add.at(table, (np.tile(np.arange(len(flipped)), each), np.concatenate(reached)), 1 / each)
    return table, FurtherAttractors.of(len(listed), len(flips), met)
