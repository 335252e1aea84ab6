"""A variant, in the rows of a network that is already compiled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...model.mutants import Mutant


class Holds(NamedTuple):
    """What `Model.fix` and `Model.fix_edge` do.

    Those rewrite the text of the rules, which a scan cannot afford for each of its mutants. So the
    gates, the rates and the one-step counts each restrict their own form by this, and tests hold
    every one of them against the edited model.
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
