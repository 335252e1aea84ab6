"""Try control sets by their fates, which also see the attractors outside the minimal trap spaces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from boolean import Expression

from ...dynamics.estimates import Value
from ...dynamics.fates import limits
from ...dynamics.fates.course.time_course import Course
from ...dynamics.fates.probabilities.run_counts import fixed
from ...dynamics.fates.probabilities.solving import solve
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.scores import Readout
from ...dynamics.options import FateOptions
from ...model.changes import Change
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.names import NodeNames
from ...support.progress import tracked
from .results import ControlSet

_ROUNDING = 1e-9


def tried(
    model: Model, goal: Expression, sets: Sequence[ControlSet], options: FateOptions
) -> Iterator[ControlSet]:
    """Yield each set with its fates."""
    compiled, columns = CompiledProcess.of(model, options).observing({"goal": goal})
    process = replace(compiled.process, steps=())
    column = columns["goal"]
    names = NodeNames(model.graph)
    for one in tracked(sets, "Trying the leading sets"):
        changes = (Change(*change) for change in one.changes.items())
        edited = process.edited(compiled.edit_for(Mutant.of(one.variant, changes, names, model)))
        sampling = fixed(limits.FEWEST_RUNS, record=True)
        solution, _ = solve(
            one.variant, edited, options, sampling, (), [column], limits.EXPERIMENT_BUDGET
        )
        ends, probability = solution.ends, solution.probability(column)
        # Without ends, percolation has decided the goal.
        falls_short = (
            ends.values[:, column] if ends else np.array(probability.value)
        ) < 1 - _ROUNDING
        if ends and ends.open is not None:
            falls_short &= ~ends.open[:, column]
        course = Course(edited, {"goal": Readout.of_column(column)}, {"goal": probability}, options)
        is_there = course.first_value("goal").value > 1 - _ROUNDING
        yield replace(
            one,
            probability=probability,
            half_time=Value(0.0) if is_there else course.half_times().get("goal"),
            defeated=bool(falls_short.any()),
        )
