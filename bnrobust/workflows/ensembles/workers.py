"""What a worker does for one member."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError

from ...dynamics.compiled.edits import Holds
from ...dynamics.estimates import Series, Value
from ...dynamics.fates import limits
from ...dynamics.fates.experiments.tables import ExperimentTable
from ...dynamics.fates.experiments.trials import Trial
from ...dynamics.fates.probabilities.run_counts import fixed
from ...dynamics.fates.probabilities.solving import solve
from ...dynamics.fates.setup.protocol import Edit
from ...dynamics.options import FateOptions, LongRunOptions
from ...model.model import Model
from ...model.mutants import Mutant
from ...support.data import Row
from .members import cause_of
from .processes import Cells


class Effort(NamedTuple):
    """For each variant: the runs if it is sampled, and the budget within which it is exact."""

    runs: int
    budget: int


def guarded(work: Callable[[Any], Any], job: Any) -> Row:
    """Return a member's answer, or why it has none."""
    try:
        return {"answer": work(job)}
    except ModelError as error:
        return {"error": cause_of(error)}


def _series(
    cells: Cells, edit: Edit, names: Sequence[str], options: FateOptions, effort: Effort
) -> dict[str, Series]:
    """Solve a member for some of its read-outs. Each member has random numbers of its own."""
    options = replace(options, seed=options.seed + int(cells.key[:15], 16))
    columns = [column for name in names for column in cells.readouts[name].weights]
    edits, subject = [edit] * bool(edit.rows), f"the fates of {cells.name}"
    solution, _ = solve(
        subject, cells.process, options, fixed(effort.runs), edits, columns, effort.budget
    )
    return {name: cells.readouts[name].series(solution) for name in names}


def fates_of(options: FateOptions, effort: Effort, cells: Cells) -> dict[str, Series]:
    return _series(cells, cells.edit, list(cells.readouts), options, effort)


def changes_in(
    options: FateOptions, effort: Effort, mutants: Sequence[Mapping[int, int]], cells: Cells
) -> list[list[list[float]]]:
    """Return by mutant and read-out the change, its error, its bounds, and 1 if it is clear."""
    wild, found = fates_of(options, effort, cells), []
    unheld = cells.process.edited(cells.edit._replace(holds=Holds({}, {})))
    upstream = {name: unheld.upstream_of(one.weights) for name, one in cells.readouts.items()}
    for held in mutants:
        is_new = cells.rows.issuperset(held) and not held.items() <= cells.edit.holds.nodes.items()
        reached = [name for name in wild if is_new and not upstream[name].isdisjoint(held)]
        free = [name for name in reached if not _is_fixed(cells, name, held)]
        edit = cells.edit.overruled_by(Edit(Holds(held, {}), {}))
        after = _series(cells, edit, reached, options, effort) if reached else {}
        changes = {name: (after[name] - wild[name]).summary() for name in reached}
        found.append(
            [
                [one.value, one.standard_error, *one.bounds, float(one.is_clear and name in free)]
                if (one := changes.get(name))
                else [0.0] * 5
                for name in wild
            ]
        )
    return found


def _is_fixed(cells: Cells, name: str, held: Mapping[int, int]) -> bool:
    """Tell whether a change sets a read-out outright."""
    return None not in (cells.process.value_if_held(c, held) for c in cells.readouts[name].weights)


def calls_of(
    table: ExperimentTable, job: tuple[Model, FateOptions, Mutant | None]
) -> list[bool | None]:
    """Return whether a member meets each experiment, or None if that is too close or cannot be run."""
    trial = Trial.of_version(table, *job)
    verdicts = (trial.verdict(place, limits.EXPERIMENT_BUDGET) for place in range(len(trial)))
    return [one.passed if one and one.decided else None for one in verdicts]


def coherence_of(share: float, job: tuple[Model, LongRunOptions, Sequence[str]]) -> Value | None:
    from ...dynamics.long_run.analysis import brief_long_run

    model, options, flipped = job
    return brief_long_run(model, options, share, flipped=flipped).coherence
