"""The text of a report, and of one rule."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bnrobust_parsers.rules.printing import format_rule

from ...function.canalization import monomial_form
from ...report.report import Report, ranked
from ...robustness.nodes import NodeReport
from ...robustness.rules import RuleAnalysis, structure
from ...wording import analysis as wording
from ...wording.rules import ladder_steps, shape
from ...wording.values import display_name, number
from ..parts import Listing, Part, landmarks
from ..sections import report_parts
from .page import Page

_TOP = 5
_NUMBERS_WIDTH = 20


def write_report(page: Page, report: Report) -> None:
    parts = report_parts(report)
    write_verdict(page, report, parts)
    for part in (part for part in parts if part.verdict):
        page.part(part)
    _write_curve(page, report)
    _write_nodes(page, report)
    for part in (part for part in parts if not part.verdict):
        page.part(part)


def write_verdict(page: Page, report: Report, parts: Sequence[Part] = ()) -> None:
    one_step = f"{wording.verdict(report)} {wording.meaning(report)}"
    page.paragraph(one_step, *(part.verdict for part in parts if part.verdict))
    notes = wording.reading_notes(report, len(report.nodes) if page.show_all else 10)
    page.paragraph(wording.description(report), *notes, *wording.conventions(report))


def _write_curve(page: Page, report: Report) -> None:
    values = report.derrida.values
    curves = {">D(m)": values}
    if report.sdds is not None:
        curves |= {">SDDS": report.sdds.values, ">Ensemble": report.sdds.ensemble_values}
    last = len(values) - 1
    rows = [
        [
            str(m),
            *(number(curve[m], 6) for curve in curves.values()),
            "#" * round(30 * value / last),
        ]
        for m, value in enumerate(values)
    ]
    title = f"Derrida curve, for m flips. {wording.curve_answer(report)}"
    page.listing(Listing(title, [">m", *curves, ""], rows, landmarks(last)))


def _write_nodes(page: Page, report: Report) -> None:
    page.paragraph(wording.nodes_answer(report))
    if page.show_all:
        nodes = sorted(report.nodes.values(), key=lambda node: -node.spread)
        title = "Nodes. Spread: how many nodes its flip changes. Exposure: how many nodes' flips change it"
        _write_node_table(page, title, report, nodes)
        return
    for measure, title in (
        ("spread", "Nodes that spread a flip most (spread: how many nodes a flip of it changes)"),
        ("exposure", "Nodes most exposed to a flip (exposure: how many nodes' flips change it)"),
    ):
        _write_node_table(page, title, report, page.first(ranked(report, measure), _TOP))


def _write_node_table(page: Page, title: str, report: Report, nodes: Sequence[NodeReport]) -> None:
    names = [display_name(node.label) for node in nodes]
    heading, layers = (
        "Layers, dominant first",
        [structure(node, report.model.label) for node in nodes],
    )
    if (
        not page.show_all
        and max(map(len, names)) + max(map(len, layers)) > page.width - _NUMBERS_WIDTH
    ):
        heading, layers = "Layer sizes", [shape(node) for node in nodes]
    page.table(
        title,
        ["Node", ">Spread", ">Exposure", heading],
        (
            [name, number(node.spread), number(node.exposure), "input" if node.is_input else text]
            for node, name, text in zip(nodes, names, layers, strict=True)
        ),
    )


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
