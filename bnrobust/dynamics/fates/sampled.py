"""Sampled fates: single runs on all cores, of which each ends only when it is proven settled.

The kernel proves fixed points and minimal trap spaces. For the runs that it leaves, the states that
they can reach are listed if they are few. The rest go on for longer, and then count as unsettled.

In a trap space a run is averaged over time, which is right only once it has forgotten how it came
in. That is tested. If it fails, the states are listed or the runs wait longer, and last of all they
count as unsettled.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ..estimates import BATCHES, CLEAR_ERRORS
from ..markov_chain import Budget, MarkovChain, chains_by_group
from ..method import NotExact
from ..native.blocks import Stop, key_of, run_blocks
from ..native.events import Cell
from ..native.network import WIDE, name_states, observe_states
from ..native.runs import (
    CLOSED_CLASS,
    FIXED_POINT,
    TRAP_SPACE,
    UNSETTLED,
    Outcomes,
    Starts,
    run_until_settled,
)
from ..native.trap_spaces import Prover
from ..states import FREE, StartDistribution, States, WeightedStates
from .ends import Ends, Outcome
from .exact import class_values, name_of_set
from .experiment import Experiment

Runs = NDArray[np.int64]

_FEWEST_RUNS, _PILOT_RUNS, _PILOT_STREAM = 2000, 128, 10
_RUNS_A_BLOCK, _WORK_A_NODE = 64, 4
_RUNS_A_ROUND, _CELLS_A_ROUND = 2**20, 2**27
_FIRST_LIMIT, _FIRST_LIMIT_A_NODE = 2048, 32
_FURTHER_EVENTS, _LONGEST_RUN = 2**13, 2**22
"""For each run that was started, shared among those that have not settled; and for any one."""
_FEW_LEFT, _FURTHER_TIMES = 0.05, 3
"""Unsettled runs get so many times the events of the first leg. A few widen the bounds little, and
get as many.
"""
_COST_OF_A_WIDE_LINK = 2
"""In events. A rule with no table is looked up anew whenever one of its regulators flips."""
_LISTING_BUDGET, _LISTING_BUDGET_A_RUN = 2**20, 100
_EVENTS_A_STEP_OF_LISTING = 16
"""A few runs that are left are mostly just slow, so at first they get little of that budget."""
_MOST_SOLVED = 256
_RECORDED_VALUES = 2**24
_USUAL_PATIENCE, _NO_PATIENCE = 1.0, 0.0
"""How long a run is averaged in a trap space. With none, it counts as unsettled there."""
_PATIENCES = (_USUAL_PATIENCE, 4.0, 16.0, _NO_PATIENCE)
_TESTED_RUNS, _TESTING_SHARE, _TESTING_STREAM = 256, 0.4, 12
"""The test waits only this share of the time, so a memory that it misses has faded much further."""
_LEAST_MEMORY = 0.08


def affordable_runs(
    experiment: Experiment, events: int, most: int, fewest: int = _FEWEST_RUNS
) -> int:
    """A round number that takes about so many events. It follows from the model, and not from the seed."""
    pilot = sampled_outcome(experiment, _PILOT_RUNS, 0, _PILOT_STREAM)
    wide_links = int((experiment.network.targets[:, 1] == WIDE).sum())
    events //= 1 + _COST_OF_A_WIDE_LINK * wide_links // experiment.rows
    runs = min(max(events // (pilot.work // pilot.runs + experiment.rows), fewest), most)
    unit = 10 ** (len(str(runs)) - 1)
    return int(runs // unit * unit)


def sampled_outcome(
    experiment: Experiment,
    runs: int,
    seed: int,
    stream: int = 0,
    record: bool = False,
    is_rough: bool = False,
) -> Outcome:
    """With `record`, the first runs are kept one by one, as far as there is room.

    A rough outcome is not tested for mixing. It may choose a number of runs, but is never reported.
    """
    columns, runs = len(experiment.network.roots), max(runs, BATCHES)
    recorded = min(runs, max(_RECORDED_VALUES // columns, 1)) if record else 0
    at_a_time = max(min(_RUNS_A_ROUND, _CELLS_A_ROUND // columns), 1)
    for patience in _PATIENCES:
        sampler = _Sampler(experiment, seed, stream, recorded, patience)
        for first in range(0, runs, at_a_time):
            sampler.run(np.arange(first, min(first + at_a_time, runs)))
        if is_rough or sampler.has_mixed():
            break
    sizes, means = (
        np.bincount(np.arange(runs % BATCHES), minlength=BATCHES) + runs // BATCHES,
        sampler.totals.sum(axis=0) / runs,
    )
    # Batches may differ in size by one run. So each is taken by its gap from the mean.
    batches = means + (sampler.totals - sizes[:, None] * means) * (BATCHES / runs)
    ends = sampler.ends if record else None
    slack = sampler.slack / runs + experiment.start.missing * np.array([means, 1 - means])
    return Outcome(
        batches, ends, sampler.events, runs, sampler.unsettled, slack, experiment.certain
    )


def ends_from(experiment: Experiment, sources: States, seed: int, stream: int) -> Ends:
    """Of one run from each state. It tells where each ends, and averages nothing."""
    start = StartDistribution.in_turn(sources)
    sampler = _Sampler(experiment.starting(start), seed, stream, len(sources), needs_means=False)
    sampler.run(np.arange(len(sources)))
    return sampler.ends


class _Sampler:
    def __init__(
        self,
        experiment: Experiment,
        seed: int,
        stream: int,
        recorded: int,
        patience: float = _NO_PATIENCE,
        needs_means: bool = True,
    ) -> None:
        """Unless it `needs_means`, a run has settled once it is in a minimal trap space."""
        self._experiment, self._seed, self._stream = experiment, seed, stream
        self._patience, self._needs_means, self._averaged = patience, needs_means, list[States]()
        self._known = Prover.of(experiment.network).known
        columns = len(experiment.network.roots)
        self.totals, self.slack = np.zeros((BATCHES, columns)), np.zeros((2, columns))
        self.unsettled = self.events = 0
        self._classes: dict[int, WeightedStates] = {}
        self.ends = Ends(
            np.full(recorded, 1 / max(recorded, 1)),
            np.zeros(recorded, np.uint8),
            np.zeros(recorded, np.uint64),
            np.zeros((recorded, experiment.rows), np.uint8),
            np.zeros((recorded, columns), np.float32),
            np.zeros((recorded, columns), bool),
            self._classes,
        )

    def run(self, started: Runs) -> None:
        limit = _FIRST_LIMIT + _FIRST_LIMIT_A_NODE * self._experiment.rows
        budget = Budget(_LISTING_BUDGET + _LISTING_BUDGET_A_RUN * len(started))
        events_before = self.events
        # Where the usual patience has failed, listing comes before more of it.
        first = self._patience if self._patience == _USUAL_PATIENCE else _NO_PATIENCE
        runs, states = self._follow(self._experiment.starts, started, started, limit, 0, first)
        first_leg, few = self.events - events_before, _FEW_LEFT * len(started)
        if len(runs):
            worth = first_leg // _EVENTS_A_STEP_OF_LISTING if len(runs) < few else budget.whole
            runs, states = self._list(runs, states, budget.share(min(worth, budget.whole // 2)))
        if len(runs):
            further = first_leg * (1 if len(runs) < few else _FURTHER_TIMES)
            further = min(further, _FURTHER_EVENTS * len(started))
            limit = min(max(further // len(runs), limit), _LONGEST_RUN)
            onward = Starts.of(StartDistribution.in_turn(states))
            runs, states = self._follow(
                onward, runs, np.arange(len(runs)), limit, 1, self._patience
            )
        if len(runs):
            runs, states = self._list(runs, states, budget)
        if len(runs):
            self._give_up(runs, states)

    def has_mixed(self) -> bool:
        """Whether runs from a settled state and from its opposite in the trap space come to agree."""
        if not (self._patience and sum(map(len, self._averaged))):
            return True
        experiment, averaged = self._experiment, np.concatenate(self._averaged)
        count = min(max(len(averaged) // 4, BATCHES), _TESTED_RUNS)
        states = averaged[np.arange(count) % len(averaged)]
        is_free = experiment.trap_spaces(states)[:, : experiment.rows] == FREE
        both, runs = np.concatenate([states, states ^ is_free]), np.arange(2 * count)
        test = _Sampler(experiment, self._seed, _TESTING_STREAM, len(both))
        test._known = self._known
        starts = Starts.of(StartDistribution.in_turn(both))
        test._follow(starts, runs, runs, _FIRST_LIMIT, 0, _TESTING_SHARE * self._patience)
        values, is_done = test.ends.values[:, : experiment.rows], test.ends.kinds != UNSETTLED
        gaps = (values[:count] - values[count:]) * (2.0 * states - 1)
        gaps *= (is_done[:count] & is_done[count:])[:, None]
        noise = CLEAR_ERRORS * gaps.std(axis=0) / np.sqrt(count - 1)
        return bool((np.abs(gaps.mean(axis=0)) <= np.maximum(noise, _LEAST_MEMORY)).all())

    def _follow(
        self,
        starts: Starts,
        runs: Runs,
        turns: Runs,
        limit: int,
        leg: int,
        patience: float,
    ) -> tuple[Runs, States]:
        """Returns the runs that have not settled, and their states."""
        network, rows = self._experiment.network, self._experiment.rows
        key, columns = key_of(self._seed, 2 * self._stream + leg), len(network.roots)

        def work(blocks: range, stop: Stop) -> tuple[Runs, Outcomes]:
            own = slice(blocks.start * _RUNS_A_BLOCK, blocks.stop * _RUNS_A_BLOCK)
            count = len(runs[own])
            recorded = count if runs[own][0] < len(self.ends.weights) else 0
            out = Outcomes(
                np.zeros(count, np.uint8),
                np.empty((count, rows), np.uint8),
                np.zeros(recorded, np.uint64),
                np.zeros((recorded, columns), np.float32),
                np.zeros((BATCHES, columns)),
                np.zeros(1, np.int64),
            )
            cells, prover = (Cell.of(network), Cell.of(network)), Prover.of(network, self._known)
            run_until_settled(
                network,
                starts,
                *cells,
                prover,
                key,
                runs[own],
                turns[own],
                limit,
                patience,
                stop,
                out,
            )
            return runs[own], out

        left, states = [], []
        blocks = -(-len(runs) // _RUNS_A_BLOCK)
        for _, (own, out) in run_blocks(
            work, blocks, _RUNS_A_BLOCK * _WORK_A_NODE * rows, "Simulating fates"
        ):
            self.totals += out.totals
            self.events += int(out.events[0])
            if len(out.names):
                self._record(own, out.kinds, out.names, out.states, out.values)
            is_left, is_trapped = out.kinds == UNSETTLED, out.kinds == TRAP_SPACE
            if self._needs_means and not patience:
                is_left |= is_trapped
            elif patience and sum(map(len, self._averaged)) < 4 * _TESTED_RUNS:
                self._averaged.append(out.states[is_trapped])
            left.append(own[is_left])
            states.append(out.states[is_left])
        return np.concatenate(left), np.concatenate(states)

    def _record(self, runs: Runs, *facts: np.ndarray) -> None:
        ends = self.ends
        kept = runs < len(ends.weights)
        for table, rows in zip(
            (ends.kinds, ends.names, ends.states, ends.values, ends.open), facts, strict=False
        ):
            table[runs[kept]] = rows[kept]  # type: ignore[index]

    def _list(self, runs: Runs, states: States, budget: Budget) -> tuple[Runs, States]:
        """End the runs that can reach few states, each by the exact chances from its own."""
        experiment, is_left = self._experiment, np.ones(len(runs), bool)
        groups = name_states(experiment.trap_spaces(states))
        random = np.random.default_rng([self._seed, self._stream, int(runs[0]), budget.left])
        for places, chain in chains_by_group(experiment.network, states, groups, budget):
            with suppress(NotExact):
                reached = _drawn_attractors(chain, random)
                wanted = np.unique(reached[reached >= 0])
                for number, attractor in zip(wanted, chain.attractors(wanted), strict=True):
                    self._end_in(attractor, runs[places[reached == number]], random)
                is_left[places[reached >= 0]] = False
        return runs[is_left], states[is_left]

    def _end_in(self, attractor: WeightedStates, runs: Runs, random: np.random.Generator) -> None:
        values, name = class_values(self._experiment, attractor), name_of_set(attractor.states)
        self.totals += np.bincount(runs % BATCHES, minlength=BATCHES)[:, None] * values
        kind = FIXED_POINT if len(attractor.weights) == 1 else CLOSED_CLASS
        states = attractor.states[
            random.choice(len(attractor.weights), len(runs), p=attractor.weights)
        ]
        if kind == CLOSED_CLASS and len(self.ends.weights):
            self._classes[name] = attractor
        kinds, names = np.full(len(runs), kind), np.full(len(runs), name, np.uint64)
        self._record(runs, kinds, names, states, np.broadcast_to(values, (len(runs), len(values))))

    def _give_up(self, runs: Runs, states: States) -> None:
        """They count as they are. Only what their trap spaces leave free could yet change."""
        values = observe_states(self._experiment.network, states)
        bounds = self._experiment.trap_spaces(states)
        is_open = bounds == FREE
        for batch in np.unique(runs % BATCHES):
            self.totals[batch] += values[runs % BATCHES == batch].sum(axis=0)
        self.slack += [(is_open & (values == 1)).sum(axis=0), (is_open & (values == 0)).sum(axis=0)]
        self.unsettled += len(runs)
        self._record(
            runs, np.full(len(runs), UNSETTLED), name_states(bounds), states, values, is_open
        )


def _drawn_attractors(chain: MarkovChain, random: np.random.Generator) -> NDArray[np.intp]:
    """One for each source, or -1 where there are too many to solve for."""
    reached = chain.sole_attractors()
    undecided: Sequence[int] = np.unique(chain.sources[reached < 0]).tolist()
    for source in undecided if len(undecided) <= _MOST_SOLVED else ():
        shares, own = (
            chain.basin_shares(np.array([source], np.int32), np.ones(1)),
            chain.sources == source,
        )
        reached[own] = random.choice(len(shares), own.sum(), p=shares / shares.sum())
    return reached
