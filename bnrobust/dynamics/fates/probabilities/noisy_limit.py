"""The limit under noise. No trap space holds then, so runs must show that they have mixed.

Each run has a twin with the same inputs, which begins at random. They have mixed once the two agree on
average, and a gap between them at one time says nothing of their gap later. A value that fails this
to the end of the budget could be anything.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...estimates import BATCHES
from ...markov_chain import Budget
from ...native.network import observe_states
from ...states import StartDistribution, States
from ...streams import Stream
from .. import limits
from ..setup.ends import Solution, batch_means
from ..setup.process import MarkovProcess
from .at_time import sampled_course
from .exact import listed_start
from .noisy_chain import NoisyChain
from .time_averages import Mask, differs_from_zero, with_downstream


def exact_noisy_limit(process: MarkovProcess, budget: Budget) -> Solution:
    start = listed_start(process.start, budget)
    chain = NoisyChain(process, start, budget)
    mass, error = chain.limit(start.weights, budget)
    values = [mass[row > 0].sum() for row in observe_states(process.network, chain.all_states()).T]
    return Solution(np.array([values]), None, budget.whole - budget.left, rounding=error)


class _Twins:
    """So many runs, and after them their twins."""

    def __init__(self, process: MarkovProcess, runs: int, key: Sequence[int]) -> None:
        self._process, self._key, self._legs = process, key, 0
        self.events, self.is_cut = 0.0, False
        own = self._after(process.start, runs, 0)
        twins, random = own.copy(), np.random.default_rng([*key, Stream.MIXING])
        for rows in process.kinetics.noisy_species:
            twins[:, rows] = random.integers(len(rows) + 1, size=(runs, 1)) > np.arange(len(rows))
        self.states = np.concatenate([own, twins])

    def _after(self, start: StartDistribution, runs: int, duration: float) -> States:
        key = self._key[0], self._key[1] + Stream.MIXING * self._legs
        found = sampled_course(
            self._process.arms[0],
            start,
            np.array([duration]),
            np.zeros(0, np.int64),
            range(runs),
            key,
            limits.MIXING_EVENTS_A_RUN,
            keeps_states=True,
        )
        self._legs, self.is_cut = self._legs + 1, self.is_cut or bool(found.cut)
        self.events += min(found.events, runs * limits.MIXING_EVENTS_A_RUN)
        return found.states

    def gaps_after(self, duration: float) -> np.ndarray:
        """Run on, and return by run and column its value less its twin's."""
        self.states = self._after(
            StartDistribution.in_turn(self.states), len(self.states), duration
        )
        ours, theirs = np.split(observe_states(self._process.network, self.states).view(np.int8), 2)
        return np.asarray(ours - theirs)

    def unmixed(self, duration: float) -> Mask:
        """Run on twice for so long, and return the columns that have not mixed."""
        early, late = self.gaps_after(duration), self.gaps_after(duration)
        failed = (
            differs_from_zero(early) | differs_from_zero(late) | differs_from_zero(early * late)
        )
        return with_downstream(self._process, failed | self.is_cut)


def sampled_noisy_limit(process: MarkovProcess, runs: int, key: Sequence[int]) -> Solution:
    """Estimate the limit from runs that go on until they have mixed. A pilot finds how long that is."""
    scheme, pilot_key = process.kinetics.scheme, (0, Stream.PILOT)
    duration = min(limits.FIRST_MIXING_FLIPS / process.kinetics.noise, 1e300)
    duration = duration if scheme.is_continuous else np.ceil(duration) * scheme.tick
    pilot, spent = _Twins(process, limits.MIXING_PILOT_RUNS, pilot_key), 0.0
    for _ in range(limits.MIXING_DOUBLINGS):
        has_mixed = not pilot.unmixed(duration).any()
        events, spent = (pilot.events - spent) / (4 * limits.MIXING_PILOT_RUNS), pilot.events
        if 4 * events > limits.MIXING_EVENTS_A_RUN:
            break
        # More runs see a finer gap than the pilot can, so they get longer.
        duration *= 2
        if has_mixed:
            break
    # Too few runs would pass any test. Those beyond the room in memory are left out.
    runs = max(min(runs, limits.CELLS_A_ROUND // len(process.columns)), limits.MIXING_PILOT_RUNS)
    twins = _Twins(process, runs, key)
    is_open = np.ones(len(process.columns), bool)
    for factor in () if pilot.is_cut else limits.MIXING_LENGTHS:
        before, is_open = twins.events, twins.unmixed(factor * duration)
        if not is_open.any() or (twins.events - before) / runs > limits.MIXING_EVENTS_A_RUN:
            break
    values = observe_states(process.network, twins.states[:runs])
    totals = np.array([values[batch::BATCHES].sum(axis=0) for batch in range(BATCHES)], float)
    means = totals.sum(axis=0) / runs
    is_open[list(process.certain)] = False
    solution = Solution(batch_means(totals, runs), None, int(twins.events), runs)
    return replace(
        solution,
        unsettled=runs * bool(is_open.any()),
        margins=np.where(is_open, 1, process.start.missing) * np.array([means, 1 - means]),
        certain=process.certain,
        cells=process.start.cells_among(runs),
    )
