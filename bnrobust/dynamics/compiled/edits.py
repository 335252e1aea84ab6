"""A variant, in the rows of a network that is already compiled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...model.mutants import Mutant


class Holds(NamedTuple):
    """The nodes and regulations that a variant holds at fixed values.

    An edit is applied to four forms of a model, and cannot be applied to one for all. `Model.fix`
    rewrites the text of the rules, which users read and save. Compiling that text costs more than
    most mutants take to run. So a scan restricts the compiled form that it needs instead: gates,
    rate diagrams or one-step counts. Tests hold each of the three against the edited model.
    """

    nodes: Mapping[int, int]
    edges: Mapping[int, Mapping[int, int]]
    """For a target, the regulators that are held in its rule alone."""

    @classmethod
    def of(cls, mutant: Mutant, row_of: Mapping[str, int]) -> Holds:
        def in_rows(values: Mapping[str, int]) -> dict[int, int]:
            return {row_of[node]: value for node, value in values.items()}

        return cls(
            in_rows(mutant.fixed),
            {row_of[node]: in_rows(own) for node, own in mutant.edges.items()},
        )

    def in_rule_of(self, row: int) -> Mapping[int, int]:
        return {**self.nodes, **self.edges[row]} if row in self.edges else self.nodes
