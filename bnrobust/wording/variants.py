"""The sentences of a comparison and of a scan."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..report.report import Report
from ..robustness.nodes import NodeReport
from ..variants.comparison import Comparison, NodeChange, Variant
from ..variants.scan_results import Scan, ScanRow
from .values import counted, display_name, distinct_names, number, signed


def variant_verdict(first: Report, variant: Variant) -> str:
    before, after = first.derrida, variant.report.derrida
    names = f"{display_name(variant.report.model.name, 100)} against {display_name(first.model.name, 100)}"
    if not variant.nodes:
        return f"{names}: no change in logic. D(1) stays {number(before.values[1], 6)} ({before.regime})."
    return (
        f"{names}: D(1) goes from {number(before.values[1], 6)} ({before.regime}) to "
        f"{number(after.values[1], 6)} ({after.regime}), a change of {signed(variant.delta_derrida_1)}."
    )


def differences(first: Report, variant: Variant) -> list[tuple[str, list[str]]]:
    """Each kind of difference that there is, with the nodes or edges that have it."""
    labels = {name: node.label for name, node in first.nodes.items()}
    labels |= {change.name: change.label for change in variant.nodes}

    def shown(*nodes: str) -> str:
        return " -> ".join(display_name(labels[node]) for node in nodes)

    kinds = {
        "Nodes added": [shown(node) for node in variant.added],
        "Nodes removed": [shown(node) for node in variant.removed],
        "Rules changed": [shown(node) for node in variant.changed],
        "Edges added": [shown(*edge) for edge in variant.edges_added],
        "Edges removed": [shown(*edge) for edge in variant.edges_removed],
    }
    return [(title, items) for title, items in kinds.items() if items]


def before_and_after(change: NodeChange, describe: Callable[[NodeReport], str]) -> str:
    return " -> ".join(
        "none" if side is None else describe(side) for side in (change.before, change.after)
    )


def interventions(scan: Scan, rows: Sequence[ScanRow], width: int = 60) -> list[str]:
    """Such as "Rb = 0", or "Rb = 0 in E2F" for one regulation."""
    label = scan.report.model.label
    nodes = [node for row in rows for node in (row.node, row.target) if node is not None]
    short = distinct_names(map(label, nodes), width)
    return [
        f"{short[label(row.node)]} = {row.value}"
        + ("" if row.target is None else f" in {short[label(row.target)]}")
        for row in rows
    ]


def scan_verdict(scan: Scan) -> str:
    possible = [row for row in scan.rows if row.regime]
    if not possible:
        return "Fixing any node leaves none to count."
    possible.sort(key=lambda row: -abs(row.delta_derrida_1 or 0))
    moved = sum(row.regime != scan.report.derrida.regime for row in possible)
    return (
        f"{interventions(scan, possible[:1])[0]} moves D(1) most, to {number(possible[0].derrida_1)}, "
        f"and {moved:,} of {counted(len(possible), 'intervention')} would change the regime."
    )


def sdds_verdict(first: Report, variant: Variant) -> list[str]:
    if first.sdds is None or variant.report.sdds is None:
        return []
    (old_floor, old), (new_floor, new) = first.sdds.values[:2], variant.report.sdds.values[:2]
    return [
        f"As an SDDS, D(1) goes from {number(old, 6)} to {number(new, 6)}, and the noise floor "
        f"D(0) from {number(old_floor, 6)} to {number(new_floor, 6)}."
    ]


def curves_answer(comparison: Comparison) -> str:
    gap = max(
        abs(after - before)
        for variant in comparison.comparisons
        for before, after in zip(variant.curve_before, variant.curve_after, strict=True)
    )
    return f"At steps of 0.05 in m/N, D(m)/N differs from the first model's by up to {gap:.2g}."
