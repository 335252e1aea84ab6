"""Solve a process with all that it is given: a time to be read at, a protocol, and doses.

A dose is the share of cells in which a change takes effect. So each choice of the changes that do is
solved on its own, as one arm, and the arms are mixed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from bnrobust_parsers.errors import ModelError

from ....support.notices import warn
from ....support.progress import duration_in_words
from ...estimates import BATCHES, Floats
from ...markov_chain import MAX_CELLS, Budget, StepReadings
from ...states import FREE
from ...streams import Stream
from .. import limits
from ..setup.ends import Solution, batch_means
from ..setup.process import Arm, MarkovProcess
from .at_time import Columns, exact_course, sampled_course
from .exact import exact_solution
from .sampled import sampled_solution

_NO_TIMES, _NO_COLUMNS = np.zeros(0), np.zeros(0, np.int64)


def solve_exactly(process: MarkovProcess, budget: Budget) -> Solution:
    """Return the exact solution at the process's time, or in the limit. Raises NotExact."""
    if process.time is not None:
        return exactly_at(process, np.array([process.time]), process.columns, budget)[0]
    solutions = []
    for arm in process.arms:
        _, last, error = exact_course(arm, process.start, _NO_TIMES, _NO_COLUMNS, budget, True)
        if last.kinetics.noisy_species:
            from .noisy_limit import exact_noisy_limit

            own = exact_noisy_limit(last, budget)
        else:
            own = exact_solution(last, budget)
        solutions.append(replace(own, last=last, rounding=own.rounding + error))
    return _mixed(process.arms, solutions)


def exactly_at(
    process: MarkovProcess,
    times: Floats,
    columns: Columns,
    budget: Budget,
    known: Sequence[dict[int, StepReadings]] = (),
) -> list[Solution]:
    """Return a solution for each time, whose columns are these in turn. Raises NotExact.

    `known` is that of `exact_course`, for each arm.
    """
    courses = [
        exact_course(arm, process.start, times, columns, budget, known=own)
        for arm, own in zip_longest(process.arms, known)
    ]
    values = sum(
        arm.share * np.array(one.values) for arm, one in zip(process.arms, courses, strict=True)
    )
    work = budget.whole - budget.left
    rounding = limits.ROUNDING_IN_TIME + max(one.error for one in courses)
    return [Solution(one, None, work, rounding=rounding) for one in np.asarray(values)]


def sample(
    process: MarkovProcess,
    runs: int,
    seed: int,
    stream: int = Stream.MAIN,
    record: bool = False,
    is_rough: bool = False,
) -> Solution:
    """Estimate the solution at the process's time, or in the limit, from so many runs of each arm."""
    runs, key = max(runs, BATCHES), (seed, stream)
    if process.time is not None:
        times = np.array([process.time])
        return sampled_at(process, times, process.columns, runs, key, is_rough)[0]
    solutions, limit = [], _limit_of_events(process, _NO_TIMES, runs, is_rough)
    # Where the cells' states after the protocol are too many to hold, they are reused.
    cells = range(min(runs, max(MAX_CELLS // process.rows // BATCHES, 1) * BATCHES))
    for arm in process.arms:
        early = sampled_course(arm, process.start, _NO_TIMES, _NO_COLUMNS, cells, key, limit, True)
        lost = min(early.process.start.missing + early.cut / len(cells), 1)
        last = early.process.starting(replace(early.process.start, missing=lost))
        if last.kinetics.noisy_species:
            from .noisy_limit import sampled_noisy_limit

            own = sampled_noisy_limit(last, runs, key)
        else:
            is_recorded = record and len(process.arms) == 1
            own = sampled_solution(last, runs, seed, stream, is_recorded, is_rough, process.read)
        distinct = process.start.cells_among(own.cells)
        solutions.append(
            replace(
                own,
                ends=own.ends and replace(own.ends, cells=min(own.ends.cells, distinct)),
                work=own.work + int(early.events),
                unsettled=min(own.unsettled + early.cut, own.runs),
                cells=distinct,
                last=last,
            )
        )
    return _mixed(process.arms, solutions)


def sampled_at(
    process: MarkovProcess,
    times: Floats,
    columns: Columns,
    runs: int,
    key: Sequence[int],
    is_rough: bool = False,
) -> list[Solution]:
    """Estimate a solution for each time, whose columns are these in turn."""
    limit, by_arm = _limit_of_events(process, times, runs, is_rough), []
    at_a_time = max(min(limits.RUNS_A_ROUND, limits.CELLS_A_ROUND // process.rows), 1)
    for arm in process.arms:
        rounds = [
            sampled_course(
                arm, process.start, times, columns, range(runs)[first:][:at_a_time], key, limit
            )
            for first in range(0, runs, at_a_time)
        ]
        cut, work = sum(one.cut for one in rounds), int(sum(one.events for one in rounds))
        reached, solutions = min(one.reached for one in rounds), []
        certain = _unmoved(arm, process, times[-1])[columns] if len(times) == 1 else ()
        for time, totals in zip(times, np.sum([one.totals for one in rounds], axis=0), strict=True):
            batches, lost = batch_means(totals, runs), cut * bool(time > reached)
            ends = np.array([batches.mean(axis=0), 1 - batches.mean(axis=0)])
            margins = np.minimum(lost / runs + process.start.missing * ends, ends)
            known = {place: int(bit) for place, bit in enumerate(certain) if bit != FREE}
            cells = process.start.cells_among(runs)
            solutions.append(Solution(batches, None, work, runs, lost, margins, known, cells=cells))
        by_arm.append(solutions)
    return [_mixed(process.arms, solutions) for solutions in zip(*by_arm, strict=True)]


def _unmoved(arm: Arm, process: MarkovProcess, time: float) -> np.ndarray:
    """Return by column the value that no cell can have left by that time, or else FREE."""
    space = process.start.subspace()
    for phase, own in (one for one in arm.phases if one[0].begin <= time):
        for row, chance in phase.chances.items():
            space[row] = chance if chance in (0, 1) else FREE
        bounds = own.trap_spaces(space[None])[0]
        space = bounds[: process.rows].copy()
    return np.asarray(bounds)


def pilot_in_time(process: MarkovProcess, times: Floats) -> tuple[float, float]:
    """Return the events that a run of each arm needs for these times, and how far a few runs got."""
    runs, key = range(limits.TIME_PILOT_RUNS), (0, Stream.PILOT)
    limit = limits.TIME_PILOT_EVENTS // max(process.event_cost // limits.COSTLY_EVENT, 1)
    pilots = [
        sampled_course(
            arm, process.start, times[-1:], _NO_COLUMNS, runs, key, limit, not len(times)
        )
        for arm in process.arms
    ]
    return sum(one.events for one in pilots) / len(runs), min(one.reached for one in pilots)


def _limit_of_events(process: MarkovProcess, times: Floats, runs: int, is_rough: bool) -> int:
    """Return the most events that one run may take, after saying if all will take long."""
    if is_rough or not (len(times) or process.steps):
        return limits.TIME_PILOT_EVENTS
    each = pilot_in_time(process, times)[0]
    if (work := each * runs * process.event_cost) > limits.EVENTS_WORTH_A_WARNING:
        seconds = min(work / limits.EVENTS_A_SECOND, 1e18)
        estimate = f"{runs:,} runs to that time take some {each * runs:.0e} events"
        if work > limits.MAX_EVENTS:
            raise ModelError(
                f"{estimate}, which would need {seconds / 3600:.2g} hours or more on one core. Ask "
                "for an earlier time or fewer runs, or lower the fastest rates"
            )
        warn(f"{estimate}, or {duration_in_words(seconds)} on one core.")
    return int(max(limits.LEAST_EVENTS_A_RUN, limits.EVENTS_OVER_PILOT * each))


def _mixed(arms: Sequence[Arm], solutions: Sequence[Solution]) -> Solution:
    """Mix the arms by their shares. A mixture has no attractors, as each arm has its own."""
    first = solutions[0]
    if len(solutions) == 1:
        return first

    def mean(parts: list[Floats]) -> Floats:
        return np.asarray(np.tensordot([arm.share for arm in arms], np.array(parts), 1))

    margins = [one.margins for one in solutions if one.margins is not None]
    return Solution(
        mean([one.batches for one in solutions]),
        None,
        sum(one.work for one in solutions),
        first.runs,
        max(one.unsettled for one in solutions),
        mean(margins) if margins else None,
        {
            c: bit
            for c, bit in first.certain.items()
            if all(o.certain.get(c) == bit for o in solutions)
        },
        max(one.rounding for one in solutions),
        frozenset().union(*(one.averaged for one in solutions)),
        min(one.cells for one in solutions),
    )
