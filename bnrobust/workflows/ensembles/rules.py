"""The distinct functions of each node among the members, and each member's one-step values."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bnrobust_parsers.rules.expressions import constant

from ...model.editing import hold_regulators, replace_rule
from ...model.model import Model
from ...model.names import NodeNames
from ...model.propensities import PropensitySource, propensities_for
from ...robustness.compiled import CompiledModel, Inputs
from ...robustness.rules import RuleAnalysis, rule_fields, structure
from ...robustness.sdds import sdds_curve
from ...robustness.sensitivity import Update
from ...variants.comparing.edits import rule_text, same_logic
from .members import Member
from .results import Regulation, SharedRule


@dataclass(eq=False)
class Function:
    """One node's logic, as the first member that has it writes it."""

    model: Model
    key: str
    names: Mapping[str, str]
    analysis: RuleAnalysis


class OneStep(NamedTuple):
    derrida_1: float
    sdds_derrida_1: float | None
    functions: dict[str, Function]


class RuleCatalogue:
    def __init__(self, inputs: Inputs, sdds: PropensitySource | None) -> None:
        self._inputs: Inputs = inputs
        self._sdds = sdds
        self._updates: dict[object, Update] = {}
        self._by_spelling: dict[Hashable, Function] = {}
        self._by_traits = defaultdict[Hashable, list[Function]](list)

    def one_step(self, member: Member) -> OneStep:
        """Analyze a member's rules.

        In a cohort a fixed node has a constant rule, and its targets keep theirs.
        """
        compiled, sdds = CompiledModel(member.model, self._inputs, self._updates), None
        if self._sdds is not None:
            own = member.base.propensities(self._sdds)
            assert own is not None
            pairs = propensities_for(member.base.model, own, optional=compiled.inputs)
            sdds = sdds_curve(compiled, {n: pairs[n] for n in compiled.counted}).values[1]
        value = float(compiled.derrida_1(compiled.frozen))
        if member.mutant:
            compiled = CompiledModel(_with_constants(member), "hold", self._updates)
        names = {key: name for name, key in member.base.keys.items()}
        return OneStep(
            value, sdds, {names[key]: self._function(compiled, key, names) for key in names}
        )

    def _function(self, compiled: CompiledModel, key: str, names: Mapping[str, str]) -> Function:
        node, model = compiled.nodes[key], compiled.model
        spelling = names[key], tuple([names[one] for one in node.variables]), id(node.update)
        if spelling not in self._by_spelling:
            own = RuleAnalysis(**rule_fields(model.graph.nodes[key]["rule"], node, ()))
            traits = frozenset(
                (names[n], own.signs[n], round(own.activities[n], 9)) for n in own.signs
            )
            alike, new = self._by_traits[names[key], traits], Function(model, key, names, own)
            found = next((one for one in alike if _is_same(one, new)), None)
            alike += [new] * (found is None)
            self._by_spelling[spelling] = found or new
        return self._by_spelling[spelling]


def _is_same(old: Function, new: Function) -> bool:
    keys = {name: key for key, name in old.names.items()}
    names = {key: keys.get(name, f"\0{name}") for key, name in new.names.items()}
    return same_logic(old.model, old.key, new.model, new.key, names, {})


def _with_constants(member: Member) -> Model:
    graph, mutant = member.base.model.graph.copy(), member.mutant
    assert mutant is not None
    names = NodeNames(graph)
    for node, rule in mutant.rules.items():
        replace_rule(graph, node, rule, names)
    for node, held in mutant.edges.items():
        hold_regulators(graph, node, held)
    for node, value in mutant.fixed.items():
        replace_rule(graph, node, constant(value), names)
    return replace(member.base.model, graph=graph)


def differing_rules(
    steps: Sequence[OneStep], nodes: Sequence[str], labels: Mapping[str, str]
) -> tuple[dict[str, tuple[SharedRule, ...]], list[dict[str, int]]]:
    """Return the functions of each node that has several, and for each member the places of its own."""
    rules, places = {}, [dict[str, int]() for _ in steps]
    for node in nodes:
        every = [one.functions.get(node) for one in steps]
        if len(counts := Counter(every).most_common()) > 1:
            rules[node] = tuple(_described(*one, labels) for one in counts)
            place_of = {function: place for place, (function, _) in enumerate(counts)}
            for own, function in zip(places, every, strict=True):
                own[node] = place_of[function]
    return rules, places


def _described(one: Function | None, count: int, labels: Mapping[str, str]) -> SharedRule:
    if one is None:
        return SharedRule(None, count, "", None)
    layers = structure(one.analysis, lambda key: labels[one.names[key]])
    text = rule_text(one.model, one.key, one.names.__getitem__)
    return SharedRule(text, count, layers, one.analysis.average_sensitivity)


def regulations_in(steps: Sequence[OneStep]) -> tuple[Regulation, ...]:
    signs = defaultdict[tuple[str, str], Counter[str]](Counter)
    for one, count in Counter(own for step in steps for own in step.functions.values()).items():
        for regulator, sign in one.analysis.signs.items():
            signs[one.names[regulator], one.names[one.key]][sign] += count
    return tuple(Regulation(*edge, dict(own.most_common())) for edge, own in signs.items())
