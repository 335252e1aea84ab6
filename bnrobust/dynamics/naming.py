"""Name a state after the stored state or phenotype that it matches."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from ..model.model import Model
from ..model.names import NodeNames
from .compiled.rate_diagrams import diagram_of_condition
from .states import FREE, States


def names_of(
    model: Model, spaces: States, row_of: Mapping[str, int], inputs: Collection[str]
) -> list[str | None]:
    """Return each subspace's name. The stored state that says most wins, and then a phenotype.

    A stored state that sets only inputs is an environment, and names nothing.
    """
    names: list[str | None] = [None] * len(spaces)
    known, patterns = NodeNames(model.graph), {}
    for name, start in model.graph.graph.get("whole_starts", model.stored.starts).items():
        pattern = {node: chance for node, chance in start.items() if chance in (0, 1)}
        if all(pattern.pop(node, value) == value for node, value in known.fixed.items()):
            patterns[name] = pattern
    for name, pattern in sorted(patterns.items(), key=lambda one: -len(one[1])):
        if set(pattern).difference(inputs) and pattern.keys() <= row_of.keys():
            own = spaces[:, [row_of[node] for node in pattern]]
            for place in np.flatnonzero((own == list(pattern.values())).all(axis=1)).tolist():
                names[place] = names[place] or name
    for name, text in model.stored.phenotypes.items():
        condition = diagram_of_condition(known.expression(text), row_of)
        for place, space in enumerate(spaces):
            values = {row: int(space[row]) for row in condition.rows if space[row] != FREE}
            if not names[place] and all(condition.restricted(values).leaves):
                names[place] = name
    return names
