"""The view of the long run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from bnrobust_parsers.errors import listing

from ...dynamics.long_run.results import LongRun, Measures
from ...report.report import Report
from ...wording import long_run as wording
from ...wording.attractors import attractor_kind, named, numbered, states_by_markers
from ...wording.long_run import MEASURE_NAMES, Merged
from ...wording.values import Namer, counted, measured, measured_percent, percent, short_names, span
from ..attractors import NAMES_IN_A_CELL, Cycle, add_attractors, add_orders
from ..parts import Part

_UNDEFINED = "Coherence is not given: for too many pairs, the runs could not tell if they share an attractor."
_UNLISTED = (
    "No attractor is listed, as the sampled states reach none often enough to measure its basin."
)


def view(run: LongRun, _: Report | None) -> Part:
    """Show the coherence, and then the attractors, the measures and the nodes."""
    labels, merged = {node.name: node.label for node in run.nodes}, wording.merged_attractors(run)
    name = short_names(labels, 30, labels.__getitem__)
    part = Part(
        "long-run",
        "Long run",
        "Does the cell end up in the same state?",
        wording.long_run_verdict(run),
    )
    part.note(wording.cycle_warning(run)).explain(wording.long_run_method(run), wording.DEFINITIONS)
    part.methods.append("The measures follow Park et al. 2023 (doi:10.1103/PRXLife.1.023009).")
    _add_attractors(part, run, merged, name)
    numbers = enumerate(merged, start=1)
    cycles = [
        Cycle(numbered(k, one.name), one.first.events) for k, one in numbers if one.first.events
    ]
    add_orders(part, cycles, name, are_folded=False)
    _add_exits(part, run, merged, name)
    _add_nodes(part, run, name)
    _add_measures(part, run)
    is_unlisted = (
        run.method != "exact" and run.dynamics == "synchronous" and not (run.control or merged)
    )
    part.note(_UNDEFINED * (run.coherence is None), _UNLISTED * is_unlisted)
    if run.attractors:
        part.draw("attractors", "Attractors and basins", run)
    return part.draw("fragility", "Nodes by fragility", run)


def _add_measures(part: Part, run: LongRun) -> None:
    """List the five measures, beside any control."""
    columns: dict[str, Measures] = {">Value": run}
    if wording.has_inputs(run):
        columns = {
            ">Inputs not flipped": run.by_inputs["exclude"],
            ">Inputs flipped too": run.by_inputs["hold"],
        }
    columns |= {">No flip": run.control} if run.control else {}
    rows = [
        [title, *(measured(getattr(one, measure)) for one in columns.values())]
        for measure, title in MEASURE_NAMES.items()
        if getattr(run, measure)
    ]
    part.table(
        "", ["Measure", *columns], rows, range(len(rows)), folded=bool(run.attractors), stays=True
    )


def _add_attractors(part: Part, run: LongRun, merged: Sequence[Merged], name: Namer) -> None:
    """List the cycles, each with the share of flips, but for those of inputs, after which it returns."""
    states = states_by_markers([one.mean_state for one in merged], name, NAMES_IN_A_CELL, ())
    free, rows = {node.name for node in run.nodes if not node.is_input}, []
    are_all = run.attractor_count == len(run.attractors)
    for group, state in zip(merged, states, strict=True):
        members = [
            one for place in group.places if (one := run.attractors[place]).coherence and free
        ]
        lost = [sum(way.share for way in one.exits or () if way.node in free) for one in members]
        returns = span([max(round(1 - one / len(free), 9), 0) for one in lost], percent)
        # Unlisted ones may belong to the same row.
        share = "≥ " * (len(free) < len(run.nodes) and not are_all) + measured_percent(group.share)
        kind = attractor_kind(group.first.length)
        rows.append((kind, len(group.places), share, returns, named(group.name, state)))
    some = f"The {counted(len(run.attractors), 'largest basin')}" + " found" * (
        not run.attractors_are_largest
    )
    add_attractors(part, "Attractors" if are_all else some, rows)


def _add_exits(part: Part, run: LongRun, merged: Sequence[Merged], name: Namer) -> None:
    """List the exits of each row's first attractor."""
    titles = {
        place: numbered(row, one.name) for row, one in enumerate(merged, 1) for place in one.places
    }
    order = [*titles.values(), "not listed", "no cycle found"]
    inputs, rows = {node.name for node in run.nodes if node.is_input}, []
    for row, one in enumerate(merged, start=1):
        groups: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for way in (way for way in one.first.exits or () if way.node not in inputs):
            unlisted = "no cycle found" if way.changed is None else "not listed"
            groups[unlisted if way.to is None else titles[way.to]][way.node] += way.share
        for to in sorted(groups, key=order.index):
            shares = sorted(groups[to].items(), key=lambda item: -round(item[1], 9))
            flips = (
                name(node) + f" ({percent(share)})" * (round(share, 9) < 1)
                for node, share in shares
            )
            rows.append([numbered(row, one.name), to, listing(flips, 2 * NAMES_IN_A_CELL)])
    title = "Flips that tip one into another" + ", inputs aside" * bool(inputs)
    title += " (in that share of its states)" * any("%)" in row[2] for row in rows)
    if skipped := [str(row) for row, one in enumerate(merged, start=1) if one.first.exits is None]:
        title += f". Not tried for {listing(skipped)}"
    part.table(title, ["From", "To", "Flip of"], rows, 4)


def _add_nodes(part: Part, run: LongRun, name: Namer) -> None:
    """List the nodes by what their flips do, and the inputs apart."""
    ranked = sorted(run.nodes, key=lambda node: -(node.fragility.value if node.fragility else -1))
    same = "coherence" if run.coherence else "quasicoherence"
    measures = {
        ">Fragility": "fragility",
        f">{MEASURE_NAMES[same]}": same,
        ">~Probability ON": "probability_on",
    }
    titles = {
        "Node": "Nodes whose flip matters most in the long run",
        "Input": "Inputs, whose flips never heal",
    }
    for kind, title in titles.items():
        nodes = [node for node in ranked if node.is_input == (kind == "Input")]
        rows = (
            [name(one.name), *(measured(getattr(one, n)) for n in measures.values())]
            for one in nodes
        )
        all_heal = all(node.fragility and not node.fragility.value for node in nodes)
        part.table(title, [kind, *measures], rows, 5, folded=kind == "Input" or all_heal)
