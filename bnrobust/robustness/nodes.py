"""Each node of a model: its rule, what its flip changes, and what changes it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from math import fsum

from ..function.compiling import compile_rules
from ..support.data import SCHEMA_VERSION, Row
from .compiled import CompiledModel, CompiledNode
from .rules import Alternative, RuleAnalysis, rule_data, rule_fields


@dataclass(frozen=True, slots=True, kw_only=True)
class NodeReport(RuleAnalysis):
    """A node and its rule.

    `spread` is the number of nodes that a flip of this one changes, on average. `exposure` is the
    number of nodes whose flip changes this one. For a probabilistic node the sensitivities are the
    chance that two copies differ, noise included, while `spread` and `exposure` leave noise out.
    """

    name: str
    label: str
    is_input: bool
    spread: float
    exposure: float
    alternatives: tuple[Alternative, ...]

    def to_dict(self) -> Row:
        return {"schema_version": SCHEMA_VERSION} | node_data(self)


def node_reports(compiled: CompiledModel) -> dict[str, NodeReport]:
    """Describe each node's rule, with its spread and its exposure."""
    spreads = defaultdict(list)
    for names, update in compiled.counted.values():
        _, by_variable, denominator = update.effects
        for variable, extra in by_variable.items():
            spreads[names[variable]].append(extra / denominator)
    inputs = set(compiled.inputs)
    reports = {}
    for name, attributes in compiled.model.graph.nodes(data=True):
        node = compiled.nodes[name]
        alternatives = []
        for probability, rule in attributes.get("alternatives", ()):
            names, functions = compile_rules([rule])
            fields = rule_fields(rule, CompiledNode(names, compiled.update(functions)), ())
            alternatives.append(Alternative(probability=float(probability), **fields))
        reports[name] = NodeReport(
            name=name,
            label=str(attributes.get("label", name)),
            is_input=name in inputs,
            spread=fsum(spreads[name]),
            exposure=node.exposure_numerator(compiled.frozen) / node.update.effects.denominator,
            alternatives=tuple(alternatives),
            **rule_fields(attributes["rule"], node, attributes.get("declared", ())),
        )
    return reports


def node_data(node: NodeReport) -> Row:
    return {
        "name": node.name,
        "label": node.label,
        "is_input": node.is_input,
        **rule_data(node),
        "spread": node.spread,
        "exposure": node.exposure,
        "alternatives": [rule_data(alternative) for alternative in node.alternatives],
    }
