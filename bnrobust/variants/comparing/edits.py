"""The edits between two models: each changed rule, and what changed in the terms of its layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations

from bnrobust_parsers.network import alternatives_of
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, substitute
from bnrobust_parsers.rules.printing import format_rule, spell_name

from ...function.compiling import Function, compile_rules
from ...model.model import Model
from ...robustness.compiled import about_rule
from ...robustness.nodes import NodeReport
from ..shifts.values import Shift

_WIDEST_ORDERED = 40


@dataclass(frozen=True)
class RuleEdit:
    """One node's change of logic. Nodes go by the first model's names.

    Attributes
    ----------
    before, after : str
        Its rules.
    sensitivity_before, sensitivity_after : float
        Their average sensitivities.
    added, dropped, sign_changed : tuple of str
        The regulators that came, went or act in another direction.
    now_sufficient, now_needed : tuple of str
        The regulators whose layer forced the node OFF and now forces it ON, and the other way round.
    now_overrules : tuple
        Each a regulator, with one whose layer it now comes before.
    alone, undone : mapping or None
        With the fates, each phenotype in the first model with only this edit, and in the later
        model without it. The `change` of each is from that model.
    breaks, mends : tuple of int
        The places of the broken experiments that undoing it restores, and of the mended ones that
        undoing it loses.
    """

    node: str
    before: str
    after: str
    sensitivity_before: float
    sensitivity_after: float
    added: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    sign_changed: tuple[str, ...] = ()
    now_sufficient: tuple[str, ...] = ()
    now_needed: tuple[str, ...] = ()
    now_overrules: tuple[tuple[str, str], ...] = ()
    alone: Mapping[str, Shift] | None = field(default=None, repr=False)
    undone: Mapping[str, Shift] | None = field(default=None, repr=False)
    breaks: tuple[int, ...] = ()
    mends: tuple[int, ...] = ()


def same_logic(
    old: Model, name: str, new: Model, key: str, names: Mapping[str, str], held: Mapping[str, int]
) -> bool:
    """Tell whether two nodes have the same functions with the same chances, once some nodes are held."""
    values = {node: constant(value) for node, value in held.items()}
    renamed = {n: values.get(names[n], Symbol(names[n])) for n in new.graph.predecessors(key)}
    pairs = [
        (sign * chance, substitute(rule, meanings))
        for sign, model, node, meanings in ((1, old, name, values), (-1, new, key, renamed))
        for chance, rule in alternatives_of(model.graph.nodes[node])
    ]
    with about_rule(new, key):
        _, functions = compile_rules([rule for _, rule in pairs])
    balance: dict[Function, Fraction] = defaultdict(Fraction)
    for (chance, _), function in zip(pairs, functions, strict=True):
        balance[function] += chance
    # A file holds a probability such as 1/3 only to so many digits.
    return all(abs(left) < 1e-12 for left in balance.values())


def rule_text(model: Model, node: str, name_of: Callable[[str], str] = str) -> str:
    """Write a node's rule, or each of its rules with its chance."""
    rules = alternatives_of(model.graph.nodes[node])
    texts = [format_rule(rule, lambda one: spell_name(name_of(one))) for _, rule in rules]
    chances = (f"{text} ({float(p):.6g})" for text, (p, _) in zip(texts, rules, strict=True))
    return texts[0] if len(texts) == 1 else "; ".join(chances)


def layer_places(
    node: NodeReport, names: Mapping[str, str] | None = None
) -> dict[str, tuple[int, int]]:
    """Return each canalizing regulator's layer, and the output that it forces."""
    layers = node.canalization.layers if node.canalization else ()
    return {
        names[one] if names else one: (place, layer.output)
        for place, layer in enumerate(layers)
        for one in layer.inputs
    }


def edit_between(
    texts: tuple[str, str], before: NodeReport, after: NodeReport, names: Mapping[str, str]
) -> RuleEdit:
    """Describe a changed rule. `names` gives the first model's name for each of the later one's."""
    signs = {names[one]: sign for one, sign in after.signs.items()}
    old, new = layer_places(before), layer_places(after, names)
    kept = [one for one in before.signs if signs.get(one) == before.signs[one]]
    # A lone regulator is both needed and sufficient.
    is_plain = min(len(signs), len(before.signs)) < 2
    turned = [n for n in kept if n in old and n in new and old[n][1] != new[n][1] and not is_plain]

    def leads(places: Mapping[str, tuple[int, int]], a: str, b: str) -> bool:
        return a in places and (b not in places or places[a][0] < places[b][0])

    pairs = permutations(kept if len(kept) <= _WIDEST_ORDERED else (), 2)
    return RuleEdit(
        before.name,
        *texts,
        before.average_sensitivity,
        after.average_sensitivity,
        added=tuple(one for one in signs if one not in before.signs),
        dropped=tuple(one for one in before.signs if one not in signs),
        sign_changed=tuple(one for one in before.signs if one in signs and one not in kept),
        now_sufficient=tuple(one for one in turned if new[one][1]),
        now_needed=tuple(one for one in turned if not new[one][1]),
        now_overrules=tuple((a, b) for a, b in pairs if leads(new, a, b) and not leads(old, a, b)),
    )
