"""Which stable states does a model have?"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, product

import numpy as np

from bnrobust_parsers.errors import ModelError

from ...model.inputs import input_nodes
from ...model.loading import as_model
from ...model.model import Model
from ...model.names import NodeNames
from ...support.arguments import whole_number
from ...support.progress import task
from ..compiled.kinetics import KineticsCompiler
from ..compiled.rate_diagrams import diagram_of_condition
from ..naming import cell_types_of, names_of
from ..options import LISTED_STATES, FateOptions
from ..schemes import SCHEMES
from ..states import FREE, States
from .results import StableState, StableStates
from .search import TrapSpaceSolver, in_order

_MAX_STATES, _MOST_PROBES = 1_000_000, 200


def stable_states(model: object, limit: int = LISTED_STATES) -> StableStates:
    """Find all fixed points and minimal trap spaces, whatever their basins.

    They belong to the rules, and are the same under any update and any rates. Each minimal trap
    space holds an attractor.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`. For a mutant or a setting of the inputs, give ``model.fix(...)``.
    limit : int
        How many to list at most.

    Returns
    -------
    StableStates

    Raises
    ------
    ModelError
        If the model has a dose or a factor on a rate.
    ValueError
        If the limit is out of range.

    Examples
    --------
    >>> [one.state for one in stable_states({"A": "A", "B": "A & !B"}).states]
    [{'A': 0, 'B': 0}, {'A': 1, 'B': None}]
    """
    model, limit = as_model(model), whole_number("the limit", limit, 1, _MAX_STATES)
    nodes, compiler = list(model.graph), rule_compiler(model)
    inputs = input_nodes(model.graph)
    known, types = NodeNames(model.graph), cell_types_of(model).values()
    conditions = [diagram_of_condition(known.expression(one), compiler.row_of) for one in types]
    solver = TrapSpaceSolver(compiler.kinetics().diagrams, conditions)
    with task("Listing stable states"):
        spaces, is_complete = solver.minimal(limit)
        if not is_complete:
            varied = _varied(
                solver, len(conditions), [compiler.row_of[n] for n in nodes if n not in inputs]
            )
            spaces = np.concatenate([*varied, spaces])
            spaces = spaces[np.sort(np.unique(spaces, axis=0, return_index=True)[1])[:limit]]
    spaces = in_order(spaces)
    names, values = names_of(model, spaces, compiler.row_of), (0, 1, None)
    states = (
        StableState(name, dict(zip(nodes, map(values.__getitem__, space.tobytes()), strict=True)))
        for name, space in zip(names, spaces, strict=True)
    )
    listed = int((spaces != FREE).all(axis=1).sum())
    return StableStates(
        states=tuple(states),
        complete=is_complete,
        fixed_point_count=listed if is_complete else _fixed_point_count(model),
        inputs=inputs,
        model=model,
    )


def _varied(solver: TrapSpaceSolver, types: int, rows: Sequence[int]) -> list[States]:
    """Return a state of each cell type, and then states that have values which none so far has.

    The solver's first answers may differ in nothing but idle inputs.
    """
    found = [solver.minimal(1, place)[0] for place in range(types)]
    seen = {one for spaces in found for space in spaces.tolist() for one in enumerate(space)}
    unseen = (one for one in product(rows, (0, 1)) if one not in seen)
    for row, value in islice(unseen, _MOST_PROBES):
        found.append(solver.minimal(1, values={row: value})[0])
        seen.update(one for space in found[-1].tolist() for one in enumerate(space))
    return found


def rule_compiler(model: Model, nodes: Sequence[str] | None = None) -> KineticsCompiler:
    """Return a compiler for what the rules allow, with no rates."""
    if "treatments" in model.graph.graph:
        raise ModelError("stable states belong to the rules, and so take no dose and no factor")
    return KineticsCompiler(
        model, list(model.graph) if nodes is None else nodes, SCHEMES["asynchronous"], {}, {}
    )


def _fixed_point_count(model: Model) -> int | None:
    from ..fates.attractors.counting import count_fixed_points
    from ..fates.setup.compiling import CompiledProcess

    options = FateOptions(start="random", rates=False)
    return count_fixed_points(CompiledProcess.of(model, options))
