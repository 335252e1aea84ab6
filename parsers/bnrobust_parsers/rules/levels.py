"""A species' level as Boolean variables, in bioLQM's encoding. A Boolean species has one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from boolean import Expression

from .algebra import Symbol
from .expressions import conjunction, disjunction, negation


class Level:
    """The level is the number of leading variables that are ON."""

    def __init__(self, nodes: Sequence[str]) -> None:
        self.nodes = nodes
        self.top = len(nodes)
        self.variables = [Symbol(node) for node in nodes]

    def between(self, low: int, high: int) -> Expression:
        no_higher = (
            [negation(conjunction(self.variables[low : high + 1]))] if high < self.top else []
        )
        return conjunction([*self.variables[:low], *no_higher])

    def where(self, holds: Callable[[int], bool]) -> Expression:
        runs = (list(run) for met, run in groupby(range(self.top + 1), holds) if met)
        return disjunction(self.between(run[0], run[-1]) for run in runs)

    def rule(self, k: int, target_at_least_k: Expression) -> Expression:
        """Return the rule of the k-th variable. It lets the level move by one step at a time."""
        held_from_above = [conjunction(self.variables[k - 1 : k + 1])] if k < self.top else []
        wanted = disjunction([target_at_least_k, *held_from_above])
        return conjunction([wanted, *self.variables[: k - 1]])
