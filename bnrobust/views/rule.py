"""The outline of one rule."""

from __future__ import annotations

from collections.abc import Callable

from bnrobust_parsers.rules.printing import format_rule

from ..function.canalization import monomial_form
from ..robustness.nodes import NodeReport
from ..robustness.rules import RuleAnalysis
from ..wording.rules import ladder_steps
from ..wording.values import number
from .parts import Listing, Outline, Part

_METHODS = (
    "The rule was decomposed into canalizing layers, and its sensitivities were counted exactly."
)


def outline(shown: RuleAnalysis | tuple[RuleAnalysis, Callable[[str], str]]) -> Outline:
    """Outline a rule, which may come with the function that gives its regulators' labels."""
    analysis, label = shown if isinstance(shown, tuple) else (shown, str)
    name = f"{analysis.label} = " if isinstance(analysis, NodeReport) else ""
    parts = [
        _part(one, label, f"With probability {number(one.probability)}, {name}")
        for one in getattr(analysis, "alternatives", ())
    ]
    return Outline("A rule", parts or [_part(analysis, label, name)], _METHODS)


def _part(analysis: RuleAnalysis, label: Callable[[str], str], opening: str) -> Part:
    """Give one function's layers as a ladder of tests, and then its activities and c-sensitivities."""
    canalization, lines = analysis.canalization, []
    assert canalization is not None
    kind = (
        "nested " if canalization.nested else "" if canalization.layers else "not "
    ) + "canalizing"
    for index, (test, outcome) in enumerate(ladder_steps(analysis, label, width=400)):
        condition = ("else " * bool(index) + f"if {test}" * bool(test)).strip() or "always"
        lines.append(f"  {condition}: {outcome}")
    if canalization.core:
        lines.append(
            f"Core weight: {canalization.core_weight} of {2 ** len(canalization.core)} rows"
        )
    lines.append(f"Standard monomial form: {monomial_form(canalization, label)}")
    if groups := [", ".join(map(label, one)) for one in analysis.symmetry_groups or ()]:
        lines.append(f"Symmetry groups: {' '.join(f'({one})' for one in groups)}")
    if analysis.inessential:
        lines.append(f"No effect: {', '.join(map(label, analysis.inessential))}")
    lines.append(f"Average sensitivity: {number(analysis.average_sensitivity, 8)}")
    activities = [
        [label(name), analysis.signs[name], number(value, 8)]
        for name, value in analysis.activities.items()
    ]
    pairs = enumerate(zip(analysis.plain_c_sensitivities, analysis.c_sensitivities, strict=True))
    rows = [[str(c), number(plain, 8), number(share, 8)] for c, (plain, share) in pairs]
    rule = format_rule(analysis.rule, label, 400)
    return Part(
        "rule",
        "Rule",
        "What are its layers?",
        f"{opening}{rule} is {kind}, with depth {canalization.depth}.",
        notes=lines,
        listings=[
            Listing("Regulators", ["Name", "Sign", ">Activity"], activities, len(rows)),
            Listing("c-sensitivities", [">c", ">Plain", ">Normalized"], rows, len(rows)),
        ],
    )
