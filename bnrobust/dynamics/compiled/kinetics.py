"""A whole network as a Markov chain: for each node, how readily it flips in each state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from boolean import Expression

from bnrobust_parsers.network import possible_alternatives
from bnrobust_parsers.rules.expressions import TRUE
from bnrobust_parsers.stored import Rates

from ...model.model import Model
from ...model.propensities import Propensities
from ...robustness.compiled import about_rule
from ..schemes import SYNCHRONOUS_KERNEL, Scheme
from .edits import Holds
from .rate_diagrams import NEVER, RateDiagram, diagram_of_node
from .update_order import NO_ORDER, UpdateOrder


@dataclass(frozen=True)
class Kinetics:
    diagrams: tuple[RateDiagram, ...]
    scheme: Scheme
    observers: tuple[RateDiagram, ...] = ()
    """Conditions whose share of time is wanted. Their columns follow those of the rows."""
    order: UpdateOrder = NO_ORDER
    noise: float = 0.0

    @cached_property
    def moving_species(self) -> list[tuple[int, ...]]:
        """Each species that its rule can move, as the rows that can."""
        moving = (
            tuple(row for row in rows if any(self.diagrams[row].leaves))
            for rows in self.order.species
        )
        return [rows for rows in moving if rows]

    @cached_property
    def flippable(self) -> list[tuple[int, ...]]:
        """The species that noise or a flip can move: all but the fixed ones and the inputs."""
        return [rows for rows in self.order.species if self.order.inputs.isdisjoint(rows)]

    @property
    def noisy_species(self) -> list[tuple[int, ...]]:
        return self.flippable if self.noise else []

    @cached_property
    def pace(self) -> float:
        """A bound on the rate at which any state is left."""
        fastest = sum(max(one.leaves) for one in self.diagrams)
        return min(fastest + self.noise * len(self.flippable), 1e300)

    @cached_property
    def is_deterministic(self) -> bool:
        return self.scheme.kernel == SYNCHRONOUS_KERNEL and all(
            {*one.leaves} <= {0, 1} for one in self.diagrams
        )

    @cached_property
    def downstream(self) -> list[int]:
        """The rows that lie behind all feedback, each after its regulators. The rest is the core."""
        if self.noise or not self.scheme.is_fair:
            return []
        readers = [0] * len(self.diagrams)
        for row, diagram in enumerate(self.diagrams):
            for regulator in diagram.rows:
                readers[regulator] += regulator != row
        found = [
            row for row, one in enumerate(self.diagrams) if one.is_memoryless and not readers[row]
        ]
        for row in found:
            for regulator in set(self.diagrams[row].rows) - {row}:
                readers[regulator] -= 1
                if not readers[regulator] and self.diagrams[regulator].is_memoryless:
                    found.append(regulator)
        return found[::-1]

    @cached_property
    def core(self) -> list[int]:
        return sorted(set(range(len(self.diagrams))).difference(self.downstream))

    def upstream_of(
        self, columns: Iterable[int], others: Iterable[tuple[int, RateDiagram]] = ()
    ) -> set[int]:
        """Return the rows that can affect these rows or observers, and the rows themselves.

        `others` are further diagrams that some rows may come to have.
        """
        if not self.scheme.is_modular:
            return set(range(len(self.diagrams)))
        further = defaultdict[int, tuple[int, ...]](tuple)
        for row, diagram in others:
            further[row] += diagram.rows
        for rows in self.noisy_species:
            further |= {row: further[row] + rows for row in rows}
        every = (*self.diagrams, *self.observers)
        found = _closure(columns, lambda column: every[column].rows + further[column])
        return {row for row in found if row < len(self.diagrams)}

    def downstream_of(self, columns: Iterable[int]) -> set[int]:
        """Return these rows or observers, and all that they can affect."""
        readers = defaultdict(list)
        for column, diagram in enumerate((*self.diagrams, *self.observers)):
            for row in diagram.rows:
                readers[row].append(column)
        return _closure(columns, readers.__getitem__)

    def edited(self, holds: Holds, replaced: Mapping[int, RateDiagram]) -> Kinetics:
        diagrams = (
            NEVER
            if row in holds.nodes
            else replaced.get(row, one).restricted(holds.in_rule_of(row))
            for row, one in enumerate(self.diagrams)
        )
        observers = tuple(one.restricted(holds.nodes) for one in self.observers)
        order = self.order.without(holds.nodes) if holds.nodes else self.order
        return replace(self, diagrams=tuple(diagrams), observers=observers, order=order)


def _closure(columns: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> set[int]:
    pending = list(columns)
    found = set(pending)
    for column in pending:
        new = set(neighbours(column)) - found
        found |= new
        pending += new
    return found


@dataclass(frozen=True)
class KineticsCompiler:
    """`rows` orders the model's nodes, with None for an absent row."""

    model: Model
    rows: Sequence[str | None]
    scheme: Scheme
    rates: Mapping[str, Rates]
    factors: Mapping[str, tuple[float, float]]

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {node: row for row, node in enumerate(self.rows) if node is not None}

    def diagram(self, node: str, rule: Expression | None = None) -> RateDiagram:
        """Compile a node's rate of flipping, from its own rules or from another."""
        attributes = self.model.graph.nodes[node] if rule is None else {"rule": rule}
        alternatives = possible_alternatives(attributes)
        with about_rule(self.model, node):
            rates = self.rates.get(node, Rates((), ()))
            diagram = diagram_of_node(node, alternatives, rates, self.row_of)
        pair = self.factors.get(node)
        return diagram.scaled(self.row_of[node], *pair) if pair else diagram

    def kinetics(
        self, order: UpdateOrder = NO_ORDER, known: Mapping[str, RateDiagram] | None = None
    ) -> Kinetics:
        """Compile every node, but for those whose diagrams are `known`."""
        known = known or {}
        diagrams = (NEVER if n is None else known.get(n) or self.diagram(n) for n in self.rows)
        return Kinetics(tuple(diagrams), self.scheme, order=order)


def rates_of(propensities: Mapping[str, Propensities]) -> dict[str, Rates]:
    return {
        node: Rates(((float(up), TRUE),), ((float(down), TRUE),))
        for node, (up, down) in propensities.items()
    }
