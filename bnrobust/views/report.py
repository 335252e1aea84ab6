"""The outline of a report: the biological answer if there is one, and then one step."""

from __future__ import annotations

import shlex
from dataclasses import replace

from ..report.report import Report, ranked
from ..robustness.nodes import NodeReport
from ..robustness.rules import structure
from ..wording import analysis as wording
from ..wording.methods_paragraph import methods
from ..wording.rules import shape
from ..wording.values import display_name, number, short_names
from .parts import Listing, Outline, Part, Picture, landmarks
from .sections import report_parts

_TOP = 5
_BAR = 30
_LONGEST_LAYERS = 36


def outline(report: Report) -> Outline:
    sections = report_parts(report)
    leading = [part for part in reversed(sections) if part.leads]
    others = [part for part in sections if not part.leads]
    if report.null_model and report.null_model.long_run_samples:
        leading = [_without_tables(one) if one.id == "long-run" else one for one in leading]
    first, *tables = one_step_parts(report, folded=bool(sections))
    if report.sdds:
        parts = [first, *leading, *others, *tables]
    elif report.fates:
        parts = [*leading, *others, in_one_line(report, first), *tables]
    else:
        parts = [*leading, first, *others, *tables]
    name = display_name(report.model.name, 100)
    title = f"{leading[0].title} of {name}" if leading else f"One step of {name}"
    extra = " ".join(part.methods for part in sections)
    return Outline(
        title,
        parts,
        methods(report, extra=extra),
        report.warnings,
        "" if sections else _next_step(report),
    )


def _without_tables(part: Part) -> Part:
    return replace(part, listings=[replace(one, folded=True) for one in part.listings])


def in_one_line(report: Report, part: Part) -> Part:
    """Cut the verdict to D(1). What was assumed in reading the file bears on all results, and stays."""
    kept = wording.assumptions(report, 6)
    kept += (note for note in part.notes if note.startswith("Booleanized: one-step"))
    return replace(
        part,
        title="",
        answer=wording.one_line(report),
        notes=kept,
        details=[part.answer, *(one for one in part.notes if one not in kept), *part.details],
    )


def _next_step(report: Report) -> str:
    model = report.model
    options = " --booleanize" if "booleanized" in model.graph.graph else ""
    edits = ", with the same edits" if model.changes else ""
    return (
        f"For the cell's fates{edits}: bnrobust analyze {shlex.quote(model.file or 'MODEL')}"
        f"{options} --fates"
    )


def one_step_parts(report: Report, folded: bool, network: Part | None = None) -> list[Part]:
    """The verdict, which is never folded, and its curve, network and nodes."""
    verdict = Part(
        "one-step",
        "One step",
        "What does a flip do in one step?",
        f"{wording.verdict(report)} {wording.meaning(report)}",
        notes=[
            wording.description(report),
            *wording.reading_notes(report, 6),
            *wording.conventions(report),
        ],
        details=[wording.REGIME_MEANING, *wording.all_inferred_inputs(report, 6)],
        cards=[] if folded else wording.headline_numbers(report),
    )
    drawn = [Picture("network", "The network", (report,), wide=True)]
    rest = (_curve(report), _nodes(report), network or network_part(report, report, drawn))
    return [verdict, *(replace(part, folded=True) if folded else part for part in rest)]


def network_part(result: object, report: Report, pictures: list[Picture]) -> Part:
    return Part(
        "network",
        "",
        "Who regulates whom?",
        wording.network_answer(report),
        notes=[
            "An edge is as wide as its activity: the chance that flipping the regulator changes the target."
        ],
        pictures=pictures,
        folded=True,
        widget=("explorer", result),
    )


def _curve(report: Report) -> Part:
    values = report.derrida.values
    curves = {">D(m)": values}
    if report.sdds is not None:
        curves |= {">SDDS": report.sdds.values, ">Ensemble": report.sdds.ensemble_values}
    last = len(values) - 1
    rows = [
        [
            str(m),
            *(number(curve[m], 6) for curve in curves.values()),
            "#" * round(_BAR * value / last),
        ]
        for m, value in enumerate(values)
    ]
    shown = [m for m in landmarks(last) if m or values[0] or report.sdds]
    return Part(
        "derrida",
        "",
        "What does one step do to m flips?",
        wording.curve_answer(report),
        details=[
            "D(m) is how many nodes differ a step after m are flipped. On the line y = x that is m again."
        ],
        pictures=[
            Picture("derrida", "Derrida plot", (report,)),
            Picture(
                "derrida_close_up",
                "The same for small m",
                (report,),
                {"close_up": True},
                function="derrida",
            ),
        ],
        listings=[Listing("", [">m", *curves, ""], rows, shown, in_page=False)],
    )


def _nodes(report: Report) -> Part:
    label = short_names(node.label for node in report.nodes.values())

    def ranking(title: str, nodes: list[NodeReport], folded: bool) -> Listing:
        def layers(node: NodeReport) -> str:
            text = "input" if node.is_input else structure(node, report.model.label)
            return text if folded or len(text) <= _LONGEST_LAYERS else f"sizes {shape(node)}"

        rows = [
            [label(node.label), number(node.spread), number(node.exposure), layers(node)]
            for node in nodes
        ]
        return Listing(
            title,
            ["Node", ">Spread", ">Exposure", "Layers, dominant first"],
            rows,
            _TOP,
            False,
            folded,
        )

    spreading, exposed = ranked(report, "spread"), ranked(report, "exposure")
    listings = [
        ranking("", [node for node in spreading if not node.is_input], False),
        ranking("By exposure", [node for node in exposed if not node.is_input], True),
        ranking("Inputs, by spread", [node for node in spreading if node.is_input], True),
    ]
    return Part(
        "nodes",
        "",
        "Which nodes matter in one step?",
        wording.nodes_answer(report),
        details=[
            (
                "Spread is how many nodes a flip of this one changes. Exposure is how many "
                "nodes' flips change this one."
            )
        ],
        listings=listings,
        widget=("nodes", report),
    )
