"""The solution of a process, by the method that was asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from bnrobust_parsers.errors import ModelError, quoted

from ...estimates import BATCHES
from ...markov_chain import Budget
from ...method import exact_or_simulated
from ...native.cells.runs import UNSETTLED
from ...native.network import observe_states
from ...options import FateOptions
from ...states import StartDistribution, States, WeightedStates
from ...streams import Stream
from .. import limits
from ..setup.compiling import CompiledProcess
from ..setup.ends import Solution
from ..setup.phenotypes import conditions_of
from ..setup.process import MarkovProcess
from ..setup.protocol import Edit
from .exact import settled_states
from .mixtures import sample, solve_exactly
from .run_counts import Sampling, fixed


def solve(
    subject: str,
    process: MarkovProcess,
    options: FateOptions,
    sampling: Sampling,
    edits: Sequence[Edit] = (),
    columns: Sequence[int] | None = None,
    budget: int | None = None,
) -> tuple[Solution, str | None]:
    """Solve a variant, and return its solution with the reason why it was simulated, if it was.

    This is the one route to a variant's fates. The `edits` make the variant, and only what acts on
    the `columns` is followed. The method "exact" always gets the whole budget.
    """
    process = reduce(MarkovProcess.edited, edits, process)
    process = process if columns is None else process.observing(columns)
    if columns is not None and options.method != "simulate" and _is_decided(process, columns):
        values = np.zeros((1, len(process.columns)))
        return Solution(values, None, certain=process.certain), None
    work = budget if budget and options.method != "exact" else limits.EXACT_BUDGET
    return exact_or_simulated(
        options.method,
        subject,
        lambda: solve_exactly(process, Budget(work)),
        lambda: sampling(process, options.seed),
    )


def _is_decided(process: MarkovProcess, columns: Sequence[int]) -> bool:
    """Tell whether percolation alone gives these columns' values in the limit."""
    is_plain = process.time is None and not (process.steps or process.start.is_sample)
    return is_plain and all(column in process.certain for column in columns)


def settled_start(compiled: CompiledProcess, condition: str) -> StartDistribution:
    """Return the distribution of the cells that have settled, untreated, where the condition holds."""
    options, untreated = compiled.options, compiled.untreated.starting(compiled.process.start)
    compiled, columns = replace(compiled, process=untreated).observing(
        conditions_of(compiled.model, {condition: condition}, "condition")
    )
    process, column = compiled.process, columns[condition]
    solution, _ = solve(
        f"the fates of {compiled.model.name}", process, options, fixed(options.runs, True)
    )
    assert solution.ends is not None
    if not solution.runs:
        states, weights = settled_states(solution.ends).draws[0].settings
        holds = (observe_states(process.network, states)[:, column] == 1) & (weights > 0)
        if not holds.any():
            raise ModelError(
                f"no cell settles where {quoted(condition)} holds, from this start"
                + _advice_on_changes(compiled),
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
    while kept < wanted and (work < limits.SETTLING_EVENTS or tried < limits.LEAST_TRIES * wanted):
        # Twice as many as so far, unless fewer seem to be needed.
        runs = min(
            max(wanted, min(2 * tried, (wanted - kept) * tried // (kept + 1))), limits.MOST_RUNS
        )
        solution = sample(process, runs, seed, Stream.SETTLING + len(found), True)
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
            "Start nearer to there, or ask for more runs" + _advice_on_changes(compiled),
            compiled.model.file,
        )
    count = min(kept, wanted) // BATCHES * BATCHES
    cells = StartDistribution.in_turn(np.concatenate(found)[:count])
    return replace(cells, missing=doubtful / (doubtful + kept))


def _advice_on_changes(compiled: CompiledProcess) -> str:
    if not compiled.model.changes:
        return ""
    return (
        ". The model's changes act before the cells settle. To make one after that, give it as "
        "--at '0: CHANGE' (protocol=)"
    )
