"""How many of the small changes to the rules each control set survives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...dynamics.compiled.kinetics import KineticsCompiler
from ...dynamics.stable.changed_rules import Change, ChangedRules
from ...dynamics.stable.forcing import Forcing
from ...dynamics.stable.subspaces import Rule, values_in
from ...function.small_changes import distinct_changes
from ...robustness.compiled import CompiledModel, about_rule
from ...support.progress import task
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
    model, row_of, nodes = compiler.model, compiler.row_of, compiler.rows
    needed, counts, changes = (
        set().union(*(one.rests_on() for one in proofs)),
        Counter[str](),
        list[Change](),
    )
    with task("Listing the small changes"):
        for node in changeable_nodes(CompiledModel(model, "hold"), None):
            with about_rule(model, node):
                own = distinct_changes(model.graph.nodes[node]["rule"])
            counts[node] = len(own)
            if (row := row_of.get(node, -1)) in needed:
                diagrams = (compiler.diagram(node, ((Fraction(1), one.rule),)) for one in own)
                changes += (Change(row, Rule(row, one)) for one in diagrams)
    changed = ChangedRules(forcing, changes)
    with task("Rating the sets", len(proofs)) as advance:
        for done, proof in enumerate(proofs):
            places = changed.breaking(proof.fixed, proof.rests_on())
            breaking = Counter(str(nodes[changes[place].row]) for place in places)
            ranked = sorted(breaking, key=lambda node: (-breaking[node], counts[node]))
            fixed, upstream = (
                sum(counts[str(nodes[row])] for row in rows)
                for rows in (values_in(proof.fixed), proof.acting_rows())
            )
            yield Rating(
                counts.total() - fixed, upstream, {node: breaking[node] for node in ranked}
            )
            advance(done + 1)
