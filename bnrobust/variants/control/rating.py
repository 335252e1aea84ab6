"""How many of the small changes to the rules each control set survives."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from ...dynamics.compiled.kinetics import KineticsCompiler
from ...dynamics.stable.forcing import Forcing
from ...dynamics.stable.subspaces import Rule, values_in
from ...function.small_changes import KINDS
from ...robustness.compiled import CompiledModel
from ...support.progress import task
from ..scanning.candidates import rule_changes
from . import limits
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
    with task("Listing the small changes"):
        every = rule_changes(CompiledModel(compiler.model, "hold"), KINDS, None)
        changes = [change for one in every for change in one.mutant.rules.items()]
    of_node = defaultdict(list)
    for place, (node, _) in enumerate(changes):
        of_node[node].append(place)
    counts, row_of = Counter(node for node, _ in changes), compiler.row_of

    @cache
    def rule_of(place: int) -> Rule:
        node, rule = changes[place]
        return Rule(row_of[node], compiler.diagram(node, ((Fraction(1), rule),)))

    with task("Rating the sets", len(proofs) * len(changes)) as advance:
        first = 0
        while first < len(proofs):
            # The first groups are small, so that a budget that ends early has still rated some.
            last = first + min(first // 2 + 1, limits.RATED_TOGETHER)
            group = [(one, Counter[str]()) for one in proofs[first:last]]
            for node, places in of_node.items():
                row = row_of.get(node, len(row_of))
                exposed = [
                    (proof, breaking)
                    for proof, breaking in group
                    if proof.rests_on(row)
                    and (
                        proof.by_spreading
                        or len(places) < limits.CHANGES_WORTH_A_TEST
                        or not forcing.is_forced_by_any_rule(proof.fixed, row)
                    )
                ]
                for place, (proof, breaking) in product(places, exposed):
                    if not proof.is_untouched_by(row, rule_of(place)):
                        with forcing.with_rule(row, rule_of(place)):
                            breaking[node] += not forcing.is_forced(proof.fixed)
                advance(first * len(changes) + places[-1] * len(group))
            for proof, breaking in group:
                own = sum(counts[str(compiler.rows[row])] for row in values_in(proof.fixed))
                ranked = sorted(+breaking, key=lambda node: (-breaking[node], counts[node]))
                upstream = sum(counts[str(compiler.rows[row])] for row in proof.acting_rows())
                yield Rating(
                    len(changes) - own, upstream, {node: breaking[node] for node in ranked}
                )
            first = last
