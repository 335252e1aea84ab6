"""Sampled fates: single runs on all cores, of which each ends only when it is proven settled.

The kernel proves fixed points and minimal trap spaces. For the runs that it leaves, the states that
they can reach are listed if they are few. The rest go on for longer, and then count as unsettled.

The values that a minimal trap space leaves free come from `time_averages`.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...estimates import BATCHES
from ...markov_chain import Budget, chains_by_group
from ...method import NotExact
from ...native.blocks import Stop, key_of
from ...native.cells.runs import (
    CLOSED_CLASS,
    FIRST_EVENTS,
    FIRST_EVENTS_A_NODE,
    FIXED_POINT,
    TRAP_SPACE,
    UNSETTLED,
    RunRecords,
    run_until_settled,
)
from ...native.network import Hashes, hash_states, observe_states
from ...native.proofs.trap_spaces import Prover
from ...native.schemes.cell import Cell
from ...states import FREE, StartDistribution, States, WeightedStates
from ...streams import Stream
from .. import limits
from ..setup.ends import Ends, Solution, batch_means
from ..setup.process import MarkovProcess
from .blocks_of_runs import NO_HORIZON, Runs, begun, can_run_together, in_blocks
from .exact import class_values, hash_of_set
from .time_averages import Mask, averages


def sampled_solution(
    process: MarkovProcess,
    runs: int,
    seed: int,
    stream: int = Stream.MAIN,
    record: bool = False,
    is_rough: bool = False,
    read: Sequence[int] = (),
) -> Solution:
    """Estimate the long run from so many runs. With `record`, keep as many of them as there is room for.

    A rough outcome is not tested for mixing. It may choose a number of runs, but is never reported.
    If only some columns are `read`, the values of the others mean nothing.
    """
    columns, runs = len(process.network.roots), max(runs, BATCHES)
    recorded = min(runs, max(limits.MOST_VALUES // columns, 1)) if record else 0
    at_a_time = max(min(limits.RUNS_A_ROUND, limits.CELLS_A_ROUND // columns), 1)
    sampler = _Sampler(process, seed, stream, recorded)
    for first in range(0, runs, at_a_time):
        trapped = sampler.run(np.arange(first, min(first + at_a_time, runs)))
        trapped = sampler.count_decided(*trapped, read) if read and not record else trapped
        sampler.average(*trapped, is_rough)
    batches, means = batch_means(sampler.totals, runs), sampler.totals.sum(axis=0) / runs
    return Solution(
        batches,
        _with_one_hash_each(process, sampler.ends) if record else None,
        sampler.events,
        runs,
        sampler.unsettled,
        sampler.margins / runs + process.start.missing * np.array([means, 1 - means]),
        process.certain,
        averaged=frozenset(np.flatnonzero(sampler.is_averaged).tolist()),
        cells=process.start.cells_among(runs),
    )


def ends_from(process: MarkovProcess, sources: States, seed: int, stream: int) -> Ends:
    """Follow one run from each state, and return where it settles. Nothing is averaged."""
    start = StartDistribution.in_turn(sources)
    sampler = _Sampler(process.starting(start), seed, stream, len(sources))
    sampler.run(np.arange(len(sources)))
    return sampler.ends


def _with_one_hash_each(process: MarkovProcess, ends: Ends) -> Ends:
    """Give a listed attractor its trap space's hash, if other runs know it only by that."""
    spaces = set(ends.hashes[ends.kinds == TRAP_SPACE].tolist())
    for hashed, attractor in ends.classes.items():
        (space,) = process.hashes_of_trap_spaces(attractor.states[:1]).tolist()
        if space in spaces:
            own = ends.hashes == np.uint64(hashed)
            ends.hashes[own], ends.kinds[own] = space, TRAP_SPACE
    return ends


class _Sampler:
    def __init__(self, process: MarkovProcess, seed: int, stream: int, recorded: int) -> None:
        """Begin with empty totals, and with room to record so many runs."""
        self._process, self._seed, self._stream = process, seed, stream
        self._known = Prover.of(process.network).known
        self._trapped: list[tuple[Runs, States, Hashes]] = []
        columns = len(process.network.roots)
        self.totals, self.margins = np.zeros((BATCHES, columns)), np.zeros((2, columns))
        self.unsettled = self.events = 0
        self.is_averaged = np.zeros(columns, bool)
        self._classes: dict[int, WeightedStates] = {}
        self.ends = Ends(
            np.full(recorded, 1 / max(recorded, 1)),
            np.zeros(recorded, np.uint8),
            np.zeros(recorded, np.uint64),
            np.zeros((recorded, process.rows), np.uint8),
            np.zeros((recorded, columns), np.float32),
            np.zeros((recorded, columns), bool),
            self._classes,
            process.start.cells_among(recorded),
        )

    def run(self, started: Runs) -> tuple[Runs, States, Hashes]:
        """Settle these runs. Return those in trap spaces, which are not yet in the totals."""
        limit = limits.FIRST_LIMIT + limits.FIRST_LIMIT_A_NODE * self._process.rows
        budget = Budget(limits.LISTING_BUDGET + limits.LISTING_BUDGET_A_RUN * len(started))
        events_before, self._trapped = self.events, []
        runs, states = self._follow(self._process, started, started, limit, 0)
        first_leg, few = self.events - events_before, limits.FEW_LEFT * len(started)
        if len(runs):
            worth = (
                first_leg // limits.EVENTS_A_STEP_OF_LISTING if len(runs) < few else budget.whole
            )
            runs, states = self._list(runs, states, budget.share(min(worth, budget.whole // 2)))
        if len(runs):
            further = first_leg * (1 if len(runs) < few else limits.FURTHER_TIMES)
            further = min(further, limits.FURTHER_EVENTS * len(started))
            limit = min(max(further // len(runs), limit), limits.LONGEST_RUN)
            onward = self._process.starting(StartDistribution.in_turn(states))
            runs, states = self._follow(onward, runs, np.arange(len(runs)), limit, 1)
        if len(runs):
            runs, states = self._list(runs, states, budget)
        if len(runs):
            # They count as they are. Only what their trap spaces leave free could yet change.
            bounds = self._process.trap_spaces(states)
            values = observe_states(self._process.network, states)
            self._count(runs, hash_states(bounds), states, values, bounds == FREE)
        runs, states, spaces = map(np.concatenate, zip(*self._trapped, strict=True))
        return runs, states, spaces

    def count_decided(
        self, runs: Runs, states: States, spaces: Hashes, read: Sequence[int]
    ) -> tuple[Runs, States, Hashes]:
        """Count the runs whose trap spaces fix all that is read, and return the others."""
        _, firsts, of_run = np.unique(spaces, return_index=True, return_inverse=True)
        bounds = self._process.trap_spaces(states[firsts])[:, list(read)][of_run]
        is_open = (bounds == FREE).any(axis=1)
        for column, values in zip(read, bounds[~is_open].T, strict=True):
            self.totals[:, column] += np.bincount(runs[~is_open] % BATCHES, values, BATCHES)
        return runs[is_open], states[is_open], spaces[is_open]

    def average(self, runs: Runs, states: States, spaces: Hashes, is_rough: bool) -> None:
        """Add the runs that are in these trap spaces to the totals."""
        if not len(runs):
            return
        found = averages(self._process, runs, states, spaces, self._seed, self._stream, is_rough)
        self.events += found.events
        kept: Mask | slice = slice(None)
        # A space with several attractors cannot stand for any of them.
        if len(self.ends.weights) and (rivals := found.has_rivals).any():
            left, _ = self._list(runs[rivals], found.states[rivals], Budget(limits.LISTING_BUDGET))
            kept = ~rivals | np.isin(runs, left)
        self.is_averaged |= found.is_averaged[kept].any(axis=0)
        self._count(
            runs[kept], spaces[kept], found.states[kept], found.values[kept], found.is_open[kept]
        )

    def _follow(
        self, process: MarkovProcess, runs: Runs, turns: Runs, limit: int, leg: int
    ) -> tuple[Runs, States]:
        """Follow runs for up to so many events. Return those that have not settled, and their states."""
        network, key = process.network, key_of(self._seed, 2 * self._stream + leg)
        are_together, columns = can_run_together(process, len(runs)), len(network.roots)
        steps = are_together * (FIRST_EVENTS + FIRST_EVENTS_A_NODE * process.rows)

        def work(part: slice, stop: Stop) -> tuple[Runs, RunRecords]:
            """Run some of the runs in one thread."""
            own = runs[part]
            first, progress, events = begun(process, key, own, turns[part], steps, NO_HORIZON, stop)
            recorded = len(own) if own[0] < len(self.ends.weights) else 0
            out = RunRecords(
                np.zeros(len(own), np.uint8),
                first,
                np.zeros(len(own), np.uint64),
                np.zeros((recorded, columns), np.float32),
                np.zeros((BATCHES, columns)),
                np.array([events], np.int64),
            )
            memory = Cell.of(network), Prover.of(network, self._known)
            run_until_settled(
                network,
                network.general,
                *memory,
                key,
                own,
                progress,
                limit,
                stop,
                np.zeros(columns),
                out,
            )
            return own, out

        left, states = [], []
        for own, out in in_blocks(
            work, process, len(runs), "Simulating fates", are_together, not leg
        ):
            self.totals += out.totals
            self.events += int(out.events[0])
            if len(out.values):
                self._record(own, out.kinds, out.hashes, out.states, out.values)
            is_left, is_trapped = out.kinds == UNSETTLED, out.kinds == TRAP_SPACE
            self._trapped.append((own[is_trapped], out.states[is_trapped], out.hashes[is_trapped]))
            left.append(own[is_left])
            states.append(out.states[is_left])
        return np.concatenate(left), np.concatenate(states)

    def _count(
        self, runs: Runs, hashes: Hashes, states: States, values: np.ndarray, is_open: Mask
    ) -> None:
        """Add runs to the totals. One with an open value is unsettled, and any other in a trap space."""
        is_unsettled, batches = is_open.any(axis=1), runs % BATCHES
        for batch in np.unique(batches):
            self.totals[batch] += values[batches == batch].sum(axis=0, dtype=float)
        doubtful, as_they_are = is_open[is_unsettled], values[is_unsettled]
        self.margins += [(doubtful & (as_they_are == bit)).sum(axis=0) for bit in (1, 0)]
        self.unsettled += int(is_unsettled.sum())
        kinds = np.where(is_unsettled, UNSETTLED, TRAP_SPACE)
        self._record(runs, kinds, hashes, states, values, is_open)

    def _record(self, runs: Runs, *facts: np.ndarray) -> None:
        ends = self.ends
        if not len(ends.weights):
            return
        kept: Mask | slice = runs < len(ends.weights)
        places: Runs | slice = runs[kept]
        # Whole blocks of runs are the usual case, and a slice copies them far faster.
        if len(runs) and runs[-1] < len(ends.weights) and (np.diff(runs) == 1).all():
            places, kept = slice(runs[0], runs[-1] + 1), slice(None)
        for table, rows in zip(
            (ends.kinds, ends.hashes, ends.states, ends.values, ends.open), facts, strict=False
        ):
            table[places] = rows[kept]  # type: ignore[index]

    def _list(self, runs: Runs, states: States, budget: Budget) -> tuple[Runs, States]:
        """End the runs that can reach few states, each by the exact chances from its own."""
        process, is_left = self._process, np.ones(len(runs), bool)
        groups = hash_states(process.trap_spaces(states))
        random = np.random.default_rng([self._seed, self._stream, int(runs[0]), budget.left])
        for places, chain in chains_by_group(process.network, states, groups, budget):
            with suppress(NotExact):
                reached = chain.drawn_attractors(random)
                wanted = np.unique(reached[reached >= 0])
                for number, attractor in zip(wanted, chain.attractors(wanted), strict=True):
                    self._end_in(attractor, runs[places[reached == number]], random)
                is_left[places[reached >= 0]] = False
        return runs[is_left], states[is_left]

    def _end_in(self, attractor: WeightedStates, runs: Runs, random: np.random.Generator) -> None:
        values, hashed = class_values(self._process, attractor), hash_of_set(attractor.states)
        self.totals += np.bincount(runs % BATCHES, minlength=BATCHES)[:, None] * values
        kind = FIXED_POINT if len(attractor.weights) == 1 else CLOSED_CLASS
        states = attractor.states[
            random.choice(len(attractor.weights), len(runs), p=attractor.weights)
        ]
        if kind == CLOSED_CLASS and len(self.ends.weights):
            self._classes[hashed] = attractor
        kinds, hashes = np.full(len(runs), kind), np.full(len(runs), hashed, np.uint64)
        self._record(runs, kinds, hashes, states, np.broadcast_to(values, (len(runs), len(values))))
