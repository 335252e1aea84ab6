"""The inputs of a model, among them Booleanized species that keep their level."""

from __future__ import annotations

from collections.abc import Sequence

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.network import Network, possible_alternatives
from bnrobust_parsers.rules.expressions import constant, substitute
from bnrobust_parsers.rules.levels import Level
from bnrobust_parsers.stored import Change

from ..function.compiling import compile_rules, constant_value
from .names import NodeNames


def is_input(graph: Network, node: str) -> bool:
    """Tell whether a node keeps its value, without compiling other rules, which may be too wide."""
    if not graph.has_edge(node, node):
        return False
    rules = [rule for _, rule in possible_alternatives(graph.nodes[node])]
    try:
        return all(
            constant_value([substitute(rule, {node: constant(v)}) for rule in rules]) == v
            for v in (0, 1)
        )
    except ModelError:
        return False  # Its diagram explodes, and an input's has one node.


def input_species(graph: Network) -> tuple[tuple[str, ...], ...]:
    """Return the species that keep their level, each as the nodes that it has."""
    names = NodeNames(graph)
    groups = names.species
    present = {nodes: tuple(node for node in nodes if node in graph) for nodes in groups}
    return tuple(
        own
        for nodes, own in present.items()
        if (is_input(graph, own[0]) if len(nodes) == 1 else _holds_its_level(graph, names, nodes))
    )


def input_nodes(graph: Network) -> tuple[str, ...]:
    """Return the inputs, with every variable of one that has levels."""
    return tuple(node for own in input_species(graph) for node in own)


def loaded_inputs(graph: Network) -> tuple[str, ...]:
    """Return the inputs of the model as it was loaded. Neither noise nor a flip moves them."""
    known: tuple[str, ...] | None = graph.graph.get("loaded_inputs")
    return input_nodes(graph) if known is None else tuple(node for node in known if node in graph)


def environments_of(graph: Network) -> dict[str, tuple[Change, ...]]:
    """Return the stored states that give values to inputs alone, each as the changes that fix those."""
    names = NodeNames(graph)
    inputs = set(input_nodes(graph)) if names.stored_states else ()
    return {
        name: tuple(Change(node, int(chance)) for node, chance in state.items())
        for name, state in names.stored_states.items()
        if any(node in inputs for node in state)
        and all(state[n] in (0, 1) and (n in inputs or n in names.fixed) for n in state)
    }


def _holds_its_level(graph: Network, names: NodeNames, nodes: Sequence[str]) -> bool:
    level = Level(nodes)
    fixed = {node: constant(names.fixed[node]) for node in nodes if node in names.fixed}
    for k, node in enumerate(nodes, start=1):
        if node in graph:
            if not set(graph.predecessors(node)) <= set(nodes):
                return False
            held = substitute(level.rule(k, level.variables[k - 1]), fixed)
            ours, theirs = compile_rules([graph.nodes[node]["rule"], held])[1]
            if ours != theirs:
                return False
    return True
