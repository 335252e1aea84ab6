"""Tell which of some known attractors each run has reached.

A run may be known only by its minimal trap space, and that can hold more than one attractor.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...markov_chain import Budget, MarkovChain
from ...method import NotExact
from ...native.blocks import key_of
from ...native.cells.runs import FIXED_POINT, UNSETTLED
from ...native.network import hash_states
from ...states import FREE, States
from .. import limits
from ..attractors.likeliest import Listed, Unlisted
from ..probabilities.exact import hash_of_set
from ..probabilities.space_parts import Part, TrappedRuns, chains_of
from ..probabilities.time_averages import watched
from ..setup.ends import Ends
from ..setup.process import MarkovProcess

Places = NDArray[np.intp]
ANY_OTHER, UNKNOWN = -2, -1


class Arrivals:
    def __init__(
        self, process: MarkovProcess, known: Sequence[Listed | Unlisted], seed: int
    ) -> None:
        self._process, self._known, self._seed = process, known, seed
        self._spaces = process.hashes_of_trap_spaces(
            np.array([one.members.states[0] for one in known])
        )
        self._by_hash = {
            hash_of_set(one.members.states): place
            for place, one in enumerate(known)
            if not one.is_sampled
        }

    def of(self, ends: Ends, stream: int) -> Places:
        """Return for each run the place of its attractor, or ANY_OTHER, or UNKNOWN."""
        hashes, firsts, of_run = np.unique(ends.hashes, return_index=True, return_inverse=True)
        reached = np.array([self._by_hash.get(hashed, ANY_OTHER) for hashed in hashes.tolist()])[
            of_run
        ]
        reached[ends.kinds == UNSETTLED] = UNKNOWN
        is_left = (reached == ANY_OTHER) & (ends.kinds != FIXED_POINT)
        if not is_left.any():
            return reached
        spaces = np.zeros(len(hashes), np.uint64)
        is_asked = np.isin(np.arange(len(hashes)), of_run[is_left])
        spaces[is_asked] = self._process.hashes_of_trap_spaces(ends.states[firsts[is_asked]])
        random = np.random.default_rng([self._seed, stream])
        for space in np.intersect1d(spaces, self._spaces):
            runs = np.flatnonzero(is_left & (spaces[of_run] == space))
            places: list[int] = np.flatnonzero(self._spaces == space).tolist()
            if sampled := [place for place in places if self._known[place].is_sampled]:
                is_apart = self._is_apart(self._known[sampled[0]], ends.states[runs], random)
                reached[runs] = np.where(is_apart, ANY_OTHER, sampled[0])
            elif len(runs := runs[ends.hashes[runs] == space]):
                reached[runs] = self._among_listed(places, runs, ends.states[runs], stream, random)
        return reached

    def _among_listed(
        self,
        places: list[int],
        runs: Places,
        states: States,
        stream: int,
        random: np.random.Generator,
    ) -> Places:
        """Return where runs end in a space whose known attractors have their states listed."""
        process, reached = self._process, np.full(len(runs), UNKNOWN)

        def left_after_looking() -> Places:
            hashes = hash_states(states)
            for place in places:
                reached[np.isin(hashes, hash_states(self._known[place].members.states))] = place
            return np.flatnonzero(reached == UNKNOWN)

        if len(left := left_after_looking()):
            is_free = process.trap_spaces(states[:1])[:, : process.rows] == FREE
            must_mix = np.repeat(is_free, len(left), axis=0)
            rows, key = np.flatnonzero(is_free), key_of(self._seed, ~stream % 2**32)
            seen = watched(
                process, rows, runs[left], states[left], must_mix, limits.ARRIVAL_TIME, key
            )
            states[left] = seen.states
        if len(left := left_after_looking()):
            with suppress(NotExact):
                chain = MarkovChain(
                    process.network,
                    range(process.rows),
                    states[left],
                    Budget(limits.LISTING_BUDGET),
                )
                own = [self._by_hash.get(hashed, ANY_OTHER) for hashed in chain.hashes().tolist()]
                reached[left] = np.array([*own, UNKNOWN])[chain.drawn_attractors(random)]
        return reached

    def _is_apart(
        self, known: Listed | Unlisted, states: States, random: np.random.Generator
    ) -> NDArray[np.bool_]:
        """Return which runs a small part shows to be in another attractor than the known states are."""
        members = known.members.states[: limits.MOST_SOURCES]
        both = np.concatenate([members, states])
        trapped = TrappedRuns(self._process, both, np.zeros(len(both), np.uint64))
        is_apart = np.zeros(len(states), bool)

        def largest_parts() -> Iterator[Part]:
            for part in trapped.parts(limits.SMALL_PART, np.ones(trapped.values.shape[1], bool)):
                trapped.is_unknown[:, part.columns] = False
                yield part

        for _, chain in chains_of(
            self._process, largest_parts(), both, Budget(limits.ARRIVAL_BUDGET)
        ):
            with suppress(NotExact):
                ours, theirs = np.split(chain.drawn_attractors(random), [len(members)])
                is_apart |= (theirs >= 0) & ~np.isin(theirs, ours)
        return is_apart
