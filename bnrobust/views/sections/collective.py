"""The view of collective canalization."""

from __future__ import annotations

from statistics import fmean

from ...report.report import Report
from ...robustness.collective import CollectiveCanalization
from ...wording.values import counted, display_name, number, percent
from ..parts import Listing, Part, Picture


def view(collective: CollectiveCanalization, report: Report | None) -> Part:
    label = report.model.label if report else str
    nodes = sorted(collective.nodes.items(), key=lambda one: -(one[1].effective_degree or 0))
    rows = [
        [
            display_name(label(name)) + f" (missing: {one.missing})" * bool(one.missing),
            number(one.canalizing_strength),
            number(one.input_redundancy),
            number(one.effective_degree),
        ]
        for name, one in nodes
    ]
    shares = [
        one.input_redundancy or 0 for _, one in nodes if len(one.edge_effectiveness or ()) > 1
    ]
    answer = "No rule of two or more regulators could be measured."
    if shares:
        answer = (
            f"In the {counted(len(shares), 'measured rule')} of two or more regulators, on average "
            f"{percent(fmean(shares))} of the regulators are not needed to decide the output."
        )
    edges = [
        (value, regulator, name)
        for name, one in collective.nodes.items()
        for regulator, value in (one.edge_effectiveness or {}).items()
        if len(one.edge_effectiveness or ()) > 1
    ]
    links = [
        [f"{display_name(label(regulator), 28)} -> {display_name(label(name), 28)}", number(value)]
        for value, regulator, name in sorted(edges, key=lambda one: round(one[0], 12))
    ]
    limit = f"rules of up to {collective.max_regulators} regulators"
    return Part(
        "collective",
        "Collective canalization",
        "How many regulators does a rule need?",
        answer,
        notes=[
            f"Exact, for {limit}. Redundancy is over the essential regulators, while CANA's "
            "counts idle ones too."
        ],
        pictures=[Picture("effective_graph", "The effective graph", (report,), wide=True)]
        * bool(report and links),
        listings=[
            Listing("", ["Node", ">Strength", ">Redundancy", ">~Effective degree"], rows, 6),
            Listing(
                "The least effective regulations first", ["Regulation", ">Effectiveness"], links, 5
            ),
        ],
        methods=f"Collective canalization was computed for {limit}, as BoolForge and CANA define it.",
    )
