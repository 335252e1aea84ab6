"""The fates of every mutant of a scan. The model is compiled once, and each mutant edits that."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from ...dynamics.estimates import Series
from ...dynamics.fates.analysis import wild_type
from ...dynamics.fates.ends import Solution
from ...dynamics.fates.exact import EXACT_BUDGET, exact_solution
from ...dynamics.fates.process import Edit, MarkovProcess
from ...dynamics.fates.sampled import affordable_runs, sampled_solution
from ...dynamics.markov_chain import Budget
from ...dynamics.method import exact_or_simulated
from ...dynamics.options import FateOptions
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.propensities import PropensitySource
from ...report.sections import noise_for
from ...support.data import Row
from ..runner import Execution, Measure, run_variants
from ..shifts.fates import FateShift
from ..shifts.values import Shift

_EVENTS, _MOST_RUNS = 12_000_000, 20_000
_SCAN_EVENTS = 12_000_000_000
"""A scan of over a thousand mutants shares this many among them."""
_STAGES = (8, 3, 1)
"""A row gets all the runs, or this many times fewer."""
_PILOT_SHARE, _FEWEST_PILOT_RUNS, _PILOT_STREAM = 32, 128, 11
_DECIDED_ERRORS = 20
"""A change of this many standard errors needs no more runs."""
_LEAST_BUDGET, _MOST_BUDGET, _BUDGET_OVER_WILD_TYPE = 2**17, 2**22, 8


@dataclass(frozen=True)
class _Row:
    """What a worker does for one mutant."""

    process: MarkovProcess
    columns: Mapping[str, int]
    leading: Collection[str]
    options: FateOptions
    budget: int
    wild: Mapping[str, Series]
    sizes: Sequence[int]
    """The numbers of runs to choose from, after that of the pilot."""
    paired: Sequence[Mapping[str, Series]]
    """For each of those, the wild type on the same random numbers."""
    keeps_changes: bool

    @cached_property
    def _upstream(self) -> dict[str, set[int]]:
        return {
            name: self.process.kinetics.upstream_of([column])
            for name, column in self.columns.items()
        }

    def __call__(self, job: tuple[str, Edit]) -> Row:
        name, edit = job
        touched = edit.rows
        reached = {
            one: column
            for one, column in self.columns.items()
            if not touched.isdisjoint(self._upstream[one])
        }
        edited = self.process.edited(edit) if reached else self.process
        fixed = {
            one: bit
            for one, column in reached.items()
            if (bit := _fixed_at(edited, edit, column)) is not None
        }
        free = {one: column for one, column in reached.items() if one not in fixed}
        solution, before = None, self.wild
        if free:
            process = edited.observing(list(free.values()))
            solution, _ = exact_or_simulated(
                self.options.method,
                f"the fates of {name}",
                lambda: exact_solution(process, Budget(self.budget)),
                lambda: self._sampled(process, free),
            )
            before = self.paired[self.sizes.index(solution.runs, 1)] if solution.runs else self.wild
        shifts, changes = {}, {}
        for one, wild in self.wild.items():
            new, change = Series.exactly(fixed[one]) if one in fixed else wild, Series.exactly(0)
            if solution and one in free:
                new = solution.series(free[one])
            if one in reached:
                change = new - (before[one] if len(new.batches) > 1 else wild)
            shifts[one] = astuple(Shift.between(wild, new, one in fixed, change))
            if self.keeps_changes and one in self.leading and one not in fixed:
                changes[one] = change.to_data()
        return {
            "shifts": shifts,
            "changes": changes,
            "runs": solution and solution.runs,
            "unsettled": solution and solution.unsettled,
        }

    def _sampled(self, process: MarkovProcess, free: Mapping[str, int]) -> Solution:
        """A pilot chooses the number of runs, and fresh runs give the value, so its error stays honest."""
        pilot_runs, *sizes = self.sizes
        needed = 0.0
        if len(sizes) > 1:
            pilot = _pilot(process, pilot_runs, self.options.seed)
            # An even chance has this error with all the runs.
            finest = 0.5 / np.sqrt(sizes[-1])
            for name in (name for name in free if name in self.leading):
                change = (pilot.series(free[name]) - self.paired[0][name]).summary()
                wanted = max(
                    (abs(change.value) - 2 * change.standard_error) / _DECIDED_ERRORS, finest
                )
                needed = max(needed, pilot_runs * (change.standard_error / wanted) ** 2)
        runs = next((size for size in sizes if size >= needed), sizes[-1])
        return sampled_solution(process, runs, self.options.seed)


def _pilot(process: MarkovProcess, runs: int, seed: int) -> Solution:
    return sampled_solution(process, runs, seed, _PILOT_STREAM, is_rough=True)


def _fixed_at(edited: MarkovProcess, edit: Edit, column: int) -> int | None:
    if column < edited.rows:
        return edit.holds.nodes.get(column)
    observer = edited.kinetics.observers[column - edited.rows]
    return None if observer.rows else int(observer.leaves[0])


class FateScan:
    def __init__(
        self,
        model: Model,
        options: FateOptions,
        sdds: PropensitySource | None,
        settled: str | None,
        in_full: bool,
    ) -> None:
        self._options = options
        self.wild_type = wild_type(
            model, options, noise_for(options.dynamics, sdds), settled, in_full=in_full
        )

    def run(
        self,
        mutants: Sequence[Mutant],
        execution: Execution,
        keeps_changes: bool,
        leading: Collection[str],
    ) -> list[tuple[FateShift, dict[str, Series]]]:
        """For each its shift, and if they are kept the changes in the leading phenotypes."""
        compiled, row = self.wild_type.compiled, self._row(len(mutants), keeps_changes, leading)
        measure = Measure(
            lambda mutant: (f"{compiled.model.name} with {mutant.name}", compiled.edit_for(mutant)),
            row,
            lambda: (
                row.process.digest()
                + ascii((row.columns, row.leading, row.options, row.sizes, keeps_changes)).encode()
            ),
        )
        found = []
        for answer in run_variants(measure, mutants, execution):
            shifts = {name: Shift(*numbers) for name, numbers in answer["shifts"].items()}
            shift = FateShift(
                method="exact",
                runs=answer["runs"] or None,
                unsettled=answer["unsettled"] or 0,
                phenotypes=shifts,
            )
            shift = shift if shift.exact else replace(shift, method="simulated")
            found.append(
                (shift, {name: Series.from_data(data) for name, data in answer["changes"].items()})
            )
        return found

    def _row(self, mutants: int, keeps_changes: bool, leading: Collection[str]) -> _Row:
        options, (_, compiled, columns, solution, *_) = self._options, self.wild_type
        process = compiled.process.observing(list(columns.values()))
        wild = {name: solution.series(column) for name, column in columns.items()}
        runs = options.runs or affordable_runs(
            process, min(_EVENTS, _SCAN_EVENTS // max(mutants, 1)), _MOST_RUNS
        )
        stages = [max(runs // share, 64) for share in (_STAGES[-1:] if options.runs else _STAGES)]
        sizes = [max(runs // _PILOT_SHARE, _FEWEST_PILOT_RUNS), *stages]
        controls = [_pilot(process, sizes[0], options.seed) if solution.runs else solution]
        controls += (
            solution
            if solution.runs in (0, size)
            else sampled_solution(process, size, options.seed)
            for size in stages
        )
        paired = [
            {name: own.series(column) for name, column in columns.items()} for own in controls
        ]
        # Where the wild type is hard to list, most mutants would use up a large budget in vain.
        budget = 0 if solution.runs else min(_BUDGET_OVER_WILD_TYPE * solution.work, _MOST_BUDGET)
        budget = EXACT_BUDGET if options.method == "exact" else max(budget, _LEAST_BUDGET)
        return _Row(
            process, columns, tuple(leading), options, budget, wild, sizes, paired, keeps_changes
        )
