"""The fates of every mutant of a scan. The model is compiled once, and each mutant edits that."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

from ...dynamics.estimates import Series, Value
from ...dynamics.fates import limits, run_counts
from ...dynamics.fates.analysis import wild_type
from ...dynamics.fates.ends import Solution
from ...dynamics.fates.process import Edit, MarkovProcess
from ...dynamics.fates.sampled import affordable_runs, sampled_solution
from ...dynamics.fates.solving import solve
from ...dynamics.options import FateOptions
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.propensities import PropensitySource
from ...report.sections import noise_for
from ...support.data import Row
from ..shifts.fates import FateShift
from ..shifts.values import Shift
from .runner import Execution, Measure, run_variants


@dataclass(frozen=True)
class _Worker:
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

            def shown_by(pilot: Solution) -> list[Value]:
                leading = (one for one in free if one in self.leading)
                return [
                    (pilot.series(free[one]) - self.paired[0][one]).summary() for one in leading
                ]

            subject, sampling = f"the fates of {name}", run_counts.by_pilot(self.sizes, shown_by)
            solution, _ = solve(
                subject, edited, self.options, sampling, (), [*free.values()], self.budget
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
        """Return each mutant's shift, and if they are kept its changes in the leading phenotypes."""
        compiled, worker = (
            self.wild_type.compiled,
            self._worker(len(mutants), keeps_changes, leading),
        )
        measure = Measure(
            lambda mutant: (f"{compiled.model.name} with {mutant.name}", compiled.edit_for(mutant)),
            worker,
            lambda: (
                worker.process.digest()
                + ascii(
                    (worker.columns, worker.leading, worker.options, worker.sizes, keeps_changes)
                ).encode()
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

    def _worker(self, mutants: int, keeps_changes: bool, leading: Collection[str]) -> _Worker:
        options, (_, compiled, columns, solution, *_) = self._options, self.wild_type
        process = compiled.process.observing(list(columns.values()))
        wild = {name: solution.series(column) for name, column in columns.items()}
        runs = options.runs or affordable_runs(
            process,
            min(limits.MUTANT_EVENTS, limits.SCAN_EVENTS // max(mutants, 1)),
            limits.MOST_MUTANT_RUNS,
        )
        stages = [
            max(runs // share, 64)
            for share in (limits.STAGES[-1:] if options.runs else limits.STAGES)
        ]
        sizes = [max(runs // limits.PILOT_SHARE, limits.PILOT_RUNS), *stages]
        controls = [
            run_counts.pilot_of(process, sizes[0], options.seed) if solution.runs else solution
        ]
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
        budget = (
            0
            if solution.runs
            else min(limits.BUDGET_OVER_WILD_TYPE * solution.work, limits.MOST_MUTANT_BUDGET)
        )
        budget = max(budget, limits.LEAST_MUTANT_BUDGET)
        return _Worker(
            process, columns, tuple(leading), options, budget, wild, sizes, paired, keeps_changes
        )
