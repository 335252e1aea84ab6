"""Exact shares of time in minimal trap spaces, for the columns on which few free rows act.

The free rows that act on a column are a Markov chain of their own, however large the space is.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...markov_chain import Budget, MarkovChain
from ...method import NotExact
from ...native.cells.averaging import small_parts
from ...native.network import Hashes, hash_states, observe_states
from ...states import FREE, States, WeightedStates
from .. import limits
from ..setup.process import MarkovProcess

Places = NDArray[np.intp]


class Part(NamedTuple):
    """Rows on which no other free row acts, the columns that they decide, and the runs that have them."""

    rows: list[int]
    columns: list[int]
    places: Places

    @property
    def is_worth_solving(self) -> bool:
        most = max(limits.STATES_A_PART, limits.STATES_A_RUN * len(self.places))
        return 1 << len(self.rows) <= most


class TrappedRuns:
    """Runs that are in minimal trap spaces, with the values that are known of them so far."""

    def __init__(self, process: MarkovProcess, states: States, hashes: Hashes) -> None:
        self._process, self.states = process, states.copy()
        _, firsts, self._space_of_run, counts = np.unique(
            hashes, return_index=True, return_inverse=True, return_counts=True
        )
        self._spaces = process.trap_spaces(states[firsts])
        self._likeliest = np.argsort(-counts, kind="stable")
        by_run = self._spaces[self._space_of_run]
        self.values, self.is_unknown = (by_run == 1).astype(np.float32), by_run == FREE
        self.must_mix = self.is_unknown[:, : process.rows].copy()
        """The rows that are not yet drawn by their shares of time."""
        self.free_rows = np.flatnonzero((self._spaces[:, : process.rows] == FREE).any(axis=0))
        """The rows that any of the spaces leaves free."""
        self.has_rivals = np.zeros(len(states), bool)
        """Whether a run's space is known to hold more than one attractor."""

    def parts(self, most_rows: int, wanted: NDArray[np.bool_]) -> Iterator[Part]:
        """Yield the parts that decide a wanted and unknown column: likely spaces and large parts first."""
        if not self._process.kinetics.scheme.is_modular:
            return
        rows, columns = self._process.rows, self._spaces.shape[1]
        searched = self._likeliest[: max(limits.SEARCHED_COLUMNS // columns, 1)]
        keys, members = small_parts(self._process.network, self._spaces[searched], most_rows)
        sizes = (members >= 0).sum(axis=2)
        for place in range(len(searched)):
            for column in np.argsort(-sizes[place], kind="stable")[: (sizes[place] > 0).sum()]:
                if not (keys[place, column] and wanted[column]):
                    continue
                is_alike = keys[:, column] == keys[place, column]
                keys[is_alike, column] = 0
                places = self._runs_in(searched[is_alike], column)
                own = members[place, column, : sizes[place, column]].tolist()
                if len(places):
                    yield Part([one for one in own if one < rows], own, places)

    def whole_spaces(self, wanted: NDArray[np.bool_]) -> Iterator[Part]:
        """Yield each space as one part. However many rows it frees, its runs may reach few states."""
        for space in self._likeliest:
            is_free = self._spaces[space] == FREE
            places = np.flatnonzero(self._space_of_run == space)
            if self.is_unknown[places][:, wanted].any():
                rows = np.flatnonzero(is_free[: self._process.rows]).tolist()
                yield Part(rows, np.flatnonzero(is_free).tolist(), places)

    def _runs_in(self, spaces: Places, column: int) -> Places:
        is_chosen = np.zeros(len(self._spaces), bool)
        is_chosen[spaces] = True
        return np.flatnonzero(is_chosen[self._space_of_run] & self.is_unknown[:, column])

    def solve(self, parts: Iterator[Part], budget: Budget, random: np.random.Generator) -> None:
        for part, chain in chains_of(self._process, parts, self.states, budget):
            with suppress(NotExact):
                reached = chain.drawn_attractors(random)
                wanted = np.unique(reached[reached >= 0])
                for number, attractor in zip(wanted, chain.attractors(wanted), strict=True):
                    self._end_in(attractor, part, part.places[reached == number], random)
                self.has_rivals[part.places] |= len(chain.closed) > 1

    def _end_in(
        self, attractor: WeightedStates, part: Part, places: Places, random: np.random.Generator
    ) -> None:
        """Give these runs the values of a part's attractor, and a state that is drawn from it."""
        network, rows = self._process.network, part.rows
        states = np.tile(self.states[places[0]], (len(attractor.weights), 1))
        states[:, rows] = attractor.states[:, rows]
        values = attractor.weights @ observe_states(network, states)[:, part.columns]
        # Where all runs have the part, a slice is several times faster to fill.
        own = slice(None) if len(places) == len(self.states) else places[:, None]
        self.values[own, part.columns], self.is_unknown[own, part.columns] = values, False
        # Under an update in steps, parts may be locked in phase, and cannot be drawn one by one.
        if network.is_local or not np.delete(self.must_mix[places], rows, axis=1).any():
            shared = np.array(rows)[~self.must_mix[own, rows].any(axis=0)]
            drawn = _drawn_given(attractor, shared, self.states[own, shared], random)
            self.states[own, rows] = attractor.states[:, rows][drawn]
            # Parts that share rows share their past too, which only mixing brings back.
            self.must_mix[own, rows] &= bool(len(shared))


def chains_of(
    process: MarkovProcess, parts: Iterator[Part], states: States, budget: Budget
) -> Iterator[tuple[Part, MarkovChain]]:
    """Yield each part whose chain from its runs' states fits in three quarters of what is left."""
    for part in parts:
        budget.left -= limits.WORK_A_PART
        if budget.left <= 0:
            return
        with budget.attempt(budget.left * 3 // 4) as own:
            yield part, MarkovChain(process.network, part.rows, states[part.places], own)


def _drawn_given(
    attractor: WeightedStates, rows: Places, given: States, random: np.random.Generator
) -> Places:
    """Draw for each run one of the attractor's states, by time, among those with its values in the rows."""
    own, theirs = (hash_states(one.copy("C")) for one in (attractor.states[:, rows], given))
    order = np.argsort(own, kind="stable")
    cumulative = np.append(0, attractor.weights[order].cumsum())
    first, end = (np.searchsorted(own[order], theirs, side) for side in ("left", "right"))
    first, end = np.where(first < end, first, 0), np.where(first < end, end, len(own))
    points = random.uniform(cumulative[first], cumulative[end])
    chosen = np.clip(np.searchsorted(cumulative, points, "right") - 1, first, end - 1)
    return np.asarray(order[chosen])
