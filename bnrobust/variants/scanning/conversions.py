"""Which cell type becomes which, in each environment that a file stores."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bnrobust_parsers.errors import quoted
from bnrobust_parsers.rules.expressions import disjunction, negation

from ...dynamics.compiled.rate_diagrams import diagram_of_condition
from ...dynamics.fates import limits
from ...dynamics.fates.probabilities.run_counts import fixed
from ...dynamics.fates.probabilities.solving import settled_start, solve
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.phenotypes import conditions_of, definitions_of
from ...dynamics.options import LISTED_STATES
from ...dynamics.stable.search import TrapSpaceSolver
from ...dynamics.states import FREE, StartDistribution, States, WeightedStates
from ...model.mutants import Mutant
from ...support.notices import warn
from ...support.progress import tracked
from .results import Conversion

_MOST_CONVERSIONS = 5000


def conversions_of(
    compiled: CompiledProcess, environments: Sequence[Mutant]
) -> Iterator[Conversion]:
    """Move the cells of each phenotype into each environment."""
    model, options = compiled.model, compiled.options
    if not (types := definitions_of(model, options.phenotypes)):
        warn(
            "The file stores no cell type. To see which becomes which, name some with --phenotype."
        )
        return
    if len(types) * len(environments) > _MOST_CONVERSIONS:
        raise ValueError(
            f"cell types times environments pass the limit of {_MOST_CONVERSIONS:,}; name fewer "
            "types with --phenotype (phenotypes=)"
        )
    conditions = conditions_of(model, types)
    compiled, columns = compiled.observing(conditions)
    compiled, rest = compiled.observing({"other": negation(disjunction(list(conditions.values())))})
    solver = TrapSpaceSolver(
        compiled.untreated.kinetics.diagrams,
        (diagram_of_condition(one, compiled.row_of) for one in conditions.values()),
    )
    edits = list(map(compiled.edit_for, environments))
    sampling = fixed(options.runs or limits.FEWEST_RUNS)
    for place, name in enumerate(tracked(types, "Moving each cell type")):
        found = [solver.minimal(LISTED_STATES, place, edit.holds.nodes) for edit in edits]
        spaces = np.unique(np.concatenate([own for own, _ in found]), axis=0)
        if not all(is_complete for _, is_complete in found):
            warn(f"{quoted(name)} has too many stable states to list, and begins in only some.")
        if (start := _cells_of(compiled, name, types[name], spaces)) is None:
            warn(f"{quoted(name)} is left out, as it is stable in no stored environment.")
            continue
        for environment, edit in zip(environments, edits, strict=True):
            solution, _ = solve(
                f"{name} in {environment.name}",
                compiled.process.starting(start),
                options,
                sampling,
                [edit],
                [*columns.values(), rest["other"]],
                limits.EXPERIMENT_BUDGET,
            )
            yield Conversion(
                cell_type=name,
                environment=environment.name,
                stable_states=len(spaces),
                becomes={one: solution.probability(column) for one, column in columns.items()},
                other=solution.probability(rest["other"]),
                runs=solution.runs or None,
            )


def _cells_of(
    compiled: CompiledProcess, name: str, condition: str, spaces: States
) -> StartDistribution | None:
    """Return cells in each of these stable states equally often, or with none in the stored state."""
    if not len(spaces):
        return compiled.start_with(name) if name in compiled.model.stored.starts else None
    corners = StartDistribution.among(WeightedStates.equally((spaces == 1).astype(np.uint8)))
    if (spaces == FREE).any():
        # The file's schedule is for the time after they have spread over their trap spaces.
        quiet = replace(compiled, untreated=replace(compiled.untreated, steps=()))
        return settled_start(quiet.starting(corners), condition)
    return corners
