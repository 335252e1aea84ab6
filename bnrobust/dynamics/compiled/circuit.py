"""A whole network as gates, compiled once for the simulator and for the exact engine."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import networkx as nx
from boolean import Expression

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.network import possible_alternatives

from ...function.gates import OFF, GateList, GateRule, gates_of
from ...model.inputs import is_input
from ...model.model import Model
from ...model.propensities import Propensities, PropensitySource, propensities_for
from ...robustness.compiled import about_rule
from ..schemes import SCHEMES, Dynamics, Scheme, chosen_scheme
from .edits import Holds
from .kinetics import Kinetics, KineticsCompiler, rates_of
from .rate_diagrams import RateDiagram

NewRule = tuple[GateRule, RateDiagram | None]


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
    """Of the random bits with which probabilistic nodes choose a rule."""
    propensities: Mapping[int, Propensities] = field(default_factory=dict)
    absent: frozenset[int] = frozenset()
    kinetics: Kinetics | None = None
    """Where runs have chance in them, what proves that they have settled."""

    @property
    def scheme(self) -> Scheme:
        return SCHEMES[self.dynamics]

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
        """The number of gates that one step evaluates."""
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

    def edited(
        self, holds: Holds, replaced: Mapping[int, NewRule], new_inputs: Collection[int]
    ) -> Circuit:
        """Return the circuit with these rules replaced, and the held nodes absent."""
        rules = [
            replaced[row][0] if row in replaced else rule for row, rule in enumerate(self.rules)
        ]
        for row, rule in enumerate(rules):
            held = {regulator + 1: value for regulator, value in holds.in_rule_of(row).items()}
            if row in holds.nodes:
                rules[row] = GateRule((), OFF)
            elif not held.keys().isdisjoint(rule.slots_read()):
                gates = GateList(len(self.nodes) + 1)
                rules[row] = gates.finish(gates.include(rule, held))
        diagrams = {row: diagram for row, (_, diagram) in replaced.items() if diagram}
        return replace(
            self,
            rules=tuple(rules),
            inputs=self.inputs.difference(replaced).union(new_inputs).difference(holds.nodes),
            absent=self.absent.union(holds.nodes),
            kinetics=self.kinetics and self.kinetics.edited(holds, diagrams),
        )

    def new_rule(self, model: Model, node: str, rule: Expression) -> NewRule:
        signals = {name: 2 * (row + 1) for row, name in enumerate(self.nodes)}
        diagram = self._compiler(model).diagram(node, rule) if self.kinetics else None
        return gates_of(rule, signals, len(self.nodes) + 1), diagram

    def _compiler(self, model: Model) -> KineticsCompiler:
        rows = [None if row in self.absent else node for row, node in enumerate(self.nodes)]
        rates = rates_of({self.nodes[row]: pair for row, pair in self.propensities.items()})
        return KineticsCompiler(model, rows, self.scheme, rates, {})

    def with_kinetics(self, model: Model) -> Circuit:
        # A rule that is too wide to count can still be run, though nothing is proven of it.
        with suppress(ModelError):
            return (
                self
                if self.deterministic
                else replace(self, kinetics=self._compiler(model).kinetics())
            )
        return self


def compile_circuit(
    model: Model,
    dynamics: Dynamics | None = None,
    sdds: PropensitySource | None = None,
    rows: Sequence[str | None] | None = None,
) -> Circuit:
    """Compile the rules into gates. `rows` orders the nodes, with None for an absent row."""
    dynamics = chosen_scheme(dynamics, sdds is not None, "synchronous").name
    if not SCHEMES[dynamics].is_for_gates:
        raise ValueError(f"only the fates have {dynamics} update, and not damage or the long run")
    rows = list(model.graph) if rows is None else rows
    row_of = {node: row for row, node in enumerate(rows) if node is not None}
    signals = {node: 2 * (row + 1) for node, row in row_of.items()}
    inputs = [node for node in row_of if is_input(model.graph, node)]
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
        output = gates.ite(gates.random_bit(len(chances)), alternative, output)
        chances.append(chance / total)
    return gates.finish(output)
