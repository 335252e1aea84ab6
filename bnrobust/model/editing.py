"""Changes to a graph of rules, made in place. Model applies them to a copy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.network import Network, label_of, mentioned, possible_alternatives, rewritten
from bnrobust_parsers.objects import as_rule
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, names_in, substitute, walk
from bnrobust_parsers.rules.syntax import RuleParser

from ..function.compiling import constant_value


def fix_nodes(graph: Network, values: Mapping[str, int]) -> list[str]:
    """Substitute the values and remove their nodes. Returns the nodes whose rules changed."""
    targets = dict.fromkeys(t for node in values for t in graph.successors(node) if t not in values)
    for target in targets:
        hold_regulators(
            graph, target, {r: values[r] for r in graph.predecessors(target) if r in values}
        )
    gone = {node: (label_of(graph, node), value) for node, value in values.items()}
    graph.graph["fixed"] = graph.graph.get("fixed", {}) | gone
    graph.remove_nodes_from(values)
    for _, attributes in graph.nodes(data=True):
        if not values.keys().isdisjoint(declared := attributes.get("declared", ())):
            attributes["declared"] = {
                name: declared[name] for name in declared if name not in values
            }
    return list(targets)


def hold_regulators(graph: Network, target: str, values: Mapping[str, int]) -> None:
    constants = {name: constant(value) for name, value in values.items()}
    _set_rules(
        graph, target, rewritten(graph.nodes[target], lambda rule: substitute(rule, constants))
    )


def replace_rule(graph: Network, node: str, rule: object, resolve: Callable[[str], str]) -> None:
    try:
        expression = as_rule(rule, RuleParser(graph))
        keys = {name: resolve(name) for name in names_in(walk(expression))}
    except ModelError as error:
        raise ModelError(
            f"the new rule of {quoted(label_of(graph, node))}: {error.cause}"
        ) from None
    if any(name != key for name, key in keys.items()):
        expression = substitute(expression, {name: Symbol(key) for name, key in keys.items()})
    _set_rules(graph, node, {"rule": expression})


def propagate_constants(
    graph: Network, touched: Iterable[str], original: Network
) -> dict[str, int]:
    """Fix every node that has become a constant, and so on. Returns those nodes and their values."""
    followed: dict[str, int] = {}
    while values := {
        node: value
        for node in touched
        if (value := _constant(graph, node)) is not None and value != _constant(original, node)
    }:
        followed |= values
        touched = fix_nodes(graph, values)
    return followed


def _constant(graph: Network, node: str) -> int | None:
    return constant_value([rule for _, rule in possible_alternatives(graph.nodes[node])])


def _set_rules(graph: Network, node: str, rules: Mapping[str, Any]) -> None:
    attributes = graph.nodes[node]
    # What the file said of the old rule does not hold for the new one.
    for stale in ("alternatives", "declared", "conflict"):
        attributes.pop(stale, None)
    attributes.update(rules)
    regulators = mentioned(attributes)
    graph.remove_edges_from([(r, node) for r in graph.predecessors(node) if r not in regulators])
    graph.add_edges_from((regulator, node) for regulator in regulators)
