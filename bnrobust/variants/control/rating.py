"""How many of the small changes to the rules each control set survives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bnrobust_parsers.memory import collector_paused

from ...dynamics.compiled.kinetics import KineticsCompiler
from ...dynamics.compiled.rate_diagrams import RateDiagram
from ...dynamics.stable.changed_rules import Change, ChangedRules
from ...dynamics.stable.forcing import Forcing
from ...dynamics.stable.subspaces import Rule, values_in
from ...function.compiling import Function, compile_rules
from ...function.small_changes import distinct_changes
from ...robustness.compiled import CompiledModel, about_rule
from ...support.progress import task, tracked
from ..scanning.candidates import changeable_nodes
from .proofs import Proof


class Rating(NamedTuple):
    changes: int
    upstream: int
    """How many of the changes are to rules that can act on the goal."""
    breaking: dict[str, int]
    """By rule, the most first."""


def ratings(
    forcing: Forcing, compiler: KineticsCompiler, proofs: Sequence[Proof]
) -> Iterator[Rating]:
    """Yield the rating of each set in turn. Raises OutOfBudget."""
    model, nodes, small = compiler.model, compiler.rows, _SmallChanges(compiler)
    needed = {nodes[row] for one in proofs for row in one.rests_on()}
    counts, changes = Counter[str](), list[Change]()
    with collector_paused(), task("Listing the small changes"):
        for node in changeable_nodes(CompiledModel(model, "hold"), None):
            with about_rule(model, node):
                changes += (own := small.compiled(node) if node in needed else [])
                counts[node] = len(own) or small.count(node)
    changed = ChangedRules(forcing, changes)
    for proof in tracked(proofs, "Rating the sets"):
        places = changed.breaking(proof.fixed, proof.rests_on())
        breaking = Counter(str(nodes[changes[place].row]) for place in places)
        ranked = sorted(breaking, key=lambda node: (-breaking[node], counts[node]))
        fixed, upstream = (
            sum(counts[str(nodes[row])] for row in rows)
            for rows in (values_in(proof.fixed), proof.acting_rows())
        )
        yield Rating(counts.total() - fixed, upstream, {node: breaking[node] for node in ranked})


class _SmallChanges:
    """Most rules are another one's function under other names, and so share its small changes."""

    def __init__(self, compiler: KineticsCompiler) -> None:
        self._compiler = compiler
        self._counts: dict[Function, int] = {}
        self._compiled: dict[tuple[Function, int], tuple[list[int], list[RateDiagram]]] = {}

    def count(self, node: str) -> int:
        rule = self._compiler.model.graph.nodes[node]["rule"]
        _, (function,) = compile_rules([rule])
        if function not in self._counts:
            self._counts[function] = len(distinct_changes(rule))
        return self._counts[function]

    def compiled(self, node: str) -> list[Change]:
        """Return the node's changes, by moving those of an equal function to its own rows."""
        compiler = self._compiler
        rule, row = compiler.model.graph.nodes[node]["rule"], compiler.row_of[node]
        regulators, (function,) = compile_rules([rule])
        # An idle regulator may have no row, but no change reads it either.
        rows = [*(compiler.row_of.get(one, -1) for one in regulators), row]
        if (shape := (function, rows.index(row))) not in self._compiled:
            rules = (one.rule for one in distinct_changes(rule))
            self._compiled[shape] = rows, [compiler.diagram(node, one) for one in rules]
        first_rows, diagrams = self._compiled[shape]
        moved = dict(zip(first_rows, rows, strict=True))
        return [
            Change(row, Rule(row, replace(one, rows=tuple(map(moved.__getitem__, one.rows)))))
            for one in diagrams
        ]
