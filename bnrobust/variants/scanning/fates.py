"""The fates of every mutant of a scan. The model is compiled once, and each mutant edits that."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...dynamics.estimates import Series, Value
from ...dynamics.fates import limits
from ...dynamics.fates.course.time_course import Course
from ...dynamics.fates.describing import results_of
from ...dynamics.fates.probabilities import run_counts
from ...dynamics.fates.probabilities.mixtures import sample
from ...dynamics.fates.probabilities.run_counts import affordable_runs
from ...dynamics.fates.probabilities.solving import solve
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.ends import Solution
from ...dynamics.fates.setup.process import MarkovProcess
from ...dynamics.fates.setup.protocol import Edit
from ...dynamics.fates.setup.scores import Readout
from ...dynamics.fates.stages import FateAnalysis
from ...dynamics.options import FateOptions, Stage
from ...model.mutants import Mutant
from ..runner import Execution, Measure, run_variants
from ..shifts.fates import FateShift
from ..shifts.values import Shift, half_time_shifts
from .idle_fixings import without_idle_fixings


class Scored(NamedTuple):
    """A mutant's fates, and if they are kept the series of its leading phenotypes and scores."""

    shift: FateShift
    changes: dict[str, Series]
    values: dict[str, Series]


@dataclass(frozen=True)
class _Worker:
    """What a worker does for one mutant."""

    process: MarkovProcess
    readouts: Mapping[str, Readout]
    leading: Collection[str]
    options: FateOptions
    budget: int
    wild: Mapping[str, Series]
    sizes: Sequence[int]
    """The numbers of runs to choose from, after that of the pilot."""
    paired: Sequence[Mapping[str, Series]]
    """For each of those, the wild type on the same random numbers."""
    keeps_series: bool
    span: float | None
    """That of the time courses, if they are wanted."""
    wild_half_times: Mapping[str, Value]

    @cached_property
    def _upstream(self) -> dict[str, set[int]]:
        return {name: self.process.upstream_of(one.weights) for name, one in self.readouts.items()}

    def __call__(self, job: tuple[str, Edit]) -> Scored:
        """Solve one mutant for the read-outs that it can reach."""
        name, edit = job
        touched = edit.rows
        reached = {
            n: one for n, one in self.readouts.items() if not touched.isdisjoint(self._upstream[n])
        }
        edited = self.process.edited(edit) if reached else self.process
        columns = dict.fromkeys(column for one in reached.values() for column in one.weights)
        outright = ((column, edited.value_if_held(column, edit.holds.nodes)) for column in columns)
        bits = {column: bit for column, bit in outright if bit is not None}
        free = {n: one for n, one in reached.items() if not one.weights.keys() <= bits.keys()}
        solution, before = Solution(np.zeros((1, 0)), None), self.wild
        if free:

            def shown_by(pilot: Solution) -> list[Value]:
                leading = (n for n in free if n in self.leading)
                return [
                    (free[n].series(pilot, bits) - self.paired[0][n]).summary() for n in leading
                ]

            subject, sampling = f"the fates of {name}", run_counts.by_pilot(self.sizes, shown_by)
            open_columns = [column for column in columns if column not in bits]
            solution, _ = solve(
                subject, edited, self.options, sampling, (), open_columns, self.budget
            )
            # Under noise a solution may have other runs than were asked for.
            stage = min(range(1, len(self.sizes)), key=lambda k: abs(self.sizes[k] - solution.runs))
            before = self.paired[stage] if solution.runs else self.wild
        shifts, changes, values = {}, dict[str, Series](), {}
        for one, wild in self.wild.items():
            new, change, is_fixed = wild, Series.exactly(0), one in reached and one not in free
            if one in reached:
                new = reached[one].series(solution, bits)
                change = _surer_change(new, before[one], wild)
            is_score = not self.readouts[one].is_share
            shifts[one] = Shift.between(wild, new, is_fixed, change, is_signed=is_score)
            if self.keeps_series and one in self.leading:
                values[one] = new
                changes |= {} if is_fixed else {one: change}
        shift = FateShift(
            method="exact",
            runs=solution.runs or None,
            unsettled=solution.unsettled,
            phenotypes={n: one for n, one in shifts.items() if self.readouts[n].is_share},
            scores={n: one for n, one in shifts.items() if not self.readouts[n].is_share},
        )
        if self.span is not None:
            shown = {name: self.readouts[name] for name in self.leading}
            course = Course(edited, shown, shifts, self.options)
            shift = replace(
                shift,
                time_course=course.over(self.span),
                half_times=half_time_shifts(self.wild_half_times, course.half_times()),
            )
        return Scored(shift if shift.exact else replace(shift, method="simulated"), changes, values)


def _surer_change(new: Series, paired: Series, whole: Series) -> Series:
    """Return the change from the wild type's paired runs, or from all of them if that errs less.

    Pairing pays only where a mutant's runs follow the wild type's. Elsewhere it adds the noise of
    fewer runs, and could show a fall of 80 points from 78%.
    """
    if len(new.batches) == 1 or paired is whole:
        return new - whole
    return min(new - whole, new - paired, key=lambda one: one.summary().standard_error)


class FateScan:
    def __init__(self, compiled: CompiledProcess) -> None:
        self._options = options = compiled.options
        self.wild_type = FateAnalysis.of(compiled)
        # With times, the course is that of the results by which the scan ranks, and comes later.
        stages = options.stages if options.times is None else options.stages & ~Stage.OVER_TIME
        (self.result,) = results_of([self.wild_type], stages)
        self.wild = {
            name: one.series(self.wild_type.solution)
            for name, one in self.wild_type.readouts.items()
        }

    def run(
        self,
        mutants: Sequence[Mutant],
        execution: Execution,
        leading: Collection[str],
        keeps_series: bool,
        least_runs: int = 0,
    ) -> list[Scored]:
        """Score each mutant. With `least_runs`, none gets fewer, however clear its change is."""
        compiled = self.wild_type.compiled
        worker = self._worker(len(mutants), keeps_series, leading, least_runs)
        settings = worker.readouts, worker.leading, worker.options, worker.sizes, keeps_series
        measure = Measure(
            worker,
            lambda mutant: (f"{compiled.model.name} with {mutant.name}", compiled.edit_for(mutant)),
            lambda: worker.process.digest() + ascii(settings).encode(),
        )
        acting = list(without_idle_fixings(mutants, worker.process, compiled.row_of))
        return [Scored(*one) for one in run_variants(measure, acting, execution)]

    def _worker(
        self, mutants: int, keeps_series: bool, leading: Collection[str], least_runs: int
    ) -> _Worker:
        """Choose the runs and the budget for each of so many mutants, and run the wild type alike."""
        options = self._options
        solution = self.wild_type.solution
        readouts = self.wild_type.readouts
        columns = [column for one in readouts.values() for column in one.weights]
        process, span = self.wild_type.compiled.process.observing(columns), None
        events = min(limits.MUTANT_EVENTS, limits.SCAN_EVENTS // max(mutants, 1))
        runs = options.runs or max(
            affordable_runs(process, events, limits.MOST_MUTANT_RUNS), least_runs
        )
        shares = limits.STAGES[-1:] if options.runs or least_runs else limits.STAGES
        stages = [max(runs // share, 64) for share in shares]
        sizes = [max(runs // limits.PILOT_SHARE, limits.PILOT_RUNS), *stages]
        controls = [
            run_counts.pilot_of(process, sizes[0], options.seed) if solution.runs else solution
        ]
        controls += (
            solution if solution.runs in (0, size) else sample(process, size, options.seed)
            for size in stages
        )
        paired = [{name: one.series(own) for name, one in readouts.items()} for own in controls]
        if options.times is not None:
            final = {**self.result.phenotypes, **self.result.scores}
            course = Course(process, {name: readouts[name] for name in leading}, final, options)
            own = course.over(span := course.span())
            self.result = replace(self.result, time_course=own, half_times=course.half_times())
        # Where the wild type is hard to list, most mutants would use up a large budget in vain.
        budget = 0 if solution.runs else limits.BUDGET_OVER_WILD_TYPE * solution.work
        budget = max(min(budget, limits.MOST_MUTANT_BUDGET), limits.LEAST_MUTANT_BUDGET)
        task = process, readouts, tuple(leading), options, budget
        return _Worker(*task, self.wild, sizes, paired, keeps_series, span, self.result.half_times)
