"""The graph that every format is read into and written from.

Edges run from regulator to target, one for each name that a rule mentions.

Node attributes:
    rule: a boolean.py expression. An input's rule is its own name.
    label: the name to show, where it differs from the node's key.
    line: where the file defines the node.
    alternatives: (probability, rule) pairs of a probabilistic node; `rule` is the likeliest.
    declared: the regulators that the file lists apart from the rule, with their signs or None.
    conflict: an expression that is true where two terms ask for different levels, with the
        words for what was done about it.
    implied: names that the reader put into the rule, and that need have no effect.

Graph attributes: `format`, `warnings`, `inferred_inputs` (names that only rules mention), and where
they apply `name`, `booleanized`, `notes` on how the file was read, what is `stored` beside the
rules, and each `fixed` node's label and value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
from boolean import Expression

from . import limits
from .errors import Faults, ModelError, quoted
from .inferred_inputs import doubts, misread_syntax
from .rules.algebra import Symbol
from .rules.expressions import names_in, walk
from .rules.printing import format_rule
from .stored import Stored, refusal_warnings

if TYPE_CHECKING:
    Network: TypeAlias = nx.DiGraph[str]
else:
    Network = nx.DiGraph

Alternatives: TypeAlias = tuple[tuple[Fraction, Expression], ...]
_CERTAIN = Fraction(1)


def alternatives_of(attributes: Mapping[str, Any]) -> Alternatives:
    """Return a node's rules with their probabilities. A deterministic node has one."""
    return attributes.get("alternatives") or ((_CERTAIN, attributes["rule"]),)


def possible_alternatives(attributes: Mapping[str, Any]) -> Alternatives:
    """Return a node's rules, without those of probability 0."""
    return tuple((chance, rule) for chance, rule in alternatives_of(attributes) if chance)


def rule_attributes(alternatives: Alternatives) -> dict[str, Any]:
    likeliest = max(alternatives, key=lambda pair: pair[0])[1]
    return {"rule": likeliest} | ({"alternatives": alternatives} if len(alternatives) > 1 else {})


def rewritten(
    attributes: Mapping[str, Any], change: Callable[[Expression], Expression]
) -> dict[str, Any]:
    """Return the rule attributes of a node after `change` is applied to each of its rules."""
    return rule_attributes(tuple((p, change(rule)) for p, rule in alternatives_of(attributes)))


def mentioned(attributes: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the names in a node's rules."""
    if "alternatives" not in attributes:
        return names_in(walk(attributes["rule"]))
    return names_in(part for _, rule in attributes["alternatives"] for part in walk(rule))


def label_of(network: Network, node: str) -> str:
    return str(network.nodes[node].get("label", node))


def stored_in(network: Network) -> Stored:
    return network.graph.get("stored") or Stored()


def store(network: Network, stored: Stored) -> None:
    if stored != Stored():
        network.graph["stored"] = stored
        network.graph["warnings"] += refusal_warnings(stored)


def pass_over(network: Network, things: Iterable[str]) -> None:
    """Name what a file holds that would change an answer, and that is not used. Call it after `store`."""
    if things := tuple(things):
        stored = stored_in(network)
        every = tuple(dict.fromkeys((*stored.passed_over, *things)))
        network.graph["stored"] = replace(stored, passed_over=every)


def build_network(nodes: Mapping[str, Mapping[str, Any]]) -> Network:
    """Build the graph of these nodes. A name with no rule becomes an input."""
    network: Network = nx.DiGraph()
    network.add_nodes_from((node, dict(attributes)) for node, attributes in nodes.items())
    network.add_edges_from(
        (regulator, node)
        for node, attributes in nodes.items()
        if "rule" in attributes
        for regulator in mentioned(attributes)
    )
    check_node_count(len(network))
    for node, attributes in network.nodes(data=True):
        if "rule" not in attributes:
            attributes["rule"] = Symbol(node)
            network.add_edge(node, node)
    network.graph["warnings"] = []
    return network


def check_node_count(count: int) -> None:
    if count > limits.NODES:
        raise ModelError(f"the model has more nodes than the limit of {limits.NODES:,}")


class NetworkBuilder:
    """Gathers the nodes of a file, and the mistakes in it."""

    def __init__(self) -> None:
        self.nodes: dict[str, dict[str, Any]] = {}
        self.faults = Faults()
        self.warnings: list[str] = []

    @contextmanager
    def reading(self, line: int | None, node: str | None = None) -> Iterator[None]:
        """Note any error with its line and node, and go on with the next line."""
        try:
            yield
        except ModelError as error:
            about = "" if node is None else f"the rule of {quoted(node)}: "
            self.faults.add(about + error.cause, error.line or line)

    def add_rule(self, node: str, rule: Expression, line: int | None, advice: str = "") -> None:
        earlier = self.nodes.setdefault(node, {})
        if "rule" not in earlier:
            earlier.update(rule=rule, line=line)
        elif format_rule(earlier["rule"]) == format_rule(rule):
            self.warnings.append(f"The same rule is given twice for {quoted(node)}.")
        else:
            lines = f", on lines {earlier['line']} and {line}" if line else ""
            raise ModelError(
                f"there are two different rules{lines}. {advice or 'Keep one of them'}"
            )

    def add_inputs(self, nodes: Iterable[str]) -> None:
        for node in nodes:
            self.nodes.setdefault(node, {})

    def finish(self) -> Network:
        """Return the network with its warnings, or raise all the faults that were found."""
        network = build_network(self.nodes)
        undefined = [node for node in network if node not in self.nodes]
        readers = {name: [n for n in network.successors(name) if n != name] for name in undefined}
        for name in undefined:
            if cause := misread_syntax(name, self.nodes):
                reader = readers[name][0]
                self.faults.add(
                    f"the rule of {quoted(reader)}: {cause}", self.nodes[reader].get("line")
                )
        self.faults.raise_any()
        if not network:
            raise ModelError("this is no model file: it holds no rules")
        ruled = [node for node, own in self.nodes.items() if "rule" in own]
        any_is_read = len(ruled) < len(self.nodes) or any(map(network.succ.__getitem__, ruled))
        network.graph["warnings"] = [*self.warnings, *doubts(readers, self.nodes, any_is_read)]
        network.graph["inferred_inputs"] = tuple(undefined)
        return network


def has_probabilistic_rules(network: Network) -> bool:
    return any("alternatives" in attributes for attributes in network.nodes.values())
