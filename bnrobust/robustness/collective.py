"""Collective canalization of every rule of a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from ..function.collective import MAX_WIDTH, collective_measures
from ..function.compiling import table_of
from ..model.loading import as_model
from ..support.data import Row, Table, Tables
from ..support.results import Section
from .compiled import CompiledModel


@dataclass(frozen=True, slots=True)
class RuleCollective:
    """One rule's measures, over its essential regulators. All are None if `missing` says why.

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
    """Exact measures for each node whose rule has up to `max_regulators` essential regulators."""

    max_regulators: int
    nodes: Mapping[str, RuleCollective]

    _kind = "collective"

    def _tables(self) -> Tables:
        measures = self._node_measures()
        return {"collective": lambda: Table.of({"name": n} | measures(n) for n in self.nodes)}

    def _network_measures(self) -> Row:
        """Return the means over the measured rules of two or more regulators, and their number."""
        rules = [one for one in self.nodes.values() if len(one.edge_effectiveness or ()) > 1]
        return {"collective_rules": len(rules)} | {
            f"mean_{name}": fmean(getattr(one, name) for one in rules) if rules else None
            for name in ("canalizing_strength", "input_redundancy", "effective_degree")
        }

    def _node_measures(self) -> Callable[[str], Row]:
        names = ("canalizing_strength", "input_redundancy", "effective_connectivity")
        return lambda node: {name: getattr(self.nodes[node], name) for name in names}

    def _edge_measures(self, regulator: str, target: str) -> Row:
        known = self.nodes[target].edge_effectiveness
        return {"effectiveness": None if known is None else known.get(regulator, 0.0)}


def collective_canalization(model: object) -> CollectiveCanalization:
    """How far sets of regulators decide each rule, also where no single regulator does.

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
            nodes[name] = RuleCollective(
                missing=f"{len(regulators)} regulators, above the limit of {MAX_WIDTH}"
            )
        else:
            rule = compiled.model.graph.nodes[name]["rule"]
            proportions, strength, effectiveness = measures_of(table_of(rule, regulators))
            degree = sum(effectiveness)
            nodes[name] = RuleCollective(
                kset_canalizing_proportions=proportions,
                canalizing_strength=strength,
                input_redundancy=1 - degree / len(regulators),
                effective_connectivity=degree / len(regulators),
                effective_degree=degree,
                edge_effectiveness=dict(zip(regulators, effectiveness, strict=True)),
            )
    return CollectiveCanalization(MAX_WIDTH, nodes)
