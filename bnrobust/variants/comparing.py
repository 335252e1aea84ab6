"""Compare models by their logic, whatever their formats and spelling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

import numpy as np

from bnrobust_parsers.names import UniqueNames, identifier
from bnrobust_parsers.network import alternatives_of
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import FALSE, substitute

from ..function.compiling import Function, compile_rules
from ..model.loading import as_model
from ..model.model import Model
from ..report.report import Report, scaled_curve
from ..robustness.analysis import report_on
from ..robustness.compiled import CompiledModel, Inputs, about_rule
from .results import Comparison, NodeChange, Variant

_CURVE_POINTS = 21


def compare(first: object, *others: object, inputs: Inputs = "hold") -> Comparison:
    """Compare each later model with the first.

    >>> variant = compare({"A": "B & C", "B": "A"}, {"A": "!(!C | !B)", "B": "A | D"}).comparisons[0]
    >>> variant.added, variant.removed, variant.changed
    (('D',), (), ('B',))
    """
    if not others:
        raise ValueError("a comparison needs at least two models")
    compiled = [CompiledModel(as_model(model), inputs) for model in (first, *others)]
    reports = [report_on(one) for one in compiled]
    variants = (
        _variant(compiled[0], reports[0], *later)
        for later in zip(compiled[1:], reports[1:], strict=True)
    )
    return Comparison(reports[0], tuple(variants))


def _variant(old: CompiledModel, before: Report, new: CompiledModel, after: Report) -> Variant:
    names = _shared_names(old.model, new.model)
    old_edges = [(r, name) for name, node in before.nodes.items() for r in node.regulators]
    new_edges = [
        (names[r], names[name]) for name, node in after.nodes.items() for r in node.regulators
    ]
    old_set, new_set = set(old_edges), set(new_edges)
    fractions = np.linspace(0, 1, _CURVE_POINTS).round(6)
    return Variant(
        report=after,
        nodes=tuple(
            sorted(_changes(old, before, new, after, names), key=lambda change: -abs(change.share))
        ),
        edges_added=tuple(edge for edge in new_edges if edge not in old_set),
        edges_removed=tuple(edge for edge in old_edges if edge not in new_set),
        delta_derrida_1=float(new.derrida_1(new.frozen) - old.derrida_1(old.frozen)),
        fractions=tuple(fractions.tolist()),
        curve_before=tuple(np.interp(fractions, *scaled_curve(before)).tolist()),
        curve_after=tuple(np.interp(fractions, *scaled_curve(after)).tolist()),
    )


def _shared_names(old: Model, new: Model) -> dict[str, str]:
    """For each node of `new`, its key in `old`, or a name that `old` does not have.

    Labels come before keys, because two SBML exports may hand out ids such as S_12 differently.
    """
    matched: dict[str, str] = {}

    def match_by(
        spelling: Callable[[Model, str], str], allowed: Callable[[str, str], bool]
    ) -> None:
        taken = set(matched.values())
        found: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for side, (model, done) in enumerate(((old, taken), (new, set(matched)))):
            for node in model.graph:
                if node not in done:
                    found[spelling(model, node)][side].append(node)
        for olds, news in found.values():
            if len(olds) == len(news) == 1 and allowed(olds[0], news[0]):
                matched[news[0]] = olds[0]

    match_by(Model.label, lambda *_: True)
    match_by(lambda model, node: identifier(model.label(node)), lambda *_: True)
    match_by(lambda _, node: node, lambda a, b: old.label(a) == a or new.label(b) == b)
    unique = UniqueNames(old.graph)
    return {node: matched.get(node) or unique.claim(node) for node in new.graph}


def _changes(
    old: CompiledModel, before: Report, new: CompiledModel, after: Report, names: Mapping[str, str]
) -> Iterator[NodeChange]:
    """Each node's share of the change in D(1).

    With e the nodes' exposures and ē their old mean, the change is Σ (e′ − e) / N′, where a node
    that is missing or not counted on one side stands at ē there. A change in noise adds to that.
    """
    mean = old.noise_and_exposure(old.frozen)[1] / len(old.counted)

    def contribution(compiled: CompiledModel, name: str | None) -> Fraction:
        if name not in compiled.counted:
            return mean / len(new.counted)
        return compiled.nodes[name].noise() + compiled.nodes[name].exposure(compiled.frozen) / len(
            new.counted
        )

    keys = {name: key for key, name in names.items()}
    for name in {**before.nodes, **keys}:
        key = keys.get(name)
        share = contribution(new, key) - contribution(old, name)
        if key is None or name not in before.nodes:
            status = "removed" if key is None else "added"
        elif not _same_logic(old, name, new, key, names):
            status = "changed"
        elif share:
            status = "affected"
        else:
            continue
        yield NodeChange(
            name,
            status,
            float(share),
            before.nodes.get(name),
            None if key is None else after.nodes[key],
        )


def _same_logic(
    old: CompiledModel, name: str, new: CompiledModel, key: str, names: Mapping[str, str]
) -> bool:
    ours, theirs = old.nodes[name], new.nodes[key]
    if set(ours.regulators()) != {names[regulator] for regulator in theirs.regulators()}:
        return False
    renamed = {regulator: Symbol(names[regulator]) for regulator in theirs.regulators()}
    pairs = [
        (sign * chance, substitute(rule, dict.fromkeys(node.variables, FALSE) | kept))
        for sign, model, target, node, kept in (
            (1, old.model, name, ours, {symbol.obj: symbol for symbol in renamed.values()}),
            (-1, new.model, key, theirs, renamed),
        )
        for chance, rule in alternatives_of(model.graph.nodes[target])
    ]
    with about_rule(new.model, key):
        _, functions = compile_rules([rule for _, rule in pairs])
    balance: dict[Function, Fraction] = defaultdict(Fraction)
    for (chance, _), function in zip(pairs, functions, strict=True):
        balance[function] += chance
    # A file holds a probability such as 1/3 only to so many digits.
    return all(abs(left) < 1e-12 for left in balance.values())
