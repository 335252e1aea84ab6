"""The view of the long run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from bnrobust_parsers.errors import listing

from ...dynamics.long_run.results import LongRun, Measures, NodeLongRun
from ...report.report import Report
from ...wording import long_run as wording
from ...wording.attractors import attractor_kind, named, numbered, states_by_markers
from ...wording.long_run import DEFINITIONS, MEASURE_NAMES, Merged
from ...wording.values import counted, measured, measured_percent, number, percent, short_names
from ..events import Cycle, order_in_words, order_listings
from ..parts import Listing, Part, Picture

_NAMES_IN_A_CELL = 8


def view(run: LongRun, report: Report | None) -> Part:
    """Show the coherence, and then the attractors, the measures and the nodes."""
    labels = {node.name: node.label for node in run.nodes}
    short = short_names(labels.values())

    def label(node: str) -> str:
        return short(labels[node])

    pictures = [Picture("fragility", "Nodes by fragility", (run,))]
    if run.attractors:
        pictures.insert(0, Picture("attractors", "Attractors and basins", (run,)))
    merged = wording.merged_attractors(run)
    cycles = [
        Cycle(numbered(number, one.name), one.first.events)
        for number, one in enumerate(merged, start=1)
        if one.first.events
    ]
    listings = [
        _attractors(run, merged, label),
        *order_listings(cycles, label),
        _exits(run, merged, label),
        _nodes(run, [node for node in run.nodes if not node.is_input], label, False),
        _nodes(run, [node for node in run.nodes if node.is_input], label, True),
        _measures(run),
    ]
    method = wording.long_run_method(run)
    return Part(
        "long-run",
        "Long run",
        "Does the cell end up in the same state?",
        wording.long_run_verdict(run),
        notes=[*wording.cycle_warning(run), *order_in_words(cycles, label), *_undefined(run)],
        details=[method, DEFINITIONS],
        pictures=pictures,
        listings=listings,
        methods=(
            f"{method} {DEFINITIONS} The measures follow Park et al. 2023 "
            "(doi:10.1103/PRXLife.1.023009)."
        ),
        leads=True,
    )


def _undefined(run: LongRun) -> list[str]:
    notes = []
    if run.coherence is None:
        notes.append(
            "Coherence is not given: for too many pairs, the runs could not tell if they share an attractor."
        )
    if (
        run.method != "exact"
        and run.dynamics == "synchronous"
        and not (run.control or run.attractors)
    ):
        notes.append(
            "No attractor is listed, as the sampled states reach none often enough to measure its basin."
        )
    return notes


def _measures(run: LongRun) -> Listing:
    """List the five measures, beside any control."""
    columns: dict[str, Measures] = {"Value": run}
    if wording.has_inputs(run):
        columns = {
            "Inputs not flipped": run.by_inputs["exclude"],
            "Inputs flipped too": run.by_inputs["hold"],
        }
    if run.control:
        columns["No flip"] = run.control
    rows = [
        [name, *(measured(getattr(one, measure)) for one in columns.values())]
        for measure, name in MEASURE_NAMES.items()
        if getattr(run, measure)
    ]
    return Listing(
        "", ["Measure", *(f">{heading}" for heading in columns)], rows, folded=bool(run.attractors)
    )


def _returns(run: LongRun, group: Merged) -> str:
    """Return the share of flips, but for those of inputs, after which the cell comes back."""
    free = {node.name for node in run.nodes if not node.is_input}
    members = [run.attractors[place] for place in group.places]
    shares = [
        1 - sum(exit.share for exit in one.exits or () if exit.node in free) / len(free)
        for one in members
        if one.coherence and free
    ]
    return " to ".join(
        dict.fromkeys(number(max(pick(shares), 0), 2) for pick in (min, max) if shares)
    )


def _attractors(run: LongRun, merged: Sequence[Merged], label: Callable[[str], str]) -> Listing:
    """List the cycles, with those that differ only in inputs as one row."""
    states = states_by_markers([one.mean_state for one in merged], label, _NAMES_IN_A_CELL, ())
    is_whole = run.attractor_count == len(run.attractors)
    has_inputs = any(node.is_input for node in run.nodes)
    rows = [
        [
            str(place),
            attractor_kind(one.first.length)
            + (f" ×{len(one.places)}" if len(one.places) > 1 else ""),
            # Unlisted ones may belong to the same row.
            ("≥ " if has_inputs and not is_whole else "") + measured_percent(one.share),
            _returns(run, one),
            named(one.name, states[place - 1]),
        ]
        for place, one in enumerate(merged, start=1)
    ]
    title = "Attractors"
    if not is_whole:
        title = (
            f"The {counted(len(run.attractors), 'largest basin')}"
            f"{'' if run.attractors_are_largest else ' found'}"
        )
    title += (
        " (×n: so many that differ only in inputs)" if len(merged) < len(run.attractors) else ""
    )
    return Listing(
        title, [">No.", "Kind", ">Basin", ">~Recovery", "State, where they differ"], rows, 6
    )


def _exits(run: LongRun, merged: Sequence[Merged], label: Callable[[str], str]) -> Listing:
    """List the exits of each row's first attractor."""
    numbers = {
        place: numbered(row, one.name)
        for row, one in enumerate(merged, start=1)
        for place in one.places
    }
    order = [*numbers.values(), "not listed", "no cycle found"]
    inputs, rows = {node.name for node in run.nodes if node.is_input}, []
    for row, one in enumerate(merged, start=1):
        groups: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for exit in (exit for exit in one.first.exits or () if exit.node not in inputs):
            unlisted = "no cycle found" if exit.changed is None else "not listed"
            groups[unlisted if exit.to is None else numbers[exit.to]][exit.node] += exit.share
        for to, shares in sorted(groups.items(), key=lambda item: order.index(item[0])):
            flips = [
                label(node) + (f" ({percent(share)})" if round(share, 9) < 1 else "")
                for node, share in sorted(shares.items(), key=lambda item: -round(item[1], 9))
            ]
            rows.append([numbered(row, one.name), to, listing(flips, 2 * _NAMES_IN_A_CELL)])
    title = "Flips that tip one into another" + (", inputs aside" if inputs else "")
    if any("%)" in row[2] for row in rows):
        title += " (in that share of its states)"
    if skipped := [str(row) for row, one in enumerate(merged, start=1) if one.first.exits is None]:
        title += f". Not tried for {listing(skipped)}"
    return Listing(title, ["From", "To", "Flip of"], rows, 4)


def _nodes(
    run: LongRun, nodes: list[NodeLongRun], label: Callable[[str], str], are_inputs: bool
) -> Listing:
    """List the nodes by what their flips do."""
    nodes = sorted(nodes, key=lambda node: -(node.fragility.value if node.fragility else -1))
    same = "coherence" if run.coherence else "quasicoherence"
    all_heal = all(node.fragility and not node.fragility.value for node in nodes)
    columns = {
        ">Fragility": "fragility",
        f">{MEASURE_NAMES[same]}": same,
        ">~Probability ON": "probability_on",
    }
    rows = [
        [label(node.name), *(measured(getattr(node, name)) for name in columns.values())]
        for node in nodes
    ]
    title = (
        "Inputs, whose flips never heal"
        if are_inputs
        else "Nodes whose flip matters most in the long run"
    )
    return Listing(
        title, ["Input" if are_inputs else "Node", *columns], rows, 5, folded=are_inputs or all_heal
    )
