"""The sentences of a comparison and of a scan."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from bnrobust_parsers.errors import printable

from ..model.inputs import input_nodes
from ..model.model import Model
from ..report.report import Report
from ..robustness.nodes import NodeReport
from ..variants.comparing.results import Comparison, NodeChange, Variant
from ..variants.scanning.results import DoubleMutant, Scan, ScanRow, StructuralRobustness
from ..variants.shifts.values import Shift, change_of
from .values import (
    IN_A_SENTENCE,
    counted,
    display_name,
    distinct_names,
    in_points,
    in_words,
    is_range,
    large,
    number,
    signed,
    with_error,
)

if TYPE_CHECKING:
    from ..variants.shifts.attractors import AttractorChanges, MatchedAttractor


def variant_verdict(first: Report, variant: Variant) -> str:
    before, after = first.derrida, variant.report.derrida
    names = f"{display_name(variant.report.model.name, 100)} against {display_name(first.model.name, 100)}"
    if not variant.nodes:
        return f"{names}: no change in logic. D(1) stays {number(before.values[1], 6)} ({before.regime})."
    return (
        f"{names}: D(1) goes from {number(before.values[1], 6)} ({before.regime}) to "
        f"{number(after.values[1], 6)} ({after.regime}), a change of {signed(variant.delta_derrida_1)}."
    )


def leading_or_moved(comparison: Comparison, variants: Sequence[Variant]) -> list[str]:
    """Return the leading phenotypes, and what a variant does move if it moves none of them."""
    assert comparison.report.fates is not None
    leading = comparison.report.fates.leading
    names = dict.fromkeys(leading)
    for shifts in (variant.fates.phenotypes for variant in variants if variant.fates):
        sizes = {name: round(abs(one.effect), 12) for name, one in shifts.items() if one.effect}
        if sizes.keys().isdisjoint(leading):
            names |= dict.fromkeys(sorted(sizes, key=sizes.__getitem__, reverse=True))
    return list(names)


def differences(first: Report, variant: Variant) -> list[tuple[str, list[str]]]:
    """Return each kind of difference that there is, with the nodes or edges that have it."""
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
    """Name the rows, as in "Rb = 0", "Rb = 0 in E2F" or "E2F: Rb no longer inhibits", or as stored."""
    label = scan.report.model.label
    nodes = [node for row in rows for node in (row.node, row.target) if node is not None]
    short = distinct_names(map(label, nodes), width)
    stored = distinct_names((row.label for row in rows if row.label), width + 10)

    def name(row: ScanRow) -> str:
        if row.node is None:
            return stored[row.label or ""]
        own = short[label(row.node)]
        if row.description and row.target:
            words = display_name(row.description.replace(label(row.node), own), 2 * width + 20)
            return f"{short[label(row.target)]}: {words}"
        return f"{own} = {row.value}" + (f" in {short[label(row.target)]}" if row.target else "")

    return list(map(name, rows))


def marked_interventions(scan: Scan, rows: Sequence[ScanRow], width: int = 30) -> list[str]:
    inputs = set(input_nodes(scan.report.model.graph))
    marks = (" (input)" if _fixes_one_of(inputs, row) else "" for row in rows)
    return [name + mark for name, mark in zip(interventions(scan, rows, width), marks, strict=True)]


def _fixes_one_of(inputs: set[str], row: ScanRow) -> bool:
    return row.node in inputs and row.target is None


def inputs_apart(
    scan: Scan, rows: Sequence[ScanRow] | None = None
) -> tuple[list[ScanRow], list[ScanRow]]:
    """Return the other rows, and those that fix an input. Where there are no others, all count as such."""
    every, inputs = scan.rows if rows is None else rows, set(input_nodes(scan.report.model.graph))
    others = [row for row in every if not _fixes_one_of(inputs, row)]
    return others or list(every), [row for row in every if others and _fixes_one_of(inputs, row)]


def pair_names(scan: Scan, pairs: Sequence[DoubleMutant], width: int = 24) -> list[str]:
    label = scan.report.model.label
    short = distinct_names((label(node) for pair in pairs for node in pair.fixed), width)
    return [
        ", ".join(f"{short[label(node)]} = {bit}" for node, bit in pair.fixed.items())
        for pair in pairs
    ]


def change_in_words(shift: Shift, scale: int = 1) -> str:
    """Say how large a change is. With a scale of 100 it is in percentage points."""
    if not (shift.change or shift.change_error):
        return "no change"
    if is_range(change := change_of(shift)):
        text = " to ".join(f"{round(scale * end, 3) + 0.0:+.3g}" for end in change.bounds)
    elif scale == 1:
        text = with_error(shift.change, shift.change_error, sign=True)
    elif shift.change_error:
        text = in_points(shift.change, shift.change_error, sign=True)
    else:
        text = f"{scale * shift.change:+.3g}"
    return text if shift.clear else f"unclear ({text})"


def attractor_counts(changes: AttractorChanges) -> str:
    """State the two totals, and what is kept and lost only if that covers all attractors."""
    before, after = (
        "an unknown number" if n is None else large(n)
        for n in (changes.count_before, changes.count_after)
    )
    if changes.count_before is None and changes.count_after is None:
        return "The numbers of attractors are not known."
    text = f"The attractors go from {before} to {after}"
    if not changes.complete:
        return f"{text}. Too many are unlisted to count those that are kept or lost."
    return (
        f"{text}: on the nodes that both have, the variant keeps {len(changes.kept):,}, loses "
        f"{len(changes.lost):,} and gains {len(changes.gained):,}."
    )


def matched_groups(
    changes: AttractorChanges, inputs: Collection[str]
) -> list[tuple[str, dict[str, float], list[MatchedAttractor]]]:
    """Return those that differ only in inputs as one, with its fate and state. The gained come first."""
    groups: dict[object, tuple[str, dict[str, float], list[MatchedAttractor]]] = {}
    for fate in ("gained", "lost", "undecided", "kept"):
        for one in getattr(changes, fate):
            state = {node: mean for node, mean in one.mean_state.items() if node not in inputs}
            key = fate, one.length, *(mean if mean in (0, 1) else None for mean in state.values())
            groups.setdefault(key, (fate, state, []))[2].append(one)
    return list(groups.values())


def scan_verdict(scan: Scan) -> str:
    possible = [row for row in scan.rows if row.regime]
    if not possible:
        return "Fixing any node leaves none to count."
    possible.sort(key=lambda row: -abs(row.delta_derrida_1 or 0))
    moved = sum(row.regime != scan.report.derrida.regime for row in possible)
    return (
        f"{marked_interventions(scan, possible[:1], IN_A_SENTENCE)[0]} moves D(1) most, to "
        f"{number(possible[0].derrida_1)}, "
        f"and {moved:,} of {counted(len(possible), 'intervention')} would change the regime."
    )


def sdds_verdict(first: Report, variant: Variant) -> str | None:
    if first.sdds is None or variant.report.sdds is None:
        return None
    (old_floor, old), (new_floor, new) = first.sdds.values[:2], variant.report.sdds.values[:2]
    return (
        f"As an SDDS, D(1) goes from {number(old, 6)} to {number(new, 6)}, and the noise floor "
        f"D(0) from {number(old_floor, 6)} to {number(new_floor, 6)}."
    )


def curves_answer(comparison: Comparison) -> str:
    gap = max(
        abs(after - before)
        for variant in comparison.comparisons
        for before, after in zip(variant.curve_before, variant.curve_after, strict=True)
    )
    return f"At steps of 0.05 in m/N, D(m)/N differs from the first model's by up to {gap:.2g}."


_KINDS_OF_CHANGE = {
    "drop": "dropped",
    "sign": "negated",
    "gate": "made sufficient where it was necessary or the reverse",
    "swap": "overruled by one of the next layer",
}


def rule_scan_method(model: Model, summary: StructuralRobustness) -> str:
    """Say which rules were changed, and how."""
    inputs, changed, others = set(input_nodes(model.graph)), list[str](), list[str]()
    for node in (node for node in model.graph if node not in inputs):
        (changed if node in summary.rules else others).append(printable(model.label(node)))
    is_few = len(others) >= len(changed)
    named = changed if is_few else others
    which = f"{'that' if len(named) == 1 else 'those'} of {in_words(named, None)}" if named else ""
    subject = f"Each rule but {which} was" if others else "Each rule was"
    if is_few:
        verb = "was" if len(changed) == 1 else "were"
        subject = f"Of {counted(len(changed) + len(others), 'rule')}, only {which} {verb}"
    *first, last = (words for kind, words in _KINDS_OF_CHANGE.items() if kind in summary.kinds)
    ways = f"{', '.join(first)}, or {last}" if first else last
    counts = f" A result counts as unmoved within {number(summary.tolerance)}." * (
        summary.scored_by != "experiments"
    )
    return (
        f"{subject} changed in turn in the smallest ways that its canalizing layers allow: a "
        f"regulator was {ways}.{counts}"
    )


def scan_method(scan: Scan) -> str:
    """Say which changes a scan made."""
    rows, label = [row for row in scan.rows if not row.kind], scan.report.model.label
    paired = dict.fromkeys(printable(label(node)) for pair in scan.doubles for node in pair.fixed)
    ways = {
        "knock-outs": "knocked out",
        "over-expressions": "over-expressed",
        None: "fixed at 0 and at 1",
    }
    stored = "variant or environment" if scan.conversions else "variant"
    kinds = {
        f"each node {ways[scan.only]}": any(row.node and not row.target for row in rows),
        f"each regulation {ways[scan.only]}": any(row.target for row in rows),
        f"each {stored} that the file stores": any(row.node is None for row in rows),
        "the small changes to the rules": bool(scan.structural),
        f"all pairs among {in_words(list(paired) or [''], None)}": bool(paired),
    }
    return (
        f"The scan covered {in_words([words for words, is_made in kinds.items() if is_made], None)}. "
        "For D(1) a fixed node was removed, and the value was recomputed exactly."
    )
