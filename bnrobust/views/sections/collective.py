"""The view of collective canalization."""

from __future__ import annotations

from statistics import fmean

from ...report.report import Report
from ...robustness.collective import CollectiveCanalization
from ...wording.values import counted, display_name, number, percent
from ..parts import Part


def view(collective: CollectiveCanalization, report: Report | None) -> Part:
    """Rank the rules by how many regulators they need, and the regulations by how little they are needed."""
    label, most = report.model.label if report else str, collective.max_regulators
    nodes = dict(sorted(collective.nodes.items(), key=lambda one: -(one[1].effective_degree or 0)))
    several = {
        name: one for name, one in collective.nodes.items() if len(one.edge_effectiveness or ()) > 1
    }
    answer = "No rule of two or more regulators could be measured."
    if shares := [one.input_redundancy or 0 for one in several.values()]:
        answer = (
            f"In the {counted(len(shares), 'measured rule')} of two or more regulators, on average "
            f"{percent(fmean(shares))} of the regulators are not needed to decide the output."
        )
    part = Part(
        "collective", "Collective canalization", "How many regulators does a rule need?", answer
    )
    limit = f"rules with up to {most} regulators, or in their core for all but the strength"
    part.note(
        f"Exact, for {limit}. Redundancy is over the essential regulators, while CANA's counts idle ones too."
    )
    part.methods.append(
        f"Collective canalization was computed for {limit}, as BoolForge and CANA define it."
    )
    rows = [
        [
            display_name(label(name)) + f" (missing: {one.missing})" * bool(one.missing),
            *map(number, (one.canalizing_strength, one.input_redundancy, one.effective_degree)),
        ]
        for name, one in nodes.items()
    ]
    part.table("", ["Node", ">Strength", ">Redundancy", ">~Effective degree"], rows, 6)
    edges = [
        (*edge, n) for n, one in several.items() for edge in (one.edge_effectiveness or {}).items()
    ]
    edges.sort(key=lambda one: round(one[1], 12))
    rows = [
        [f"{display_name(label(a), 28)} -> {display_name(label(b), 28)}", number(value)]
        for a, value, b in edges
    ]
    part.table(
        "The least effective regulations first",
        ["Regulation", ">Effectiveness"],
        rows,
        5,
        stays=True,
    )
    if report and edges:
        part.draw("effective_graph", "The effective graph", report, wide=True)
    return part
