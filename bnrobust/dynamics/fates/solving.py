"""An experiment's outcome, by the method that was asked for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bnrobust_parsers.errors import ModelError, quoted

from ..estimates import BATCHES
from ..markov_chain import Budget
from ..method import exact_or_simulated
from ..native.cells.runs import UNSETTLED
from ..native.network import observe_states
from ..options import FateOptions
from ..states import StartDistribution, States, WeightedStates
from .ends import Solution
from .exact import EXACT_BUDGET, exact_solution, settled_states
from .phenotypes import conditions_of
from .process import CompiledProcess, MarkovProcess
from .sampled import affordable_runs, sampled_solution

_SETTLED_STREAM = 1000
_MOST_SETTLING_WORK, _LEAST_TRIES = 300_000_000, 16
"""In events, for finding cells where a rare condition holds; and in runs for each cell that is wanted."""
_EVENTS, _MOST_RUNS = 30_000_000, 200_000


def runs_for(process: MarkovProcess, options: FateOptions) -> int:
    return options.runs or affordable_runs(process, _EVENTS, _MOST_RUNS)


def solve(
    name: str, process: MarkovProcess, options: FateOptions, record: bool = False
) -> tuple[Solution, str | None]:
    """With the reason why it was simulated, if it was."""
    return exact_or_simulated(
        options.method,
        f"the fates of {name}",
        lambda: exact_solution(process, Budget(EXACT_BUDGET)),
        lambda: sampled_solution(process, runs_for(process, options), options.seed, record=record),
    )


def settled_start(
    compiled: CompiledProcess, condition: str, options: FateOptions
) -> StartDistribution:
    """Where the model settles, given that the condition holds there."""
    compiled, columns = compiled.observing(
        conditions_of(compiled.model, {condition: condition}, "condition")
    )
    process, column = compiled.process, columns[condition]
    solution, _ = solve(compiled.model.name, process, options, record=True)
    assert solution.ends is not None
    if not solution.runs:
        states, weights = settled_states(solution.ends).draws[0].settings
        holds = (observe_states(process.network, states)[:, column] == 1) & (weights > 0)
        if not holds.any():
            raise ModelError(
                f"no cell settles where {quoted(condition)} holds, from this start",
                compiled.model.file,
            )
        return StartDistribution.among(
            WeightedStates(states[holds], weights[holds] / weights[holds].sum())
        )
    return _settled_sample(compiled, condition, column, len(solution.ends.weights), options.seed)


def _settled_sample(
    compiled: CompiledProcess, condition: str, column: int, wanted: int, seed: int
) -> StartDistribution:
    """Run until so many cells have settled where the condition holds, or the work is used up."""
    process, found = compiled.process, list[States]()
    kept = doubtful = tried = work = 0
    # Whole rounds of the batches, so that all runs from one cell fall in one batch.
    wanted += -wanted % BATCHES
    while kept < wanted and (work < _MOST_SETTLING_WORK or tried < _LEAST_TRIES * wanted):
        # Twice as many as so far, unless fewer seem to be needed.
        runs = min(max(wanted, min(2 * tried, (wanted - kept) * tried // (kept + 1))), _MOST_RUNS)
        solution = sampled_solution(process, runs, seed, _SETTLED_STREAM + len(found), True)
        ends = solution.ends
        assert ends is not None
        assert ends.open is not None
        holds = observe_states(process.network, ends.states)[:, column] == 1
        is_settled = ends.kinds != UNSETTLED
        found.append(ends.states[holds & is_settled])
        doubtful += int((~is_settled & (holds | ends.open[:, column])).sum())
        kept, tried = kept + len(found[-1]), tried + len(holds)
        work += solution.work + runs * process.rows
    if kept < BATCHES:
        raise ModelError(
            f"only {kept} of {tried:,} runs settled where {quoted(condition)} holds. "
            "Start nearer to there, or ask for more runs",
            compiled.model.file,
        )
    count = min(kept, wanted) // BATCHES * BATCHES
    sample = StartDistribution.in_turn(np.concatenate(found)[:count])
    return replace(sample, missing=doubtful / (doubtful + kept))
