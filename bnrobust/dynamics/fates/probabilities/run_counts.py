"""How many runs a variant gets, where it is not solved exactly.

One model or a comparison can afford a fixed number. A scan has thousands of variants, so a pilot
gives more runs only to those whose change is in doubt. A check needs only to pass or fail.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import sqrt

import numpy as np

from ....support.notices import warn
from ....support.progress import duration_in_words
from ...estimates import Value
from ...options import MAX_RUNS
from ...streams import Stream
from .. import limits
from ..setup.ends import Solution
from ..setup.process import MarkovProcess
from .mixtures import pilot_in_time, sample

Sampling = Callable[[MarkovProcess, int], Solution]
"""Samples a process with a seed."""


def affordable_runs(
    process: MarkovProcess, events: int, most: int, fewest: int = limits.FEWEST_RUNS
) -> int:
    """Return a round number of runs that takes about so many events, whatever the seed."""
    cost = (_events_a_run(process) + process.rows) * process.event_cost
    seconds = cost / limits.EVENTS_A_SECOND
    if is_slow := process.event_cost > 1 and fewest * seconds > limits.LONG_WAIT:
        fewest = min(max(int(limits.LONG_WAIT / seconds), limits.PILOT_RUNS), fewest)
    runs = min(max(events // cost, fewest), most)
    runs -= runs % 10 ** (len(str(runs)) - 1)
    if is_slow:
        wait = duration_in_words(runs * seconds)
        warn(f"Wide rules make each run slow, so there are few. They take {wait} on one core.")
    return int(runs)


def _events_a_run(process: MarkovProcess) -> int:
    """Estimate the events of one run by a pilot, or bound them where a pilot would itself take long."""
    if process.time is not None:
        return int(pilot_in_time(process, np.array([process.time]))[0])
    first = limits.FIRST_LIMIT + limits.FIRST_LIMIT_A_NODE * process.rows
    longest = first + max(min(limits.FURTHER_TIMES * first, limits.FURTHER_EVENTS), first)
    work = limits.PILOT_RUNS * longest * process.event_cost
    if process.event_cost > 1 and work > limits.LONG_PILOT * limits.EVENTS_A_SECOND:
        return int(min(pilot_in_time(process, np.array([float(longest)]))[0], longest))
    pilot = sample(process, limits.PILOT_RUNS, 0, Stream.PILOT)
    return pilot.work // pilot.runs


def fixed(runs: int | None, record: bool = False) -> Sampling:
    """Take so many runs, or with None as many as the process's cost allows."""

    def sampling(process: MarkovProcess, seed: int) -> Solution:
        count = runs or affordable_runs(process, limits.EVENTS, limits.MOST_RUNS)
        return sample(process, count, seed, record=record)

    return sampling


def pilot_of(process: MarkovProcess, runs: int, seed: int) -> Solution:
    return sample(process, runs, seed, Stream.SCAN_PILOT, is_rough=True)


def by_pilot(sizes: Sequence[int], changes: Callable[[Solution], list[Value]]) -> Sampling:
    """Let a pilot of the first size choose among the others, by the changes that it shows.

    Fresh runs then give the value, so that its error stays honest.
    """

    def sampling(process: MarkovProcess, seed: int) -> Solution:
        # An even chance has the finest error with all the runs.
        (pilot_runs, *choices), needed, finest = sizes, 0.0, 0.5 / sqrt(sizes[-1])
        for change in changes(pilot_of(process, pilot_runs, seed)) if len(choices) > 1 else ():
            size = abs(change.value) - 2 * change.standard_error
            wanted = max(size / limits.DECIDED_ERRORS, finest)
            needed = max(needed, pilot_runs * (change.standard_error / wanted) ** 2)
        return sample(process, next((n for n in choices if n >= needed), sizes[-1]), seed)

    return sampling


def until(is_decided: Callable[[Solution], bool], first: int | None, events: int) -> Sampling:
    """Take ever more runs, until they decide or the events are used up.

    Each round has fresh runs, and at four errors its chance of a wrong call is 3 in 100,000.
    """

    def sampling(process: MarkovProcess, seed: int) -> Solution:
        runs, stream = first or limits.FIRST_RUNS, int(Stream.EXPERIMENT)
        while True:
            solution = sample(process, runs, seed, stream)
            runs, stream = limits.GROWTH * runs, stream + 1
            is_last = limits.GROWTH * (solution.work + solution.runs * process.rows) > events
            if is_last or runs > MAX_RUNS or is_decided(solution):
                return solution

    return sampling
