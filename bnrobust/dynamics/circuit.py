"""A whole network as gates, compiled once for the simulator and for the exact engine."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, get_args

import networkx as nx

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.network import possible_alternatives
from bnrobust_parsers.rules.expressions import constant, substitute

from ..function.compiling import constant_value
from ..function.gates import OFF, GateList, GateRule, gates_of
from ..model.model import Model
from ..model.propensities import Propensities, PropensitySource, propensities_for
from ..robustness.compiled import about_rule

Dynamics = Literal["synchronous", "asynchronous", "sdds"]


@dataclass(frozen=True)
class Circuit:
    """Row i is in slot i + 1, and each rule's gates take the slots after the last row.

    `absent` rows are always OFF, and neither read nor flipped. They keep the rows of a model's
    variants aligned, so that these run from the same random states.
    """

    nodes: tuple[str, ...]
    rules: tuple[GateRule, ...]
    inputs: frozenset[int]
    dynamics: Dynamics = "synchronous"
    chances: tuple[Fraction, ...] = ()
    """Of the coins with which probabilistic nodes choose a rule."""
    propensities: Mapping[int, Propensities] = field(default_factory=dict)
    absent: frozenset[int] = frozenset()

    @property
    def noisy(self) -> bool:
        """Whether two copies can part with no flip."""
        return self.dynamics == "sdds" or bool(self.chances)

    @property
    def deterministic(self) -> bool:
        return self.dynamics == "synchronous" and not self.chances

    @cached_property
    def present(self) -> list[int]:
        return [row for row in range(len(self.nodes)) if row not in self.absent]

    @cached_property
    def cost(self) -> int:
        """Of one step, in gates."""
        return sum(len(rule.gates) + 1 for rule in self.rules)

    def counted(self, inputs: str) -> list[int]:
        return [row for row in self.present if inputs == "hold" or row not in self.inputs]

    def regulators(self, row: int) -> list[int]:
        return [slot - 1 for slot in self.rules[row].slots_read() if 0 < slot <= len(self.nodes)]

    def wiring(self) -> nx.DiGraph[int]:
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(len(self.nodes)))
        graph.add_edges_from((r, row) for row in self.present for r in self.regulators(row))
        return graph

    def fixed(
        self, values: Mapping[int, int], target: int | None, new_inputs: Collection[int]
    ) -> Circuit:
        """What `Model.fix` gives, with those rows absent; or for one `target`, `Model.fix_edge`."""
        held = {row + 1: value for row, value in values.items()}
        gone = values.keys() if target is None else ()
        rules = list(self.rules)
        for row, rule in enumerate(rules):
            if row in gone:
                rules[row] = GateRule((), OFF)
            elif target in (None, row) and not held.keys().isdisjoint(rule.slots_read()):
                gates = GateList(len(self.nodes) + 1)
                rules[row] = gates.finish(gates.include(rule, held))
        inputs = self.inputs.union(new_inputs).difference(gone)
        return replace(self, rules=tuple(rules), inputs=inputs, absent=self.absent.union(gone))


def compile_circuit(
    model: Model,
    dynamics: Dynamics | None = None,
    sdds: PropensitySource | None = None,
    rows: Sequence[str | None] | None = None,
) -> Circuit:
    """`rows` orders the nodes, with None for an absent row."""
    dynamics = dynamics or ("synchronous" if sdds is None else "sdds")
    if dynamics not in get_args(Dynamics):
        raise ValueError(
            f"dynamics must be one of {', '.join(get_args(Dynamics))}, not {dynamics!r}"
        )
    if (dynamics == "sdds") != (sdds is not None):
        raise ValueError("SDDS dynamics need propensities, and no other dynamics take them")
    rows = list(model.graph) if rows is None else rows
    row_of = {node: row for row, node in enumerate(rows) if node is not None}
    signals = {node: 2 * (row + 1) for node, row in row_of.items()}
    inputs = [node for node in row_of if _is_input(model, node)]
    chances: list[Fraction] = []
    rules = [GateRule((), OFF)] * len(rows)
    for node, row in row_of.items():
        with about_rule(model, node):
            rules[row] = _rule_of(model, node, signals, len(rows) + 1, chances)
    propensities = {} if sdds is None else propensities_for(model, sdds, optional=inputs)
    return Circuit(
        nodes=tuple(node or "" for node in rows),
        rules=tuple(rules),
        inputs=frozenset(row_of[node] for node in inputs),
        dynamics=dynamics,
        chances=tuple(chances),
        propensities={row_of[node]: pair for node, pair in propensities.items()},
        absent=frozenset(row for row, node in enumerate(rows) if node is None),
    )


def _rule_of(
    model: Model, node: str, signals: Mapping[str, int], first_slot: int, chances: list[Fraction]
) -> GateRule:
    (total, rule), *others = possible_alternatives(model.graph.nodes[node])
    first = gates_of(rule, signals, first_slot)
    if not others:
        return first
    gates = GateList(first_slot)
    output = gates.include(first)
    for chance, rule in others:
        total += chance
        alternative = gates.include(gates_of(rule, signals, first_slot))
        output = gates.choose(gates.coin(len(chances)), alternative, output)
        chances.append(chance / total)
    return gates.finish(output)


def _is_input(model: Model, node: str) -> bool:
    """Decided apart from the other rules, which may be too wide to compile but not to simulate."""
    if not model.graph.has_edge(node, node):
        return False
    rules = [rule for _, rule in possible_alternatives(model.graph.nodes[node])]
    try:
        return all(
            constant_value([substitute(rule, {node: constant(v)}) for rule in rules]) == v
            for v in (0, 1)
        )
    except ModelError:
        return False  # Its diagram explodes, and an input's has one node.
