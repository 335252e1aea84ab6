"""Under rare flips the cell settles between them, and its attractors form a Markov chain of their own.

The rates come from the flips that recovery follows (Min, Choi and Laubenbacher, arXiv:2506.15581).
Attractors that those reach are followed in turn, while they are few. What goes further is unknown.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...estimates import Bounded, Floats, Value, probability
from ...markov_chain import Budget, limit_of
from ...native.cells.runs import TRAP_SPACE, UNSETTLED
from ...states import States
from ...streams import Stream
from .. import limits
from ..attractors.likeliest import Listed, listed_from
from ..probabilities.exact import hash_of_set
from ..probabilities.sampled import ends_from
from ..setup.compiling import CompiledProcess
from ..setup.ends import Ends
from ..setup.process import MarkovProcess
from .arrivals import UNKNOWN
from .recovery import Destinations, Recovery, recoveries


class Landscape(NamedTuple):
    """The listed attractors, and after them the further ones that were followed."""

    attractors: list[Listed]
    recoveries: list[Recovery | None]
    flows: list[Floats]
    """For each, by flipped row of its recovery, the rate to each attractor and last to the unknown."""
    occupancies: list[Bounded]
    values: list[Bounded]
    """By column."""
    unknown: float
    """The share of the cells that end, or may go, where no flip was followed."""
    has_islands: bool
    """Whether one setting of the inputs has several sets of attractors that no single flip leaves."""


def lifetime_of(recovery: Recovery | None) -> Bounded | None:
    """Return one over the rate of leaving, or None if no flip is known to leave."""
    back = recovery and recovery.over(recovery.weights)
    if not (recovery and back and (left := recovery.leaving())):
        return None
    total = sum(recovery.weights.values())
    doubtful, error = total * (back.upper - back.value), total * back.standard_error
    return Bounded(1 / left, error / left**2, lower=1 / (left + doubtful), upper=1 / left)


def _hashes_of(one: Listed) -> set[int]:
    return {one.hashed} | (set() if one.is_sampled else {hash_of_set(one.members.states)})


class _Explorer:
    def __init__(
        self, process: MarkovProcess, listed: Sequence[Listed], seed: int, most: int
    ) -> None:
        self._most = most
        self._process, self._seed, self.attractors = process, seed, list(listed)
        self.places = {key: k for k, one in enumerate(listed) for key in _hashes_of(one)}

    def places_of(self, states: States) -> list[int]:
        """Return the place of the attractor of each state, adding new ones if all fit; or else -1."""
        if not len(states):
            return []
        ends = ends_from(self._process, states, self._seed, Stream.RARE_FLIPS)
        keys = np.where(ends.kinds == UNSETTLED, 0, ends.hashes).tolist()
        is_space = ends.kinds == TRAP_SPACE
        new = {key for key in keys if key and key not in self.places}
        if len(self.attractors) + len(new) <= self._most:
            # A trap space may hold several attractors, so each state in one is looked at alone.
            asked = [k for k, key in enumerate(keys) if key in new or is_space[k]]
            chosen = [(np.array([k]), probability(Value(0))) for k in asked]
            for k, one in zip(asked, listed_from(self._process, ends, chosen), strict=True):
                # Only runs from the start are averaged, so no other trap space has a mean state.
                if not one.is_sampled:
                    keys[k] = hash_of_set(one.members.states)
                    if self.places.setdefault(keys[k], len(self.attractors)) == len(
                        self.attractors
                    ):
                        self.attractors.append(one)
                    self.places.setdefault(one.hashed, self.places[keys[k]])
        return [self.places.get(key, -1) for key in keys]


def landscape_of(
    compiled: CompiledProcess,
    ends: Ends,
    listed: Sequence[Listed],
    known: Sequence[Recovery | None],
) -> Landscape:
    """Follow flips on from the listed attractors, whose recoveries are `known`, and solve their chain."""
    process, options, found = compiled.process, compiled.options, list(known)
    settled = np.flatnonzero(ends.kinds != UNSETTLED)
    hashes, firsts, of_end = np.unique(ends.hashes[settled], return_index=True, return_inverse=True)
    is_whole = len(hashes) <= max(limits.MOST_FOLLOWED, len(listed))
    most = max(limits.MOST_FOLLOWED * is_whole, len(listed) + limits.FEW_FURTHER)
    explorer, targets = _Explorer(process, listed, options.seed, most), list[list[int]]()
    if is_whole and len(listed) < len(hashes):
        explorer.places_of(ends.states[settled[firsts]])
    for effort in (*limits.FURTHER_EFFORTS, 0):
        met = [list(one.further.states if one else ()) for one in found[len(targets) :]]
        distinct = {state.tobytes(): state for own in met for state in own}
        place_of = dict(
            zip(distinct, explorer.places_of(np.array([*distinct.values()])), strict=True)
        )
        targets += ([place_of[state.tobytes()] for state in own] for own in met)
        if effort and len(found) < len(explorer.attractors):
            destinations = Destinations(list(explorer.attractors), [])
            is_exact = ends.open is None
            found += recoveries(process, destinations, options, is_exact, len(found), effort)
    attractors, count = explorer.attractors[: len(found)], len(found)
    flows = [_flows(one, own, count) for one, own in zip(found, targets, strict=True)]
    places = np.full(len(ends.weights), count)
    places[settled] = np.array([explorer.places.get(key, count) for key in hashes.tolist()])[of_end]
    mass = np.bincount(places.clip(max=count), ends.weights, count + 1).astype(float)
    for k in range(len(listed), count):
        error = np.sqrt(max(mass[k], 1 / ends.cells) / ends.cells) if ends.cells else 0.0
        attractors[k] = replace(attractors[k], share=probability(Value(mass[k], float(error))))
    chain = _Chain(attractors, found, flows, compiled.input_rows)
    rest = ends.weights[places >= count] @ ends.values[places >= count]
    return chain.solved(mass, rest, ends.cells, options.seed)


def _flows(recovery: Recovery | None, targets: Sequence[int], count: int) -> Floats:
    if recovery is None:
        return np.eye(1, count + 1, count)
    chances, known = np.zeros((len(recovery.flipped), count + 1)), recovery.further.listed
    chances[:, :known], chances[:, count] = recovery.table[:, :known], recovery.table[:, UNKNOWN]
    for target, own in zip(targets, recovery.further.chances.T, strict=True):
        chances[:, target if known <= target < count else count] += own
    chances[:, count] += recovery.further.others
    chances[:, recovery.place] = 0
    weights = np.array([recovery.weights[row] for row in recovery.flipped]) / recovery.tried
    return np.asarray(chances * weights[:, None])


class _Chain:
    """The chain on the attractors. The last state stands for all that is unknown."""

    def __init__(
        self,
        attractors: list[Listed],
        found: list[Recovery | None],
        flows: list[Floats],
        inputs: Sequence[int],
    ) -> None:
        self._attractors, self._found, self._flows = attractors, found, flows
        self._rates = np.array([*(one.sum(axis=0) for one in flows), np.zeros(len(flows) + 1)])
        settings = [one.members.states[0, inputs].tobytes() for one in attractors]
        self._is_alike = np.array([[a == b for b in settings] for a in settings])
        self._settings = len(set(settings))
        self._values = np.array([one.values for one in attractors])

    @staticmethod
    def _limit(rates: Floats, mass: Floats, is_lost: bool = False) -> Floats:
        """Return the long-run shares. Flips into the unknown are lost for good, or else ignored."""
        rates = rates * np.append(np.ones(len(mass) - 1), is_lost)
        return limit_of(rates, mass, Budget(limits.EXACT_BUDGET))[0]

    def _redrawn(self, mass: Floats, cells: int, random: np.random.Generator) -> Floats:
        """Return the shares as other runs might have given them, with ways out that none has taken."""
        rates = self._rates.copy()
        for place, one in enumerate(self._found):
            if one and one.runs:
                events, is_alike = one.runs * one.tried, self._is_alike[place]
                unseen = is_alike / max(is_alike.sum() - 1, 1) * (random.random() < 0.5)
                rates[place] = random.gamma(rates[place] * events + np.append(unseen, 0)) / events
                rates[place, place] = 0
        return self._limit(
            rates, random.multinomial(cells, mass / mass.sum()) / cells if cells else mass
        )

    def solved(self, mass: Floats, rest: Floats, cells: int, seed: int) -> Landscape:
        """Solve for the occupancies. `rest` is what cells that begin in the unknown add to each column."""
        shares, safe = self._limit(self._rates, mass), self._limit(self._rates, mass, True)
        errors, value_errors = np.zeros(len(mass)), np.zeros(len(rest))
        if cells or any(one and one.runs for one in self._found):
            random = np.random.default_rng([seed, Stream.RARE_FLIPS])
            gaps = [self._redrawn(mass, cells, random) - shares for _ in range(limits.REDRAWS)]
            least = 1 / (cells or limits.MOST_RECOVERY_RUNS)
            errors = np.sqrt(np.mean(np.square(gaps), axis=0)) + least
            own = np.array([*self._values, rest / (mass[-1] or 1)])
            value_errors = np.sqrt(np.mean(np.square(gaps @ own), axis=0)) + least
            value_errors += shares[:-1] @ [one.error for one in self._attractors]
        # What is lost keeps its inputs, and could come back to any attractor that has them.
        lost = (
            self._is_alike @ (mass - safe)[:-1] + mass[-1] if safe[-1] else np.zeros(len(mass) - 1)
        )
        occupancies = [
            probability(
                Bounded(share, float(error), lower=min(low, share), upper=max(low + gap, share))
            )
            for share, error, low, gap in zip(shares, errors, safe, lost, strict=False)
        ]
        means, lowest = shares[:-1] @ self._values + rest, safe[:-1] @ self._values
        values = [
            probability(
                Bounded(mean, float(error), lower=min(low, mean), upper=max(low + safe[-1], mean))
            )
            for mean, error, low in zip(means, value_errors, lowest, strict=True)
        ]
        kept = np.flatnonzero(safe[:-1])
        islands = nx.number_connected_components(
            nx.from_numpy_array(self._rates[np.ix_(kept, kept)])
        )
        has_islands = islands > len({self._is_alike[place].tobytes() for place in kept})
        return Landscape(
            self._attractors,
            self._found,
            self._flows,
            occupancies,
            values,
            float(safe[-1]),
            has_islands,
        )
