"""The outline of one rule."""

from __future__ import annotations

from bnrobust_parsers.rules.printing import format_rule

from ..function.canalization import monomial_form
from ..robustness.nodes import NodeReport
from ..robustness.rules import RuleAnalysis
from ..wording.rules import ladder_steps
from ..wording.values import Namer, number
from .parts import Outline, Part

_METHODS = (
    "The rule was decomposed into canalizing layers, and its sensitivities were counted exactly."
)


def outline(shown: RuleAnalysis | tuple[RuleAnalysis, Namer]) -> Outline:
    """Outline a rule, which may come with the function that gives its regulators' labels."""
    analysis, label = shown if isinstance(shown, tuple) else (shown, str)
    name = f"{analysis.label} = " if isinstance(analysis, NodeReport) else ""
    parts = [
        _part(one, label, f"With probability {number(one.probability)}, {name}")
        for one in getattr(analysis, "alternatives", ())
    ]
    return Outline("A rule", parts or [_part(analysis, label, name)], _METHODS)


def _part(analysis: RuleAnalysis, label: Namer, opening: str) -> Part:
    """Give one function's layers as a ladder of tests, and then its activities and c-sensitivities."""
    own = analysis.canalization
    assert own is not None
    kind = "nested canalizing" if own.nested else "canalizing" if own.layers else "not canalizing"
    answer = f"{opening}{format_rule(analysis.rule, label, 400)} is {kind}, with depth {own.depth}."
    part = Part("rule", "Rule", "What are its layers?", answer)
    for index, (test, outcome) in enumerate(ladder_steps(analysis, label, width=400)):
        condition = ("else " * bool(index) + f"if {test}" * bool(test)).strip() or "always"
        part.note(f"  {condition}: {outcome}")
    groups = " ".join(f"({', '.join(map(label, one))})" for one in analysis.symmetry_groups or ())
    facts = {
        "Core weight": f"{own.core_weight} of {2 ** len(own.core)} rows" * bool(own.core),
        "Standard monomial form": monomial_form(own, label),
        "Symmetry groups": groups,
        "No effect": ", ".join(map(label, analysis.inessential)),
        "Average sensitivity": number(analysis.average_sensitivity, 8),
    }
    part.note(*(f"{name}: {text}" for name, text in facts.items() if text))
    rows = [
        [label(n), analysis.signs[n], number(value, 8)] for n, value in analysis.activities.items()
    ]
    part.table("Regulators", ["Name", "Sign", ">Activity"], rows, len(rows))
    pairs = enumerate(zip(analysis.plain_c_sensitivities, analysis.c_sensitivities, strict=True))
    rows = [[str(c), number(plain, 8), number(share, 8)] for c, (plain, share) in pairs]
    return part.table("c-sensitivities", [">c", ">Plain", ">Normalized"], rows, len(rows))
