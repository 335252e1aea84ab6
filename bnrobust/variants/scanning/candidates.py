"""The rows of a scan before they are scored: nodes, edges, stored mutants, changes to rules, and pairs."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError, listing, quoted
from bnrobust_parsers.rules.printing import format_rule

from ...function.small_changes import KINDS, SmallChange, small_changes
from ...model.inputs import environments_of
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.names import NodeNames
from ...robustness.compiled import CompiledModel, about_rule
from ...support.notices import warn

VALUES_OF = {None: (0, 1), "knock-outs": (0,), "over-expressions": (1,)}
MAX_MUTANTS = 100_000
MAX_VALUES = 5_000_000
"""Of mutants times watched nodes or phenotypes."""


def check_size(mutants: int, results: int = 0) -> None:
    """Refuse a scan beyond one step that would be too large."""
    if mutants > MAX_MUTANTS:
        raise ValueError(
            f"that makes {mutants:,} mutants, above the limit of {MAX_MUTANTS:,}; pair "
            "fewer nodes with --among (among=)"
        )
    if mutants * results > MAX_VALUES:
        raise ValueError(
            f"mutants times watched nodes or phenotypes pass the limit of {MAX_VALUES:,}; watch fewer, "
            "or pair fewer nodes with --among (among=)"
        )


class Candidate(NamedTuple):
    mutant: Mutant
    fields: Mapping[str, Any]
    """Those of its `ScanRow` that say what it is."""


def fixings(names: NodeNames, nodes: Sequence[str], only: str | None) -> Iterator[tuple[str, int]]:
    """Yield each node with each value. With `only`, a species goes to its lowest or its highest level."""
    given = set(nodes)
    for node, value in product(nodes, VALUES_OF[only]):
        own = [one for one in names.siblings.get(node, (node,)) if one in given]
        if only is None or node == own[-value]:
            yield node, value


def single_mutants(
    compiled: CompiledModel, targets: Mapping[str, Sequence[str]], edges: bool, only: str | None
) -> Iterator[Candidate]:
    """Yield each node fixed at 0 and at 1. A species' variable takes along those that it implies."""
    model, inputs = compiled.model, set(compiled.inputs)
    names = NodeNames(model.graph)
    for node, value in fixings(names, list(compiled.nodes), only):
        name, implied = f"{model.label(node)} = {value}", names.implied(node, value)
        yield Candidate(Mutant(name, implied), {"node": node, "target": None, "value": value})
        for target in targets[node] if edges else ():
            if target not in inputs:
                held = {node: value} if target in names.siblings.get(node, ()) else implied
                mutant = Mutant(f"{name} in {model.label(target)}", edges={target: held})
                yield Candidate(mutant, {"node": node, "target": target, "value": value})


def double_mutants(model: Model, nodes: Sequence[str], only: str | None) -> Iterator[Candidate]:
    """Yield each pair of fixed nodes, but for those that ask one species for two levels."""
    names = NodeNames(model.graph)
    nodes = list(dict.fromkeys(node for node, _ in fixings(names, nodes, only)))
    for pair, values in product(combinations(nodes, 2), product(VALUES_OF[only], repeat=2)):
        fixed = dict(zip(pair, values, strict=True))
        first, second = (names.implied(*one) for one in fixed.items())
        if all(first.get(node, value) == value for node, value in second.items()):
            name = ", ".join(f"{model.label(node)} = {value}" for node, value in fixed.items())
            yield Candidate(Mutant(name, first | second), {"fixed": fixed})


def stored_mutants(model: Model, are_environments: bool = False) -> Iterator[Candidate]:
    """Yield the stored variants, or the stored states that set only inputs."""
    variants = environments_of(model.graph) if are_environments else model.stored.variants
    if not variants:
        kind = "state that sets only inputs" if are_environments else "variant that can be used"
        raise ModelError(f"the file stores no {kind}", model.file)
    names = NodeNames(model.graph)
    for name, changes in variants.items():
        try:
            yield Candidate(
                Mutant.of(name, changes, names, model),
                {"node": None, "target": None, "value": None, "label": name},
            )
        except ModelError as error:
            warn(f"The stored variant {quoted(name)} is left out: {error.cause}.")


def changeable_nodes(compiled: CompiledModel, targets: Sequence[str] | None) -> list[str]:
    """Return the nodes whose rules get small changes. One that is asked for in vain is refused."""
    model, inputs = compiled.model, set(compiled.inputs)
    chosen = [node for node in targets or compiled.nodes if node not in inputs]
    siblings = NodeNames(model.graph).siblings
    for cause, left_out in (
        (
            "a change would break the encoding of their levels",
            [node for node in chosen if node in siblings],
        ),
        (
            "they are probabilistic",
            [node for node in chosen if "alternatives" in model.graph.nodes[node]],
        ),
    ):
        if left_out:
            text = (
                f"rules of {listing(quoted(model.label(node)) for node in left_out)} are not "
                f"changed, as {cause}"
            )
            if targets:
                raise ModelError(f"the {text}", model.file)
            warn(f"The {text}.")
            chosen = [node for node in chosen if node not in left_out]
    return chosen


def rule_changes(
    compiled: CompiledModel, kinds: Collection[str], targets: Sequence[str] | None
) -> Iterator[Candidate]:
    """Yield each small change of these kinds, to the rules of the targets or else of all nodes."""
    model = compiled.model
    if unknown := [kind for kind in kinds if kind not in KINDS]:
        raise ValueError(f"the kinds of change are {', '.join(KINDS)}, and not {unknown[0]!r}")
    for target in changeable_nodes(compiled, targets):
        with about_rule(model, target):
            changes = small_changes(model.graph.nodes[target]["rule"], kinds)
        for change in changes:
            description = _described(change, model)
            fields: dict[str, Any] = {
                "node": change.regulator,
                "target": target,
                "value": None,
                "kind": change.kind,
            }
            fields |= {
                "rule": format_rule(change.rule),
                "description": description,
                "layer": change.layer,
            }
            yield Candidate(
                Mutant(f"{model.label(target)}: {description}", rules={target: change.rule}), fields
            )


def _described(change: SmallChange, model: Model) -> str:
    """Say in a biologist's words what a small change does to a rule."""
    name, case = model.label(change.regulator), change.case
    if change.kind == "sign":
        return f"{name} has the opposite effect"
    if change.kind == "swap":
        return f"{model.label(str(change.other))} overrules {name}"
    if case is None:
        return f"{name} counts as always {'ON' if change.other else 'OFF'}"
    # By its canalizing value and the output that follows.
    dropped, gated = {
        (0, 0): ("is no longer needed", "suffices, where it was needed"),
        (1, 1): ("no longer activates", "is needed, where it sufficed"),
        (1, 0): ("no longer inhibits", "is needed to inhibit, where it sufficed"),
        (0, 1): ("is no longer needed to inhibit", "suffices to inhibit, where it was needed"),
    }[case.value, case.output]
    return f"{name} {dropped if change.kind == 'drop' else gated}"
