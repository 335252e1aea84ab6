"""Changes to a graph of rules, made in place. Model applies them to a copy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from bnrobust_parsers.errors import errors_about, quoted
from bnrobust_parsers.network import (
    Network,
    label_of,
    mentioned,
    possible_alternatives,
    rewritten,
    stored_in,
)
from bnrobust_parsers.objects import as_rule
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, names_in, substitute, walk
from bnrobust_parsers.rules.syntax import RuleParser
from bnrobust_parsers.stored import Rates

from ..function.compiling import constant_value
from .names import NodeNames


def fix_nodes(graph: Network, values: Mapping[str, int]) -> list[str]:
    """Substitute the values and remove their nodes. Returns the nodes whose rules changed."""
    targets = dict.fromkeys(t for node in values for t in graph.successors(node) if t not in values)
    for target in targets:
        _hold_in_rules(
            graph, target, {r: values[r] for r in graph.predecessors(target) if r in values}
        )
    gone = {node: (label_of(graph, node), value) for node, value in values.items()}
    graph.graph["fixed"] = graph.graph.get("fixed", {}) | gone
    graph.remove_nodes_from(values)
    if "stored" in graph.graph:
        stored = stored_in(graph)
        # As a phenotype, a stored state still asks for its values of the fixed nodes.
        graph.graph.setdefault("whole_starts", stored.starts)
        graph.graph["stored"] = replace(
            stored,
            starts={name: start.without(values) for name, start in stored.starts.items()},
            rates={n: _held(own, values) for n, own in stored.rates.items() if n not in values},
            readouts=tuple(node for node in stored.readouts if node not in values),
        )
    for _, attributes in graph.nodes(data=True):
        if not values.keys().isdisjoint(declared := attributes.get("declared", ())):
            attributes["declared"] = {
                name: declared[name] for name in declared if name not in values
            }
    return list(targets)


def hold_regulators(graph: Network, target: str, values: Mapping[str, int]) -> None:
    _hold_in_rules(graph, target, values)
    if target in (stored := stored_in(graph)).rates:
        rates = {**stored.rates, target: _held(stored.rates[target], values)}
        graph.graph["stored"] = replace(stored, rates=rates)


def _hold_in_rules(graph: Network, target: str, values: Mapping[str, int]) -> None:
    constants = {name: constant(value) for name, value in values.items()}
    set_rules(
        graph, target, rewritten(graph.nodes[target], lambda rule: substitute(rule, constants))
    )


def _held(rates: Rates, values: Mapping[str, int]) -> Rates:
    constants = {name: constant(value) for name, value in values.items()}
    return Rates(
        *(tuple((size, substitute(when, constants)) for size, when in own) for own in rates)
    )


def replace_rule(graph: Network, node: str, rule: object, names: NodeNames) -> None:
    with errors_about(f"the new rule of {quoted(label_of(graph, node))}"):
        if isinstance(rule, str):
            expression = names.expression(rule)
        else:
            expression = as_rule(rule, RuleParser())
            keys = {name: names.resolve(name) for name in names_in(walk(expression))}
            if any(name != key for name, key in keys.items()):
                expression = substitute(
                    expression, {name: Symbol(key) for name, key in keys.items()}
                )
    set_rules(graph, node, {"rule": expression})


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


def set_rules(graph: Network, node: str, rules: Mapping[str, Any]) -> None:
    attributes = graph.nodes[node]
    # What the file said of the old rule does not hold for the new one.
    for stale in ("alternatives", "declared", "conflict"):
        attributes.pop(stale, None)
    attributes.update(rules)
    # An edit may leave a regulator without effect. That is its purpose, and no cause for a warning.
    regulators = attributes["implied"] = mentioned(attributes)
    graph.remove_edges_from([(r, node) for r in graph.predecessors(node) if r not in regulators])
    graph.add_edges_from((regulator, node) for regulator in regulators)
