"""The text of one rule."""

from __future__ import annotations

from collections.abc import Callable

from bnrobust_parsers.rules.printing import format_rule

from ...function.canalization import monomial_form
from ...robustness.nodes import NodeReport
from ...robustness.rules import RuleAnalysis
from ...wording.rules import ladder_steps
from ...wording.values import number
from .page import Page


def write_rule(page: Page, shown: tuple[RuleAnalysis, Callable[[str], str]]) -> None:
    """A rule, and the function that gives its regulators' labels."""
    analysis, label = shown
    name = f"{analysis.label} = " if isinstance(analysis, NodeReport) else ""
    if not isinstance(analysis, NodeReport) or not analysis.alternatives:
        _write_function(page, analysis, label, name)
        return
    for one in analysis.alternatives:
        _write_function(page, one, label, f"With probability {number(one.probability)}, {name}")


def _write_function(
    page: Page, analysis: RuleAnalysis, label: Callable[[str], str], opening: str
) -> None:
    canalization = analysis.canalization
    assert canalization is not None
    kind = (
        "nested canalizing"
        if canalization.nested
        else "canalizing"
        if canalization.layers
        else "not canalizing"
    )
    rule = format_rule(analysis.rule, label, 400)
    lines = [f"{opening}{rule} is {kind}, with depth {canalization.depth}."]
    for index, (test, outcome) in enumerate(ladder_steps(analysis, label, width=400)):
        condition = ("else " * bool(index) + f"if {test}" * bool(test)).strip() or "always"
        lines.append(f"  {condition}: {outcome}")
    if canalization.core:
        lines.append(
            f"Core weight: {canalization.core_weight} of {2 ** len(canalization.core)} rows"
        )
    lines.append(f"Standard monomial form: {monomial_form(canalization, label)}")
    if analysis.inessential:
        lines.append(f"No effect: {', '.join(map(label, analysis.inessential))}")
    lines.append(f"Average sensitivity: {number(analysis.average_sensitivity, 8)}")
    page.paragraph(*lines)
    activities = (
        [label(name), analysis.signs[name], number(value, 8)]
        for name, value in analysis.activities.items()
    )
    page.table("Regulators", ["Name", "Sign", ">Activity"], activities)
    pairs = enumerate(zip(analysis.plain_c_sensitivities, analysis.c_sensitivities, strict=True))
    page.table(
        "c-sensitivities",
        [">c", ">Plain", ">Normalized"],
        ([c, number(a, 8), number(b, 8)] for c, (a, b) in pairs),
    )
