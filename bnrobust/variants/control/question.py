"""From a goal, a start and the candidates as a user names them, to rows and moves."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import conjunction, disjunction, names_in, negation, walk

from ...dynamics.fates.setup.phenotypes import conditions_of, named
from ...dynamics.fates.setup.starts import Part, overruled, start_of
from ...dynamics.stable.subspaces import Literals, literals_of
from ...function.compiling import constant_value
from ...model.model import Model
from ...model.names import NodeNames
from ...support.notices import warn
from ..scanning.candidates import VALUES_OF
from .search import Move


class Goal(NamedTuple):
    name: str
    text: str
    condition: Expression
    nodes: list[str]
    """Those that it names, with all variables of their species."""
    upstream: list[str]
    """Those and all that can act on them, in the model's order."""

    @classmethod
    def of(cls, model: Model, given: str) -> Goal:
        """Read a goal, and refuse one that no state satisfies."""
        if not isinstance(given, str):
            raise TypeError(f"a goal is an expression such as 'A & !B', and not {given!r}")
        names = NodeNames(model.graph)
        name, text = named(given.strip(), names)
        condition = conditions_of(model, {name: text}, "goal")[name]
        species = dict.fromkeys(
            names.siblings.get(node, (node,)) for node in names_in(walk(condition))
        )
        present = [[node for node in own if node in model.graph] for own in species]
        # A species has no level at which a variable is ON above one that is OFF.
        levels = (
            disjunction([Symbol(a), negation(Symbol(b))])
            for own in present
            for a, b in pairwise(own)
        )
        if constant_value([conjunction([condition, *levels])]) == 0:
            fixed = ", given the nodes that are fixed" if names.fixed else ""
            raise ModelError(
                f"the goal {quoted(name)} can never hold: no state satisfies it{fixed}"
            )
        nodes = [node for own in present for node in own]
        layers = nx.bfs_layers(model.graph.reverse(copy=False), nodes)
        upstream = {node for layer in layers for node in layer}
        return cls(name, text, condition, nodes, [node for node in model.graph if node in upstream])


def start_literals(model: Model, parts: Sequence[Part], row_of: Mapping[str, int]) -> Literals:
    """Return the values that all cells have at the start."""
    if warning := overruled(model, parts):
        warn(warning)
    start = start_of(model, parts)
    return literals_of({row: int(start[n]) for n, row in row_of.items() if start[n] in (0, 1)})


def moves_of(
    model: Model, nodes: Collection[str], only: str | None, row_of: Mapping[str, int]
) -> Iterator[Move]:
    """Yield each of these nodes at each value, or its species at each level."""
    names = NodeNames(model.graph)
    called = {own: name for name, own in model.graph.graph.get("booleanized", {}).items()}
    for own in names.species:
        if all(node in nodes for node in own if node in model.graph):
            ends = VALUES_OF[only]
            for level in range(len(own) * ends[0], len(own) * ends[-1] + 1):
                values = {node: int(place < level) for place, node in enumerate(own)}
                if all(names.fixed.get(node, value) == value for node, value in values.items()):
                    rows = {row_of[node]: on for node, on in values.items() if node in row_of}
                    yield Move(called.get(own, own[0]), level, literals_of(rows))
