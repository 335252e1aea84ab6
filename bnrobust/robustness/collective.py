"""Collective canalization of every rule of a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from statistics import fmean

from ..function.collective import MAX_WIDTH, collective_measures, layered_effectiveness
from ..function.compiling import table_of
from ..function.truth_table import TruthTable
from ..model.loading import as_model
from ..support.data import Row, Table, Tables
from ..support.results import Section
from .compiled import CompiledModel


@dataclass(frozen=True, slots=True)
class RuleCollective:
    """One rule's measures, over its essential regulators. If some are None, `missing` says why.

    `kset_canalizing_proportions[k]` is the share of assignments to k inputs that decide the output,
    and `canalizing_strength` their weighted mean, as in BoolForge. The rest are as in CANA, with its
    defaults: `input_redundancy` and `effective_connectivity` are shares of the in-degree, and
    `effective_degree` is the sum of the `edge_effectiveness`.
    """

    kset_canalizing_proportions: tuple[float, ...] | None = None
    canalizing_strength: float | None = None
    input_redundancy: float | None = None
    effective_connectivity: float | None = None
    effective_degree: float | None = None
    edge_effectiveness: Mapping[str, float] | None = None
    missing: str | None = None


@dataclass(frozen=True, slots=True)
class CollectiveCanalization(Section):
    """Exact measures for each node whose rule has up to `max_regulators` essential regulators.

    A wider rule has those that follow from its edges' effectiveness, if its core is no wider.
    """

    max_regulators: int
    nodes: Mapping[str, RuleCollective]

    _kind = "collective"

    def _tables(self) -> Tables:
        measures = self._node_measures()
        return {"collective": lambda: Table.of({"name": n} | measures(n) for n in self.nodes)}

    def _network_measures(self) -> Row:
        """Return the means over the measured rules of two or more regulators, and their number."""
        rules = [one for one in self.nodes.values() if len(one.edge_effectiveness or ()) > 1]
        row: Row = {"collective_rules": len(rules)}
        for name in ("canalizing_strength", "input_redundancy", "effective_degree"):
            known = [value for one in rules if (value := getattr(one, name)) is not None]
            row[f"mean_{name}"] = fmean(known) if known else None
        return row

    def _node_measures(self) -> Callable[[str], Row]:
        names = ("canalizing_strength", "input_redundancy", "effective_connectivity")
        return lambda node: {name: getattr(self.nodes[node], name) for name in names}

    def _edge_measures(self, regulator: str, target: str) -> Row:
        known = self.nodes[target].edge_effectiveness
        return {"effectiveness": None if known is None else known.get(regulator, 0.0)}


def collective_canalization(model: object) -> CollectiveCanalization:
    """Measure how far sets of regulators decide each rule, also where no single regulator does.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.

    Returns
    -------
    CollectiveCanalization

    Examples
    --------
    >>> rule = collective_canalization({"A": "maj(B, C, D)"}).nodes["A"]
    >>> rule.kset_canalizing_proportions, rule.effective_degree
    ((0.0, 0.0, 0.5, 1.0), 2.0)
    """
    compiled = CompiledModel(as_model(model))
    measures_of = cache(collective_measures)
    nodes = {}
    for name, node in compiled.nodes.items():
        regulators = node.regulators()
        if len(node.update.functions) > 1:
            nodes[name] = RuleCollective(missing="the node is probabilistic")
        elif not regulators:
            nodes[name] = RuleCollective(missing="the rule is constant")
        elif len(regulators) > MAX_WIDTH:
            missing = f"{len(regulators)} regulators, above the limit of {MAX_WIDTH}"
            nodes[name] = _with_edges(RuleCollective(missing=missing), _by_layers(compiled, name))
        else:
            rule = compiled.model.graph.nodes[name]["rule"]
            proportions, strength, edges = measures_of(table_of(rule, regulators))
            own = RuleCollective(proportions, strength)
            nodes[name] = _with_edges(own, dict(zip(regulators, edges, strict=True)))
    return CollectiveCanalization(MAX_WIDTH, nodes)


def _by_layers(compiled: CompiledModel, name: str) -> dict[str, float]:
    """Return the effectiveness of a wide rule's edges, or nothing if its core is too wide as well."""
    node, rule = compiled.nodes[name], compiled.model.graph.nodes[name]["rule"]
    assert node.update.structure is not None
    idle = tuple(set(node.variables).difference(node.regulators()))
    own = node.update.structure.named(node.variables, rule, idle)
    if len(own.core) > MAX_WIDTH:
        return {}
    outputs = {one: layer.output for layer in own.layers for one in layer.inputs}
    rest = own.core_function
    core = TruthTable(0, 1 - own.layers[-1].output) if rest is None else table_of(rest, own.core)
    in_layers, in_core = layered_effectiveness(list(outputs.values()), core)
    found = dict(zip([*outputs, *own.core], [*in_layers, *in_core], strict=True))
    return {one: found[one] for one in node.regulators()}


def _with_edges(rule: RuleCollective, edges: Mapping[str, float]) -> RuleCollective:
    if not edges:
        return rule
    degree = sum(edges.values())
    return replace(
        rule,
        input_redundancy=1 - degree / len(edges),
        effective_connectivity=degree / len(edges),
        effective_degree=degree,
        edge_effectiveness=edges,
    )
