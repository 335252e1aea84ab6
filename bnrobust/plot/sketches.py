"""What a picture of a network shows, before it has a layout. The page's explorer uses it too."""

from __future__ import annotations

from typing import NamedTuple

from ..report.report import Report, section_in
from ..robustness.collective import CollectiveCanalization
from ..variants.comparing.results import Comparison
from ..variants.scanning.results import Scan


class Box(NamedTuple):
    label: str
    is_input: bool
    value: float | None
    mark: str = ""


class Link(NamedTuple):
    sign: str
    activity: float
    mark: str = ""


class Sketch(NamedTuple):
    boxes: dict[str, Box]
    links: dict[tuple[str, str], Link]
    measure: str
    """What the boxes' values are."""
    ranking: list[str]
    """The nodes, as they deserve to be shown."""


def sketch_of(report: Report) -> Sketch:
    nodes = report.nodes
    return Sketch(
        {name: Box(node.label, node.is_input, node.exposure) for name, node in nodes.items()},
        {
            (regulator, name): Link(node.signs[regulator], activity)
            for name, node in nodes.items()
            for regulator, activity in node.activities.items()
            if not node.is_input
        },
        "Exposure",
        sorted(nodes, key=lambda name: -nodes[name].spread),
    )


def sketch_of_effectiveness(report: Report) -> Sketch:
    """Sketch each regulation by its effectiveness. Those of rules that are too wide are left out."""
    collective: CollectiveCanalization = section_in(report, "collective")
    whole, rules = sketch_of(report), collective.nodes
    return Sketch(
        {
            node: box._replace(value=rules[node].input_redundancy)
            for node, box in whole.boxes.items()
        },
        {
            (regulator, target): link._replace(activity=2 * own[regulator] - 0.25)
            for (regulator, target), link in whole.links.items()
            if (own := rules[target].edge_effectiveness)
        },
        "Redundancy of its essential regulators",
        whole.ranking,
    )


def sketch_of_exposure(scan: Scan) -> Sketch:
    """Sketch each rule and regulation by the share of its small changes that move a result."""
    if (summary := scan.structural) is None:
        raise ValueError("this scan was made without rules")
    whole = sketch_of(scan.report)
    shares = {node: own.moving / own.changes for node, own in summary.rules.items()}
    widths = {
        (r, target): own.moving / own.changes
        for target, every in summary.regulations.items()
        for r, own in every.items()
    }
    felt = dict.fromkeys(whole.boxes, 0.0) | shares
    for (regulator, _), share in widths.items():
        felt[regulator] = max(felt[regulator], share / 2)
    return Sketch(
        {node: box._replace(value=shares.get(node)) for node, box in whole.boxes.items()},
        {
            edge: link._replace(activity=1.5 * widths.get(edge, 0))
            for edge, link in whole.links.items()
        },
        "Share of its rule's changes that move a result",
        sorted(whole.boxes, key=lambda node: -felt[node]),
    )


def sketch_of_changes(comparison: Comparison, place: int) -> Sketch:
    """Sketch both models in one. The marked nodes rank first, and then those that change most."""
    variant = comparison.comparisons[place]
    old, new = sketch_of(comparison.report), sketch_of(variant.report)
    names = {key: name for name, key in variant.keys.items()}
    after = {names[key]: box for key, box in new.boxes.items()}
    later = {(names[a], names[b]): link for (a, b), link in new.links.items()}
    links = {
        edge: link._replace(
            mark="added" * (edge not in old.links) or "removed" * (edge not in later)
        )
        for edge, link in (old.links | later).items()
    }
    marks = {change.name: change.status for change in variant.nodes if change.status != "affected"}
    marks |= dict.fromkeys(variant.changed, "rule changed")
    for node, (_, value) in variant.report.model.graph.graph.get("fixed", {}).items():
        if marks.get(node) == "removed":
            marks[node] = f"fixed at {value}"
    measure = "Change in exposure"
    changes = {
        node: (after[node].value or 0) - (box.value or 0)
        for node, box in old.boxes.items()
        if node in after
    }
    if shift := variant.long_run:
        measure = "Change in long-run probability ON" + " (estimate)" * (not shift.exact)
        changes = {node: one.effect for node, one in shift.probability_on.items() if not one.fixed}
    if (fates := variant.fates) and fates.probability_on:
        measure = "Change in probability ON in the fates" + (
            "" if fates.method == "exact" else " (estimate)"
        )
        changes = {node: one.effect for node, one in fates.probability_on.items() if not one.fixed}
    boxes = {
        node: box._replace(value=changes.get(node), mark=marks.get(node, ""))
        for node, box in (old.boxes | after | old.boxes).items()
    }
    near = {end for edge in links if not marks.keys().isdisjoint(edge) for end in edge}

    def rank(node: str) -> tuple[bool, bool, float, bool]:
        edited = node not in marks or marks[node] == "rule changed"
        return edited, node not in marks, -abs(changes.get(node, 0)), node not in near

    return Sketch(boxes, links, measure, sorted(boxes, key=rank))
