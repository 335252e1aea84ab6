"""Scores, which are weighted sums of nodes or levels, and the form that they share with phenotypes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from boolean import Expression

from bnrobust_parsers.errors import ModelError, errors_about, quoted
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant
from bnrobust_parsers.rules.syntax import unquoted

from ....model.model import Model
from ....model.names import NodeNames
from ...estimates import Bounded, Series
from .ends import Solution

Terms = list[tuple[float, Expression]]
"""Each a weight, and a condition that counts 1 where it holds."""
_WEIGHT = re.compile(
    r"\s*([-+−]?)\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\w.])\s*(\*?)\s*)?"
)
_TERM_END = re.compile(r"\s*(?=[-+−]|$)")


class Readout(NamedTuple):
    """A weighted sum of columns. A phenotype is a single column, and a share."""

    weights: Mapping[int, float]
    is_share: bool = False

    @classmethod
    def of_column(cls, column: int) -> Readout:
        return cls({column: 1.0}, True)

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest value that it could have."""
        weights = self.weights.values()
        return sum(min(one, 0.0) for one in weights), sum(max(one, 0.0) for one in weights)

    def series(self, solution: Solution, fixed: Mapping[int, int] | None = None) -> Series:
        """Return its value in a solution, with the `fixed` values in place of their columns."""
        first, *others = (
            (Series.exactly(fixed[c]) if fixed and c in fixed else solution.series(c)).times(weight)
            for c, weight in self.weights.items()
        )
        return sum(others, first)

    def value(self, solution: Solution) -> Bounded:
        return self.series(solution).bounded(self.is_share)


def scores_of(model: Model, definitions: Mapping[str, str]) -> dict[str, Terms]:
    names, scores = NodeNames(model.graph), {}
    for name, text in definitions.items():
        with errors_about(f"the score {quoted(name)}"):
            scores[name] = list(_terms(text, names))
    return scores


def _terms(text: str, names: NodeNames) -> Iterator[tuple[float, Expression]]:
    """Read a sum such as `2*A - B + 0.5*(C & D)`. A species with levels counts as its level."""
    at = 0
    while at == 0 or at < len(text):
        found = _WEIGHT.match(text, at)
        assert found is not None
        weight = (-1 if found[1] in ("-", "−") else 1) * float(found[2] or 1)
        ends = [one.start() for one in _TERM_END.finditer(text, found.end())]
        pieces = [text[found.end() : end] for end in ends]
        # A name may hold a sign, as IL-2 does, and a condition is in parentheses.
        known = [one for one in pieces if names.knows(unquoted(one))]
        piece = (known or [one for one in pieces if one.count("(") == one.count(")")] or pieces)[
            -1 if known else 0
        ]
        at = len(text) - len(text[found.end() + len(piece) :].lstrip())
        if not abs(weight) < float("inf") or not (piece or (found[2] and not found[3])):
            raise ModelError(f"expected a sum such as 'A - 0.5*B', but got {quoted(text)}")
        if known:
            for node in names.variables(unquoted(piece)):
                yield weight, constant(names.fixed[node]) if node in names.fixed else Symbol(node)
        else:
            yield weight, names.expression(piece or "1")
