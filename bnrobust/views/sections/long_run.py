"""The view of the long run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from bnrobust_parsers.errors import listing

from ...dynamics.attractors import Exit
from ...dynamics.long_run_results import LongRun, Measures
from ...dynamics.tally import Value
from ...report.report import Report
from ...wording.analysis import TREATMENTS
from ...wording.long_run import (
    DEFINITIONS,
    MEASURE_NAMES,
    attractor_kind,
    has_inputs,
    long_run_method,
    long_run_verdict,
    state_in_words,
    telling_nodes,
)
from ...wording.values import (
    counted,
    display_name,
    large,
    measured,
    measured_percent,
    percent,
)
from ..parts import Listing, Part, Picture

_NAMES_IN_A_CELL = 8


def view(run: LongRun, report: Report | None) -> Part:
    label = {node.name: node.label for node in run.nodes}.__getitem__
    pictures = [Picture("fragility", "Nodes by fragility", "fragility", (run,))]
    if run.attractors:
        pictures.insert(0, Picture("attractors", "Attractors and basins", "attractors", (run,)))
    listings = [_measures(run), _attractors(run, label), _exits(run, label), _nodes(run)]
    cards = [
        (MEASURE_NAMES[name] + case, getattr(measures, name))
        for name in ("coherence", "fragility")
        for case, measures in (("", run), (", no flip", run.control))
        if measures
    ]
    return Part(
        "long-run",
        "Long run",
        "Does the cell end up in the same state?",
        _answer(run),
        notes=[long_run_method(run), DEFINITIONS, *_undefined(run)],
        pictures=pictures,
        listings=[one for one in listings if one.rows],
        methods=f"{long_run_method(run)} {DEFINITIONS} The measures follow Park et al. 2023 "
        "(doi:10.1103/PRXLife.1.023009).",
        verdict=long_run_verdict(run),
        cards=[(name, measured(value)) for name, value in cards if value]
        + [("Attractors", large(count)) for count in [run.attractor_count] if count],
    )


def _answer(run: LongRun) -> str:
    if run.attractor_count == 1:
        kind = attractor_kind(run.attractors[0].length) if run.attractors else "attractor"
        return f"Always: every state ends in the same {kind}."
    name, share = "attractor", run.coherence
    if share is None:
        name, share = "pattern of OFF, ON and varying nodes", run.quasicoherence
    assert share is not None
    count = run.attractor_count
    opening = f"The model has {large(count)} attractors, and " if count else ""
    control = run.control and (
        run.control.coherence if run.coherence else run.control.quasicoherence
    )
    noise = f", and two runs with no flip part in {_rest(control)}" if control else ""
    return (
        f"{opening}{_rest(share)} of single flips of a random state lead to another {name}{noise}."
    )


def _rest(share: Value) -> str:
    return measured_percent(Value(max(1 - share.value, 0), share.standard_error))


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
    columns: dict[str, Measures] = {"Value": run}
    if has_inputs(run):
        order = sorted(run.by_inputs, key=lambda one: one != run.inputs)
        columns = {TREATMENTS[one].capitalize(): run.by_inputs[one] for one in order}
    if run.control:
        columns["No flip"] = run.control
    rows = [
        [name, *(measured(getattr(one, measure)) for one in columns.values())]
        for measure, name in MEASURE_NAMES.items()
        if getattr(run, measure)
    ]
    return Listing("", ["Measure", *(f">{heading}" for heading in columns)], rows)


def _attractors(run: LongRun, label: Callable[[str], str]) -> Listing:
    telling = telling_nodes([one.mean_state for one in run.attractors])
    rows = [
        [
            str(place),
            attractor_kind(one.length),
            measured_percent(one.basin_share),
            measured(one.coherence),
            state_in_words({n: one.mean_state[n] for n in telling}, label, _NAMES_IN_A_CELL),
        ]
        for place, one in enumerate(run.attractors, start=1)
    ]
    if run.attractor_count == len(rows):
        title = "The attractors"
    elif run.attractors_are_largest:
        title = f"The {counted(len(rows), 'attractor')} with the largest basins"
    else:
        title = f"The {counted(len(rows), 'attractor')} with the largest basins found"
    differing = len(telling) < len(run.nodes)
    state = "State, where they differ" if differing else "State"
    return Listing(title, [">No.", "Kind", ">Basin", ">~Coherence", state], rows, 8)


def _exits(run: LongRun, label: Callable[[str], str]) -> Listing:
    rows = []
    for place, attractor in enumerate(run.attractors, start=1):
        groups: dict[tuple[int, str], list[Exit]] = defaultdict(list)
        for one in attractor.exits or ():
            unlisted = "no cycle found" if one.changed is None else "not listed"
            groups[(len(run.attractors), unlisted) if one.to is None else (one.to, "")].append(one)
        for (to, unlisted), exits in sorted(groups.items()):
            shares: dict[str, float] = defaultdict(float)
            for one in exits:
                shares[one.node] += one.share
            flips = [
                display_name(label(node), 40) + f" ({percent(share)})" * (round(share, 9) < 1)
                for node, share in sorted(shares.items(), key=lambda one: -round(one[1], 9))
            ]
            rows.append([str(place), unlisted or str(to + 1), listing(flips, 2 * _NAMES_IN_A_CELL)])
    title = "Flips that tip one attractor into another"
    if any("%)" in row[2] for row in rows):
        title += " (in brackets, in how many of a cycle's states)"
    if skipped := [str(n) for n, one in enumerate(run.attractors, start=1) if one.exits is None]:
        title += f". Not tried for {listing(skipped)}"
    return Listing(title, [">From", ">To", "Flip of"], rows, 8)


def _nodes(run: LongRun) -> Listing:
    nodes = sorted(run.nodes, key=lambda node: -(node.fragility.value if node.fragility else -1))
    same = "coherence" if run.coherence else "quasicoherence"
    columns = {">Fragility": "fragility", f">{MEASURE_NAMES[same]}": same}
    columns[">~Probability ON"] = "probability_on"
    rows = [
        [display_name(node.label), *(measured(getattr(node, name)) for name in columns.values())]
        for node in nodes
    ]
    return Listing("Nodes whose flip matters most in the long run", ["Node", *columns], rows, 5)
