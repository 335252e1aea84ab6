"""Networks from Python objects: dicts, graphs, and the models of other packages.

The other packages are recognized by name, so that none of them is imported.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
from boolean import Expression

from .errors import ModelError, quoted
from .formats import aeon
from .names import UniqueNames
from .network import Network, NetworkBuilder, mentioned
from .rules.expressions import constant
from .rules.syntax import RuleParser
from .rules.tables import rule_from_outputs
from .source import Source


def network_from_object(model: Any) -> Network:
    """Convert a dict of rules, a networkx graph, or a model of minibn, AEON, BoolForge or CANA."""
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(model).__mro__}
    if ("colomoto", "MultiValuedNetwork") in classes:
        raise ModelError("the minibn model is multi-valued; Booleanize it first")
    if isinstance(model, nx.DiGraph):
        format, network = "networkx", network_from_graph(model)
    elif isinstance(model, Mapping):
        format = "minibn" if ("colomoto", "BooleanNetwork") in classes else "dict"
        network = _from_rules({node: {"rule": rule} for node, rule in model.items()})
    elif ("biodivine_aeon", "BooleanNetwork") in classes:
        format, network = "aeon", _from_aeon(model)
    elif ("boolforge", "BooleanNetwork") in classes:
        tables = [function.f for function in model.F]
        format, network = "boolforge", _from_tables(model.variables, model.I, tables)
    elif ("cana", "BooleanNetwork") in classes:
        format, network = "cana", _from_cana(model)
    else:
        raise TypeError(
            "expected a Model, a path, a dict of rules, a networkx DiGraph with rules, or a model "
            f"of minibn, AEON, BoolForge or CANA, but got {type(model).__name__}"
        )
    network.graph["format"] = format
    return network


def network_from_graph(graph: nx.DiGraph[Any]) -> Network:
    """Return a new graph with the same rules, which may be given as text. Its edges follow the rules."""
    for node, attributes in graph.nodes(data=True):
        if attributes.get("rule") is None and any(n != node for n in graph.predecessors(node)):
            raise ModelError(f"{quoted(str(node))} has regulators but no 'rule' attribute")
    network = _from_rules(dict(graph.nodes(data=True)))
    warnings = [*graph.graph.get("warnings", ()), *network.graph["warnings"]]
    network.graph.update(graph.graph, warnings=list(dict.fromkeys(warnings)))
    return network


def as_rule(rule: object, parser: RuleParser) -> Expression:
    if isinstance(rule, Expression):
        return rule
    if isinstance(rule, str):
        return parser.parse(rule, words_first=False)
    if isinstance(rule, int) and rule in (0, 1):
        return constant(rule)
    raise ModelError(
        f"expected text, a boolean.py expression, 0 or 1, but got {quoted(repr(rule))}"
    )


def _from_rules(nodes: Mapping[Any, Mapping[str, Any]]) -> Network:
    for name, count in Counter(map(str, nodes)).items():
        if count > 1:
            raise ModelError(f"two nodes are called {quoted(name)}")
    builder = NetworkBuilder()
    parser = RuleParser(set(map(str, nodes)))
    for node, attributes in nodes.items():
        ours = builder.nodes[str(node)] = {k: v for k, v in attributes.items() if k != "rule"}
        with builder.reading(attributes.get("line"), str(node)):
            if attributes.get("rule") is not None:
                rule = as_rule(attributes["rule"], parser)
                if not all(isinstance(name, str) for name in mentioned({"rule": rule})):
                    raise ModelError("its symbols must be named by strings")
                ours["rule"] = rule
    return builder.finish()


def _from_aeon(model: Any) -> Network:
    # AEON's text leaves out a node with neither regulations nor a rule.
    unregulated = [
        model.get_variable_name(v) for v in model.implicit_parameters() if not model.predecessors(v)
    ]
    try:
        return aeon.read(Source(model.to_aeon() + "".join(f"\n${n}: {n}" for n in unregulated)))
    except ModelError as raised:
        for error in raised.errors:
            error.line = None  # The user never sees that text.
        raise


def _from_cana(model: Any) -> Network:
    # A node's own `inputs` are looked up by name, and so are wrong where names repeat.
    regulators: list[list[int]] = [
        [] if n.constant else model.logic[i]["in"] for i, n in enumerate(model.nodes)
    ]
    tables = [[node.state] if node.constant else node.outputs for node in model.nodes]
    return _from_tables([node.name for node in model.nodes], regulators, tables)


def _from_tables(
    names: Sequence[object], regulators: Sequence[Sequence[int]], tables: Sequence[Sequence[object]]
) -> Network:
    unique = UniqueNames()
    nodes = [unique.claim(str(name) or f"x{number}") for number, name in enumerate(names, start=1)]
    builder = NetworkBuilder()
    for node, positions, outputs in zip(nodes, regulators, tables, strict=True):
        with builder.reading(None, node):
            own = [nodes[position] for position in positions]
            builder.add_rule(node, rule_from_outputs(outputs, own), None)
            builder.nodes[node]["declared"] = dict.fromkeys(own)
    return builder.finish()
