"""The outline of a report: the biological answer if there is one, and then one step."""

from __future__ import annotations

import shlex

from ..report.report import Report, ranked, sections_of
from ..robustness.nodes import NodeReport
from ..robustness.rules import structure
from ..wording import analysis as wording
from ..wording.methods_paragraph import methods
from ..wording.rules import shape
from ..wording.values import display_name, number, short_names
from .parts import Outline, Part, folded, landmarks, methods_of
from .sections import part_of

_TOP, _BAR, _LONGEST_LAYERS = 5, 30, 36
_LEADING = ("timing", "fates", "long-run")
"""These open a report, in this order, and one step is then a line."""


def outline(report: Report) -> Outline:
    """Order a report's parts. The one step leads, unless a leading section was asked for and no SDDS."""
    sections = {part.id: part for part in (part_of(one, report) for one in sections_of(report))}
    leading = [sections[name] for name in _LEADING if name in sections]
    others = [part for name, part in sections.items() if name not in _LEADING]
    first, *tables = one_step_parts(report, is_folded=bool(sections))
    parts = (
        [*leading, *others, in_one_line(report, first)]
        if leading and not report.sdds
        else [first, *leading, *others]
    )
    title = (
        f"{leading[0].title if leading else 'One step'} of {display_name(report.model.name, 100)}"
    )
    paragraph = methods(report, extra=methods_of(sections.values()))
    return Outline(
        title, [*parts, *tables], paragraph, report.warnings, "" if sections else _next_step(report)
    )


def in_one_line(report: Report, verdict: Part) -> Part:
    """Cut the verdict to D(1). What was assumed in reading the file bears on all results, and stays."""
    kept = wording.bearing_notes(report)
    kept += (note for note in verdict.notes if note.startswith("Booleanized: one-step"))
    verdict.details[:0] = [verdict.answer, *(one for one in verdict.notes if one not in kept)]
    verdict.title, verdict.answer, verdict.notes = "", wording.one_line(report), kept
    return verdict


def _next_step(report: Report) -> str:
    model = report.model
    file = shlex.quote(model.file or "MODEL") + " --booleanize" * (
        "booleanized" in model.graph.graph
    )
    edits = ", with the same edits" if model.changes else ""
    return f"For the cell's fates{edits}: bnrobust analyze {file} --fates"


def one_step_parts(report: Report, is_folded: bool, explored: object = None) -> list[Part]:
    """Return the verdict, which is never folded, and then the curve, the nodes and the network."""
    answer = f"{wording.verdict(report)} {wording.meaning(report)}"
    verdict = Part("one-step", "One step", "What does a flip do in one step?", answer)
    verdict.note(
        wording.description(report), *wording.reading_notes(report, 6), *wording.conventions(report)
    )
    verdict.details += [wording.REGIME_MEANING, *wording.all_inferred_inputs(report, 6)]
    verdict.cards = [] if is_folded else wording.headline_numbers(report)
    network = network_part(explored or report, report).draw(
        "network", "The network", report, wide=True
    )
    rest = [_curve(report), _nodes(report), network]
    return [verdict, *(folded(rest) if is_folded else rest)]


def network_part(explored: object, report: Report) -> Part:
    answer, widget = wording.network_answer(report), ("explorer", explored)
    return Part("network", "", "Who regulates whom?", answer, folded=True, widget=widget).note(
        "An edge is as wide as its activity: the chance that flipping the regulator changes the target."
    )


def _curve(report: Report) -> Part:
    """Give the Derrida values, with any of the SDDS beside them."""
    values, last = report.derrida.values, len(report.derrida.values) - 1
    curves = {">D(m)": values}
    if report.sdds is not None:
        curves |= {">SDDS": report.sdds.values, ">Ensemble": report.sdds.ensemble_values}
    part = Part("derrida", "", "What does one step do to m flips?", wording.curve_answer(report))
    part.details.append(
        "D(m) is how many nodes differ a step after m are flipped. On the line y = x that is m again."
    )
    part.draw("derrida", "Derrida plot", report)
    part.draw("derrida_close_up", "The same for small m", report, close_up=True, function="derrida")
    rows = (
        [
            str(m),
            *(number(curve[m], 6) for curve in curves.values()),
            "#" * round(_BAR * value / last),
        ]
        for m, value in enumerate(values)
    )
    shown = [m for m in landmarks(last) if m or values[0] or report.sdds]
    return part.table("", [">m", *curves, ""], rows, shown, in_page=False)


def _nodes(report: Report) -> Part:
    """Rank the nodes by their spread and by their exposure."""
    name = short_names(report.nodes, 30, report.model.label)
    part = Part("nodes", "", "Which nodes matter in one step?", wording.nodes_answer(report))
    part.widget = "nodes", report
    part.details.append(
        "Spread is how many nodes a flip of this one changes. "
        "Exposure is how many nodes' flips change this one."
    )

    def row(node: NodeReport, is_whole: bool) -> list[str]:
        text = "input" if node.is_input else structure(node, report.model.label)
        layers = text if is_whole or len(text) <= _LONGEST_LAYERS else f"sizes {shape(node)}"
        return [name(node.name), number(node.spread), number(node.exposure), layers]

    headings = ["Node", ">Spread", ">Exposure", "Layers, dominant first"]
    for title, by in {
        "": "spread",
        "By exposure": "exposure",
        "Inputs, by spread": "spread",
    }.items():
        nodes = (one for one in ranked(report, by) if one.is_input == title.startswith("Inputs"))
        rows = (row(one, bool(title)) for one in nodes)
        part.table(title, headings, rows, _TOP, in_page=False, folded=bool(title))
    return part
